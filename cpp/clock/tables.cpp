#include "clock/tables.hpp"

#include "ch/query/many_to_many.hpp"
#include "clock/timed_router.hpp"
#include "metric/dijkstra.hpp"

// A cell is NaN until it is known. Each way of filling cells leaves the rest to a slower one.

namespace byway {
namespace {

void write_cell(const Table& table, double& cell, double cost, Moment ended, const Leg& leg) {
  cell = cost;
  for (size_t i = 0; i < table.totals.size(); ++i) {
    const Cost& other = table.view.metrics().costs.at(table.totals[i]);
    double& written = (&cell)[(i + 1) * table.size()];
    written = std::isinf(cost) ? cost : other.scale.value(total(table.view.graph(), other, leg));
    if (table.clock && table.totals[i] == table.clock->time.cost_index() && !std::isinf(cost))
      written = table.clock->seconds_to(ended);
  }
}

bool sweep_totals(const Table& table, const Budget& budget) try {
  const View& view = table.view;
  const size_t columns = table.ends.size(), size = table.size();
  constexpr size_t kRowsWorthCustomizing = 64;
  auto hierarchy = view.hierarchy(budget);
  for (size_t i = 0; i < table.totals.size(); ++i) {
    const Cost& other = view.metrics().costs.at(table.totals[i]);
    if (!SecondaryMetric::suits(*hierarchy, other) && hierarchy->core == 0 &&
        std::min(table.starts.size(), columns) >= kRowsWorthCustomizing)
      hierarchy = view.indexes().basic_customization(budget);
    if (!SecondaryMetric::suits(*hierarchy, other)) return false;
    const Cost& cost = view.weighted().cost;
    const Distance walk = std::max(cost.longest_walk(table.starts), cost.longest_walk(table.ends));
    SecondaryMetric secondary(*hierarchy, view.weighted(), table.totals[i], walk);
    Rphast<Distance> sweep(view.weighted(), *hierarchy, kForward, table.starts, table.ends, budget,
                           &secondary);
    const Scale scale = cost.scale, other_scale = other.scale;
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

void search_cells(const Table& table, Method method, const Budget& budget) {
  const size_t width = table.is_matrix ? table.targets().size() : 1;
  parallel_for(table.size(), table.clock ? 64 : 256, 0, [&](size_t first, size_t last, unsigned) {
    std::optional<TimedRouter> timed;
    std::optional<Router> router;
    table.clock ? void(timed.emplace(*table.clock, method, budget))
                : void(router.emplace(table.view, method, last - first, budget));
    for (size_t i = first; i < last; ++i) {
      const size_t origin = i / width, target = table.is_matrix ? i % width : i;
      double& cell = table.at(origin, target);
      if (!std::isnan(cell)) continue;
      Leg leg{table.origins()[origin], table.targets()[target], {}};
      if (router) {
        const Distance distance = router->distance(leg.from, leg.to, &leg.arcs);
        write_cell(table, cell, table.view.weighted().cost.scale.value(distance), 0, leg);
        continue;
      }
      timed->forget();
      const Progress there = timed->arrive(table.origins()[origin], table.targets()[target],
                                           timed->origin, table.totals.empty() ? nullptr : &leg);
      write_cell(table, cell, timed->value_of(there.cost), there.now, leg);
    }
  });
}

void search_row(const Table& table, size_t origin, RoadSearch& search) {
  const Site& from = table.origins()[origin];
  search.forget();
  std::vector<RoadSearch::Way> ways(table.targets().size());
  search.within_horizons(search.origin.now, [&] {
    search.labels.clear();
    search.set_out(from);
    Distance furthest = 0;
    for (size_t target = 0; target < ways.size(); ++target) {
      if (!std::isnan(table.at(origin, target))) continue;
      const Site& to = table.targets()[target];
      const auto anchors = search.weighted.anchors(to, opposite(search.direction));
      ways[target] = search.best_way(to, anchors, search.direct_way(from, to));
      furthest = std::max(furthest, ways[target].progress.cost);
    }
    return furthest;
  });
  for (size_t target = 0; target < ways.size(); ++target) {
    const auto [cost, now] = ways[target].progress;
    if (!std::isnan(table.at(origin, target)) || search.may_have_missed(cost)) continue;
    write_cell(
        table, table.at(origin, target), search.value_of(cost), now,
        table.totals.empty() ? Leg{} : search.leg_of(from, table.targets()[target], ways[target]));
  }
}

std::vector<size_t> open_origins(const Table& table) {
  std::vector<size_t> open;
  for (size_t origin = 0; origin < table.origins().size(); ++origin) {
    const auto is_open = [&](size_t target) { return std::isnan(table.at(origin, target)); };
    if (std::ranges::any_of(ids_below<size_t>(table.targets().size()), is_open))
      open.push_back(origin);
  }
  return open;
}

// By the costs without a clock, where those hold, and then by sweeps if the rows are many.
void fill_by_hierarchies(const Table& table, Method method, bool is_wide, const Budget& budget) {
  constexpr size_t kRowsForASlot = 6, kRowsInATask = 128;
  const Clock& clock = *table.clock;
  const Moment until = std::min(clock.steady_until(clock.departure), clock.last);
  const bool may_sweep = is_wide && table.origins().size() >= 2 * kRowsForASlot &&
                         400.0 * clock.view.graph().vertex_count() < double(budget.memory_bytes());
  if (!until && !may_sweep) return;
  (table.is_matrix ? matrix_costs : pair_costs)(clock.view, method, table.starts, table.ends,
                                                budget, table.cells);
  double longest = 0;
  for (double& cell : std::span(table.cells, table.size())) {
    if (std::isinf(cell) || (until && cell <= clock.seconds_to(until))) continue;
    longest = std::max(longest, std::exchange(cell, NAN));
  }
  if (!may_sweep) return;
  const auto open = open_origins(table);
  const size_t max_slots = std::min(open.size(), kRowsInATask) / kRowsForASlot;
  Moment reach = clock.departure;
  for (size_t slot = 0; slot < max_slots; ++slot) reach = clock.reader().at(reach).until;
  if (clock.seconds_to(reach) < longest) return;
  parallel_for(open.size(), kRowsInATask, 0, [&](size_t first, size_t last, unsigned) {
    for (; first < last; first += kRowsInATask)
      sweep_slots(table, std::span(open).subspan(first, std::min(kRowsInATask, last - first)),
                  max_slots, budget);
  });
}

}  // namespace

void fill(const Table& table, Method method, const Budget& budget) {
  // Up to so many ends, a search for each is quicker than one Dijkstra search for all.
  constexpr size_t kFewTimedEnds = 8, kVerticesSettledForAPath = 500;
  const View& view = table.view;
  if (!table.clock && table.totals.empty())
    return (table.is_matrix ? matrix_costs : pair_costs)(view, method, table.starts, table.ends,
                                                         budget, table.cells);
  const bool is_indexed = method != Method::kDijkstra;
  if (!table.clock && table.is_matrix && is_indexed) {
    if (view.needs_customizing())
      view.indexes().count_searches(table.starts.size() + table.ends.size());
    if (view.indexes().prefers_hierarchy(table.size()) && sweep_totals(table, budget)) return;
  }
  const size_t few =
      table.clock ? kFewTimedEnds : view.graph().vertex_count() / kVerticesSettledForAPath;
  const bool is_wide = table.is_matrix && (!is_indexed || table.targets().size() > few);
  std::fill_n(table.cells, table.size(), NAN);
  if (table.clock && !table.clock->is_priced && table.totals.empty() && is_indexed)
    fill_by_hierarchies(table, method, is_wide, budget);
  const auto open = is_wide ? open_origins(table) : std::vector<size_t>();
  parallel_for(open.size(), searches_in_a_task(view.graph()), 0,
               [&](size_t first, size_t last, unsigned) {
                 RoadSearch search(view, table.clock, kForward, budget);
                 for (size_t i = first; i < last; ++i) search_row(table, open[i], search);
               });
  if (!is_wide || (table.clock && table.clock->is_priced)) search_cells(table, method, budget);
}

}  // namespace byway
