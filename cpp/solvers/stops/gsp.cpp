// Stops in a fixed order: the dynamic programme of Rice, chapter 5, with one sweep for each stop.
#include "ch/query/rphast.hpp"
#include "solvers/stops/methods.hpp"
#include "solvers/stops/retrace.hpp"

namespace byway {
namespace {

// The least cost of reaching each site, having made all stops before its own.
template <class Lane>
std::vector<Distance> arrivals_in_order(const Errands& errands, const Hierarchy& hierarchy,
                                        const FlatSites& flat, Distance to_beat,
                                        const Budget& budget) {
  // For a short list, selecting the search space once is cheaper than once for each stop.
  constexpr size_t kShortList = 300;
  const WeightedGraph& weighted = errands.view.weighted();
  const Span<Site> sites = flat.sites;
  std::optional<Rphast<Lane>> sweep;
  const bool is_shared = sites.size() <= kShortList && errands.stop_count() <= 20;
  if (is_shared) sweep.emplace(weighted, hierarchy, kForward, sites, sites, budget);

  std::vector<Distance> arrivals(sites.size(), kInfinity);
  arrivals[0] = 0;
  typename Rphast<Lane>::Scratch scratch;
  typename Rphast<Lane>::Rows seeds, results(sites.size());
  for (uint32_t from = 0, to = 1, stop = 0; to < sites.size(); ++stop) {
    const uint32_t beyond = stop < errands.stop_count() ? flat.first[stop + 1] : to + 1;
    seeds.assign(to - from, Row<Lane>::infinite());
    for (uint32_t i = from; i < to; ++i) {
      if (arrivals[i] < to_beat) seeds[i - from][0] = to_lane<Lane>(arrivals[i]);
    }
    if (is_shared) {
      sweep->run(from, seeds, results.data(), scratch);
    } else {
      sweep.emplace(weighted, hierarchy, kForward, sites.subspan(from, to - from),
                    sites.subspan(to, beyond - to), budget);
      sweep->run(0, seeds, &results[to], scratch);
    }
    for (uint32_t i = to; i < beyond; ++i) arrivals[i] = from_lane(results[i][0]);
    from = std::exchange(to, beyond);
  }
  return arrivals;
}

}  // namespace

void gsp(const Errands& errands, const Selection& selection, const Budget& budget, Plan& best) {
  assert(selection.size() == errands.stop_count());
  const auto hierarchy = errands.view.hierarchy(budget);
  const FlatSites flat(errands, selection);
  const uint32_t stops = errands.stop_count();
  budget.check_memory(100.0 * double(flat.sites.size()));
  const Distance walk = errands.view.weighted().cost.longest_walk(flat.sites);
  const auto arrivals = with_lanes(*hierarchy, stops + 1, walk, [&]<class Lane>() {
    return arrivals_in_order<Lane>(errands, *hierarchy, flat, best.cost, budget);
  });

  const uint32_t last_layer = errands.end ? flat.end() : stops ? flat.first[stops - 1] : 0;
  auto site =
      uint32_t(std::min_element(arrivals.begin() + last_layer, arrivals.end()) - arrivals.begin());
  Plan plan{std::vector<Choice>(stops), arrivals[site]};
  if (plan.cost >= best.cost) return;
  for (uint32_t stop = stops; stop-- > 0;) {
    const uint32_t first = flat.first[stop], count = flat.first[stop + 1] - first;
    if (site >= first + count) {
      site = first + retrace(errands.view, *hierarchy, Span<Site>(flat.sites).subspan(first, count),
                             flat.sites[site], arrivals[site], budget,
                             [&](uint32_t i) { return arrivals[first + i]; });
    }
    plan.visits[stop] = flat.choices[site];
  }
  best.keep_better(plan);
}

}  // namespace byway
