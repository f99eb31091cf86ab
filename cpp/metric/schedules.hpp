// What a file says of the clock. A *time condition* is a text in the syntax of opening hours, known
// here by its number alone. A *pattern* slows an arc while some time conditions hold. A *schedule*
// comes from conditional tags and belongs to a class: it has a state for each set of its few time
// conditions.
#pragma once

#include "graph/graph.hpp"
#include "metric/restrictions.hpp"

namespace byway {

struct Schedules {
  static constexpr uint32_t kMaxConditions = 8;

  struct State {
    float share;  // of the arc's speed; 0 while it is closed
    ClassId class_id;
  };
  struct Schedule {
    uint32_t first_condition, condition_count, first_state;
    uint32_t is_gate;  // it holds at the arc's turn, and not along its road
  };

  Schedules() = default;

  Schedules(const Graph& graph, size_t class_count) {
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

  void validate(const Graph& graph, size_t class_count) const {
    const Sections& file = graph.file;
    for (const char* name : {"when.texts", "clock.zone"}) Strings(file, name).validate(file);
    if (!arc_pattern.empty()) {
      file.require_offsets(first_entry, entry_share.size(), "pattern.first");
      file.require_below(arc_pattern.all(), first_entry.size() - 1, "arc.pattern");
      file.require_below(entry_condition.all(), condition_count, "pattern.when");
      file.require_below(entry_share.all(), shares.size(), "pattern.share");
      file.require(
          std::ranges::all_of(shares, [](double share) { return share >= 0 && share <= 1; }),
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

  bool has_conditions() const { return !first_schedule.empty(); }
  bool empty() const { return !has_conditions() && arc_pattern.empty(); }
  uint32_t pattern_of(ArcId arc) const { return arc_pattern.empty() ? 0 : arc_pattern[arc]; }

  Span<Schedule> of(ClassId id) const {
    if (!has_conditions()) return {};
    return schedules.subspan(first_schedule[id], first_schedule[id + 1] - first_schedule[id]);
  }
  Span<State> states_of(const Schedule& schedule) const {
    return states.subspan(schedule.first_state, size_t{1} << schedule.condition_count);
  }

  // No arc of the class is ever quicker than this many times its speed. It is at least 1.
  double best_share(ClassId id) const {
    double best = 1;
    for (const Schedule& schedule : of(id)) {
      for (const State& state : states_of(schedule)) best = std::max<double>(best, state.share);
    }
    return best;
  }

  uint32_t condition_count = 0;

  PackedArray<ArcId> arc_pattern;  // 0 has no entries
  Span<uint32_t> first_entry;
  PackedArray<size_t> entry_condition, entry_share;  // by rising time condition
  Span<double> shares;

  Span<uint32_t> first_schedule, conditions;
  Span<Schedule> schedules;
  Span<State> states;
};

}  // namespace byway
