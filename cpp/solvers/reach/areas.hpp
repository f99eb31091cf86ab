// From the pieces of road within each limit to polygons that nest. Each holds its roads, with a
// margin of a cell or two, and no point that lies 200 m from them all.
#pragma once

#include <string>

#include "graph/geometry.hpp"
#include "solvers/reach/raster.hpp"

namespace byway {

// A straight piece of road.
struct Stroke {
  Point from, to;
};

// Each limit has only the strokes that it adds. The results are GeoJSON geometries.
std::vector<std::string> areas_of(const std::vector<std::vector<Stroke>>& strokes,
                                  const Budget& budget);

}  // namespace byway
