// All that a vehicle with a battery can reach within some times, with enough left on arrival.
//
// The first search keeps only the quickest way to each vertex, which is enough if the battery never
// runs flat. The second is exact. If that is too large, or the traffic changes, a rough one
// follows.
#include "solvers/charging/charging_search.hpp"
#include "solvers/reach/coverage.hpp"

namespace byway {
namespace {

constexpr double kRangeBands = 40;

Distance microseconds(double seconds) {
  return seconds * 1e6 < double(kInfinity - 1) ? Distance(std::llround(seconds * 1e6)) : kInfinity;
}

class RangeSearch {
 public:
  RangeSearch(const ChargingProblem& problem, Shortcuts shortcuts, double limit, Coverage& coverage,
              const Budget& budget)
      : search(problem, shortcuts, nullptr, limit + 1e-6, budget),
        coverage_(coverage),
        useless_from_(coverage.needs_roads() ? graph_.arc_count() : 0, INFINITY) {}

  ChargingSearch search;

  // Returns whether it got to the end before `should_stop`.
  bool run(auto&& should_stop) {
    coverage_.clear();
    std::vector<uint32_t> origin_of = {0};  // each label
    while (search.labels.frontier()) {
      if (should_stop()) return false;
      const uint32_t index = search.settle();
      const auto reached = search.labels[index];
      const bool is_on_road = reached.state.vertex < search.roads.start_vertex;
      const Choice at =
          is_on_road ? Choice{kNone, 0} : search.roads.choice_of(reached.state.vertex);
      const uint32_t origin = at.stop == 0 ? at.candidate : origin_of[index];
      origin_of.resize(search.labels.size(), origin);
      if (is_on_road) pass(VertexId(reached.state.vertex), reached.label, origin);
      if (at.stop == 0 || at.stop == search.roads.charging_stop)
        leave(search.roads.site_of(at), reached.label, origin);
    }
    return !should_stop();
  }

 private:
  Distance cost_of(const ChargeLabel& at) { return microseconds(search.end(at).seconds); }

  void leave(const Site& site, const ChargeLabel& at, uint32_t origin) {
    const ChargeLabel on_road = search.drive(at, kNone, site, Site{});
    coverage_.keep(site, cost_of(on_road), origin);
    if (site.is_at_vertices()) return;
    search.weighted.for_each_arc_at(site, kForward, [&](ArcId arc) {
      if (graph_.original(arc) == arc) follow(arc, site.on_road(), on_road, origin);
    });
  }

  void pass(VertexId vertex, const ChargeLabel& at, uint32_t origin) {
    coverage_.keep(graph_.node_of(vertex), cost_of(at), origin);
    if (!coverage_.needs_roads()) return;
    const Account& battery = search.battery;
    for (const ArcId arc : graph_.arcs_from(vertex)) {
      const ArcId road = graph_.original(arc);
      if (!search.weighted.allows_class_of(arc) || at.seconds >= useless_from_[road]) continue;
      const ChargeLabel entry = search.turn_into(at, arc);
      if (entry.seconds >= useless_from_[road]) continue;
      // With this much, it can end anywhere on the road.
      const double enough = std::max(search.consumption.of(road).needs, battery.reserve) +
                            std::max(0.0, battery.end - battery.reserve);
      useless_from_[road] =
          std::min(useless_from_[road], entry.with_at_least(battery, enough).seconds);
      follow(road, Site{}, entry, origin);
    }
  }

  void follow(ArcId road, const Site& from, const ChargeLabel& entry, uint32_t origin) {
    const auto cost_at = [&](const Site& spot) {
      return cost_of(search.drive(entry, road, from, spot));
    };
    coverage_.follow(
        road, from, cost_of(entry), origin, [&] { return cost_at(Site{}); },
        [&](const Site&) { return cost_at; });
  }

  const Graph& graph_ = search.weighted.graph;
  Coverage& coverage_;
  std::vector<double> useless_from_;  // for a label that enters each road
};

}  // namespace

Range find_range(const ChargingProblem& problem, Span<double> cost_limits, size_t max_labels,
                 const Budget& budget) {
  const Battery& battery = problem.battery;
  const double limit = cost_limits.back();
  const auto limits = to_vector(
      cost_limits, [](double seconds) { return std::min(microseconds(seconds), kInfinity - 1); });
  Coverage coverage((problem.clock ? problem.clock->view : problem.view).weighted(), kForward,
                    limits, battery.end > battery.reserve, budget);
  const auto never_runs_flat = [&] {
    RangeSearch quickest(problem, {.band = INFINITY, .takes_nothing = true}, limit, coverage,
                         budget);
    return quickest.run([&] { return quickest.search.has_run_flat; });
  };
  bool is_exact = never_runs_flat();
  const Budget share = budget.share(0.5);
  const auto search_exactly = [&] {
    RangeSearch exact(problem, {}, limit, coverage, share);
    is_exact = exact.run([&] { return exact.search.labels.size() > max_labels; }) &&
               exact.search.is_steady_for(limit);
  };
  if (!is_exact) finishes(search_exactly, [] { return true; });
  if (!is_exact) {
    const double band = (battery.capacity - battery.reserve + kKwhRounding) / kRangeBands;
    RangeSearch(problem, {.band = band, .is_eager = problem.clock != nullptr}, limit, coverage,
                budget)
        .run([] { return false; });
  }
  return {coverage.result([](Distance cost) { return double(cost) / 1e6; }), is_exact};
}

}  // namespace byway
