// The methods for what lies within reach of some places. The file of each says how it works.
#pragma once

#include "clock/road_search.hpp"
#include "graph/site_list.hpp"
#include "routing/router.hpp"

namespace byway {

// The outlines of this many limits can be kept apart within one cell of the raster.
constexpr size_t kMaxCostLimits = 32;

struct Isochrone {
  std::vector<uint32_t> nodes, origins;
  std::vector<double> costs;
  std::vector<std::string> areas;  // GeoJSON, for each limit; none without coordinates
};

// The limits rise.
Isochrone find_isochrone(RoadSearch& search, Span<Site> origins, Span<double> cost_limits);

struct Near {
  uint32_t candidate;
  Leg leg;
};

// Candidates at one site count once. With a `stay`, the cost of a candidate is the time at which it
// is left. Returns nothing if the search would settle more vertices than `max_settled`.
std::optional<std::vector<Near>> find_nearest(RoadSearch& search, const Site& origin,
                                              const SiteList& candidates, const Stay* stay,
                                              size_t k, Distance limit, size_t max_settled);

// A row for each place: the costs of its k nearest candidates, and then the sum of their amounts
// within each limit.
struct AccessTable {
  const View& view;
  const Clock* clock;  // may be null
  const Stay* stay;    // with a clock
  Direction direction;
  Span<Site> places;
  const SiteList& candidates;
  Span<double> amounts;  // of each candidate
  size_t k;
  Span<double> cost_limits;  // rising
  double* cells;

  size_t columns() const { return k + cost_limits.size(); }
};

void fill(const AccessTable& table, Method method, const Budget& budget);

}  // namespace byway
