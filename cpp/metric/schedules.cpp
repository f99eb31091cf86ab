#include "metric/schedules.hpp"

namespace byway {

Schedules::Schedules(const Graph& graph, size_t class_count) {
  const Sections& file = graph.file;
  condition_count = uint32_t(Strings(file, "when.texts").size());
  arc_pattern = PackedArray<ArcId>::optional(file, "arc.pattern", graph.arc_count());
  first_entry = file.get<uint32_t>("pattern.first");
  entry_condition = {file, "pattern.when"};
  entry_share = PackedArray<size_t>::optional(file, "pattern.share", entry_condition.size());
  shares = file.get<double>("pattern.shares");
  first_schedule = file.get_optional<uint32_t>("class.first_schedule", class_count + 1);
  schedules = file.get<Schedule>("schedule.rows");
  conditions = file.get<uint32_t>("schedule.whens");
  states = file.get<State>("schedule.states");
}

void Schedules::validate(const Graph& graph, size_t class_count) const {
  const Sections& file = graph.file;
  for (const char* name : {"when.texts", "clock.zone"}) Strings(file, name).validate(file);
  if (!arc_pattern.empty()) {
    file.require_offsets(first_entry, entry_share.size(), "pattern.first");
    file.require_below(arc_pattern.all(), first_entry.size() - 1, "arc.pattern");
    file.require_below(entry_condition.all(), condition_count, "pattern.when");
    file.require_below(entry_share.all(), shares.size(), "pattern.share");
    file.require(std::ranges::all_of(shares, [](double share) { return share >= 0 && share <= 1; }),
                 "pattern.shares", "has an impossible share");
  }
  if (!has_conditions()) return;
  file.require_offsets(first_schedule, schedules.size(), "class.first_schedule");
  file.require_below(conditions, condition_count, "schedule.whens");
  const auto fits = [&](const Schedule& one) {
    return one.condition_count <= kMaxConditions &&
           size_t(one.first_condition) + one.condition_count <= conditions.size() &&
           one.first_state + (size_t{1} << one.condition_count) <= states.size();
  };
  const auto is_possible = [&](const State& state) {
    return state.share >= 0 && state.share <= 1e6 && state.class_id < class_count;
  };
  file.require(std::ranges::all_of(schedules, fits) && std::ranges::all_of(states, is_possible),
               "schedule.rows", "has an impossible schedule");
}

double Schedules::best_share(ClassId id) const {
  double best = 1;
  for (const Schedule& schedule : of(id)) {
    for (const State& state : states_of(schedule)) best = std::max<double>(best, state.share);
  }
  return best;
}

}  // namespace byway
