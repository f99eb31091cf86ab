// Tables that also have other costs of their best routes.
#pragma once

#include "clock/clock.hpp"
#include "routing/router.hpp"

namespace byway {

struct TableOfTotals {
  const View& view;
  const Clock* clock;  // may be null
  Span<Site> starts, ends;
  Span<uint32_t> costs;
  double* cells;  // the table of the view's cost, and then one for each of `costs`
};

void pair_totals(const TableOfTotals& table, Method method, const Budget& budget);
void matrix_totals(const TableOfTotals& table, Method method, const Budget& budget);

}  // namespace byway
