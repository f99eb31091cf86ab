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
  Schedules(const Graph& graph, size_t class_count);
  void validate(const Graph& graph, size_t class_count) const;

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
  double best_share(ClassId id) const;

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
