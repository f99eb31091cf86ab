#include "clock/clock.hpp"

namespace byway {
namespace {

// With every arc that is open at some time. It is the view itself, if that is as good a bound.
std::shared_ptr<const View> awake(std::shared_ptr<const View> view) {
  const Schedules& schedules = view->metrics().schedules;
  const Filter& plain = view->weighted().filter;
  if (!schedules.has_conditions()) return view;
  const auto is_open = [&](Schedules::State state) {
    return state.share > 0 && plain.allows(state.class_id);
  };
  const auto opens = [&](const Schedules::Schedule& schedule) {
    return std::ranges::any_of(schedules.states_of(schedule), is_open);
  };
  std::vector<char> usable(plain.signature().begin(), plain.signature().end());
  bool differs = false;
  for (ClassId id = 0; id < usable.size(); ++id) {
    if (schedules.of(id).empty()) continue;
    usable[id] = std::ranges::all_of(schedules.of(id), opens);
    differs |= usable[id] != plain.allows(id) || (usable[id] && schedules.best_share(id) > 1);
  }
  if (!differs) return view;
  return std::make_shared<View>(view->shared_file(), view->cost_index(),
                                plain.passing(std::move(usable)), view->changes());
}

std::shared_ptr<const View> in_true_time(std::shared_ptr<const View> view) {
  const size_t time = view->metrics().cost_index("time");
  if (view->cost_index() == time && view->changes().factors.empty()) return view;
  return std::shared_ptr<const View>(new View(view->with_cost(time)));
}

}  // namespace

// The mirror stands at a midnight, so that spans of time fall alike for all backward clocks.
Clock::Clock(std::shared_ptr<const View> asked, const Calendar& roads, Moment moment,
             Direction side)
    : asked_(std::move(asked)),
      view_(awake(asked_)),
      time_(in_true_time(view_)),
      calendar(roads),
      direction(side),
      mirror(side == kForward ? 0 : 2 * (moment / kDay + 1) * kDay),
      departure(real(moment)) {}

Clock Clock::unpriced() const {
  return {in_true_time(asked_), calendar, real(departure), direction};
}

Moment Clock::steady_until(Moment now) const {
  if (schedules.empty()) return kInfinity;
  if (schedules.has_conditions()) return 0;
  const Calendar::Slot slot = reader().at(now);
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
    const double usable = clock.restrictions.allows(class_id) ? share : 0;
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
