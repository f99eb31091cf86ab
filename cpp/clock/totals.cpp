#include "clock/totals.hpp"

#include "ch/query/many_to_many.hpp"
#include "clock/multi_source_dijkstra.hpp"
#include "clock/timed_router.hpp"
#include "metric/dijkstra.hpp"

namespace byway {
namespace {

void write_cell(const TableOfTotals& table, size_t cell, size_t size, double cost, const Leg& leg) {
  table.cells[cell] = cost;
  for (size_t i = 0; i < table.costs.size(); ++i) {
    const Cost& other = table.view.metrics().costs.at(table.costs[i]);
    const bool is_the_same =
        std::isinf(cost) || (table.clock && table.costs[i] == table.view.cost_index());
    table.cells[(i + 1) * size + cell] =
        is_the_same ? cost : other.scale.value(total(table.view.graph(), other, leg));
  }
}

bool sweep_totals(const TableOfTotals& table, const Budget& budget) try {
  const View& view = table.view;
  const size_t columns = table.ends.size(), size = table.starts.size() * columns;
  constexpr size_t kRowsWorthCustomizing = 64;
  auto hierarchy = view.hierarchy(budget);
  for (size_t i = 0; i < table.costs.size(); ++i) {
    const Cost& other = view.metrics().costs.at(table.costs[i]);
    if (!SecondaryMetric::suits(*hierarchy, other) && hierarchy->core == 0 &&
        std::min(table.starts.size(), columns) >= kRowsWorthCustomizing)
      hierarchy = view.indexes().basic_customization(budget);
    if (!SecondaryMetric::suits(*hierarchy, other)) return false;
    SecondaryMetric secondary(*hierarchy, view.weighted(), table.costs[i]);
    Rphast<Distance> sweep(view.weighted(), *hierarchy, kForward, table.starts, table.ends, budget,
                           &secondary);
    const Scale scale = view.weighted().cost.scale, other_scale = other.scale;
    double *const costs = table.cells, *const totals = table.cells + (i + 1) * size;
    sweep_all_pairs(sweep, table.starts.size(), columns,
                    [&](size_t row, size_t column, Distance both) {
                      costs[row * columns + column] = scale.value(secondary.first_of(both));
                      totals[row * columns + column] = other_scale.value(secondary.second_of(both));
                    });
  }
  return true;
} catch (const SecondaryMetric::Overflow&) {
  return false;
}

// With a search for each cell. `ends_of(cell)` gives its start and its end.
void unpack_totals(const TableOfTotals& table, size_t size, Method method, const Budget& budget,
                   auto&& ends_of) {
  parallel_for(size, 256, 0, [&](size_t first, size_t last, unsigned) {
    const auto fill = [&](auto&& find) {
      Leg leg;
      for (size_t cell = first; cell < last; ++cell) {
        std::tie(leg.from, leg.to) = ends_of(cell);
        leg.arcs.clear();
        const double cost = find(leg);
        write_cell(table, cell, size, cost, leg);
      }
    };
    if (const Clock* const clock = table.clock) {
      TimedRouter router(*clock, method, budget);
      fill([&](Leg& leg) {
        return clock->seconds_to(router.arrive(leg.from, leg.to, clock->departure, &leg.arcs));
      });
    } else {
      Router router(table.view, method, size - first, budget);
      const Scale scale = table.view.weighted().cost.scale;
      fill([&](Leg& leg) { return scale.value(router.distance(leg.from, leg.to, &leg.arcs)); });
    }
  });
}

void search_row(const TableOfTotals& table, size_t row, const Budget& budget) {
  const size_t columns = table.ends.size(), size = table.starts.size() * columns;
  budget.check();
  MultiSourceDijkstra dijkstra(table.view, table.clock, kForward, table.starts.subspan(row, 1),
                               budget);
  dijkstra.run([&] {
    Distance furthest = 0;
    for (size_t column = 0; column < columns; ++column) {
      const MultiSourceDijkstra::Way way = dijkstra.best_way(table.ends[column]);
      furthest = std::max(furthest, way.label);
      write_cell(table, row * columns + column, size, dijkstra.cost_of(way.label),
                 dijkstra.leg_of(way, table.ends[column]));
    }
    return furthest;
  });
}

}  // namespace

void pair_totals(const TableOfTotals& table, Method method, const Budget& budget) {
  unpack_totals(table, table.starts.size(), method, budget,
                [&](size_t cell) { return std::pair(table.starts[cell], table.ends[cell]); });
}

void matrix_totals(const TableOfTotals& table, Method method, const Budget& budget) {
  constexpr size_t kVerticesSettledForAPath = 500;
  const View& view = table.view;
  const size_t columns = table.ends.size(), size = table.starts.size() * columns;
  if (method != Method::kDijkstra) {
    if (!table.clock && view.needs_customizing())
      view.indexes().count_searches(table.starts.size() + columns);
    if (!table.clock && view.indexes().prefers_hierarchy(size) && sweep_totals(table, budget))
      return;
    const size_t few =
        table.clock ? kFewTimedEnds : view.graph().vertex_count() / kVerticesSettledForAPath;
    if (columns <= few) {
      return unpack_totals(table, size, method, budget, [&](size_t cell) {
        return std::pair(table.starts[cell / columns], table.ends[cell % columns]);
      });
    }
  }
  const size_t grain = searches_in_a_task(view.graph());
  parallel_for(table.starts.size(), grain, 0, [&](size_t first, size_t last, unsigned) {
    for (size_t row = first; row < last; ++row) search_row(table, row, budget);
  });
}

}  // namespace byway
