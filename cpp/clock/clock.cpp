#include "clock/clock.hpp"

namespace byway {

Clock::Clock(const View& of, const Calendar& roads, Moment leaving)
    : view(of),
      schedules(view.metrics().schedules),
      calendar(roads),
      departure(leaving),
      ticks_per_unit_(view.weighted().cost.scale.step * kSecond /
                      view.weighted().cost.scale.divisor),
      filter_(usable_at_times()),
      weighted{{view.metrics(), view.weighted().cost, filter_, view.weighted().closures}} {}

Filter Clock::usable_at_times() {
  const Filter& plain = view.weighted().filter;
  if (!schedules.has_conditions()) return plain;
  const auto is_open = [&](Schedules::State state) {
    return state.share > 0 && plain.allows(state.class_id);
  };
  const auto opens = [&](const Schedules::Schedule& schedule) {
    return std::ranges::any_of(schedules.states_of(schedule), is_open);
  };
  std::vector<char> usable(plain.signature().begin(), plain.signature().end());
  for (ClassId id = 0; id < usable.size(); ++id) {
    if (schedules.of(id).empty()) continue;
    usable[id] = std::ranges::all_of(schedules.of(id), opens);
    beats_view_ |= usable[id] && (!plain.allows(id) || schedules.best_share(id) > 1);
  }
  return plain.passing(std::move(usable));
}

Moment Clock::steady_until(Moment now) const {
  if (schedules.empty()) return kInfinity;
  if (schedules.has_conditions()) return 0;
  const Calendar::Slot slot = Calendar::Reader(calendar).at(now);
  return slot.active->empty() ? slot.until : 0;
}

ClassState state_of_class(const Clock& clock, ClassId id,
                          const Calendar::ActiveConditions& active) {
  const Schedules& schedules = clock.schedules;
  ClassState joined{INFINITY};
  for (const auto& schedule : schedules.of(id)) {
    size_t index = 0;
    for (uint32_t i = 0; i < schedule.condition_count; ++i) {
      const uint32_t condition = schedules.conditions[schedule.first_condition + i];
      index |= size_t(std::ranges::binary_search(active, condition)) << i;
    }
    const auto [share, class_id] = schedules.states_of(schedule)[index];
    const double usable = clock.view.weighted().filter.allows(class_id) ? share : 0;
    if (schedule.is_gate) {
      joined.is_gate_open &= usable > 0;
    } else {
      joined.share = std::min(joined.share, usable);
    }
  }
  if (std::isinf(joined.share)) joined.share = 1;
  return joined;
}

double share_of_pattern(const Schedules& schedules, uint32_t pattern,
                        const Calendar::ActiveConditions& active) {
  double least = INFINITY;
  const auto entries =
      ids_between<size_t>(schedules.first_entry[pattern], schedules.first_entry[pattern + 1]);
  const auto when_of = [&](size_t entry) { return schedules.entry_condition[entry]; };
  const auto take = [&](size_t entry) {
    least = std::min(least, schedules.shares[schedules.entry_share[entry]]);
  };
  if (entries.size() <= active.size()) {
    for (const size_t entry : entries) {
      if (std::ranges::binary_search(active, when_of(entry))) take(entry);
    }
    return least;
  }
  for (const uint32_t condition : active) {
    const auto entry = std::ranges::lower_bound(entries, condition, {}, when_of);
    if (entry != entries.end() && when_of(*entry) == condition) take(*entry);
  }
  return least;
}

}  // namespace byway
