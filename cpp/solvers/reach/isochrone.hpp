// All that lies within some cost limits of the nearest origin: the nodes, and the ground round the
// roads, up to the spot on each at which the limit is reached. One search serves all the limits.
#pragma once

#include <string>

#include "clock/multi_source_dijkstra.hpp"

namespace byway {

// The outlines of this many limits can be kept apart within one cell of the raster.
constexpr size_t kMaxCostLimits = 32;

struct Isochrone {
  std::vector<uint32_t> nodes, origins;
  std::vector<double> costs;
  std::vector<std::string> areas;  // GeoJSON, for each limit; none without coordinates
};

// The limits rise.
Isochrone find_isochrone(MultiSourceDijkstra& dijkstra, Span<double> cost_limits,
                         const Budget& budget);

}  // namespace byway
