// Any table: with a clock or without, and perhaps with other costs of its best routes.
#pragma once

#include "clock/clock.hpp"
#include "routing/router.hpp"

namespace byway {

struct Table {
  const View& view;
  const Clock* clock;  // may be null
  Span<Site> starts, ends;
  bool is_matrix;  // or else each start has its own end
  Span<uint32_t> totals;
  double* cells;  // row by row: the table of the view's cost, and then one for each of `totals`

  size_t size() const { return starts.size() * (is_matrix ? ends.size() : 1); }

  // Searches run from origins to targets, which under a backward clock are the ends and the starts.
  Direction direction() const { return clock ? clock->direction : kForward; }
  Span<Site> origins() const { return direction() == kForward ? starts : ends; }
  Span<Site> targets() const { return direction() == kForward ? ends : starts; }
  double& at(size_t origin, size_t target) const {
    if (!is_matrix) return cells[origin];
    return cells[direction() == kForward ? origin * ends.size() + target
                                         : target * ends.size() + origin];
  }
};

void fill(const Table& table, Method method, const Budget& budget);

// For a matrix under a clock that is not priced. It fills the cells of these origins that are NaN,
// each of which has a way, but for the trips that outlast so many slots of the calendar.
void sweep_slots(const Table& table, Span<size_t> origins, size_t max_slots, const Budget& budget);

}  // namespace byway
