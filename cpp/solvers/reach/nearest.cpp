// The k cheapest candidates, by a Dijkstra search that ends at the last of them.
#include <set>

#include "routing/router.hpp"
#include "solvers/reach/candidate_search.hpp"
#include "solvers/reach/methods.hpp"

namespace byway {
namespace {

struct NearestLegs {
  const RoadSearch& search;
  const Site& origin;
  Span<Site> sites;
  size_t k;
  Distance most;
  std::vector<Near> found = {};
  std::set<Site> taken = {};
  size_t arc_count = 0;

  void clear() { found.clear(), taken.clear(), arc_count = 0; }
  Distance limit() const { return most; }
  bool take(uint32_t candidate, Distance, const RoadSearch::Way& way) {
    if (!taken.insert(sites[candidate]).second) return false;
    found.push_back({candidate, search.leg_of(origin, sites[candidate], way)});
    search.budget.check_memory(kBytesOfAnArc * double(arc_count += found.back().leg.arcs.size()));
    return found.size() == std::min(k, sites.size());
  }
};

}  // namespace

std::optional<std::vector<Near>> find_nearest(RoadSearch& search, const Site& origin,
                                              const SiteList& candidates, const Stay* stay,
                                              size_t k, Distance limit, size_t max_settled) {
  NearestLegs legs{search, origin, candidates.sites, k, limit};
  if (!search_candidates(search, origin, candidates, stay, max_settled, legs)) return std::nullopt;
  return std::move(legs.found);
}

}  // namespace byway
