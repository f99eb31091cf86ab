// The large objects of OSRM's replies, as JSON. Python would take longer over them than over the
// query. See docs/osrm.md.
#pragma once

#include "base/types.hpp"

namespace byway {

struct OsrmFormat {
  std::string_view mode;        // of travel, such as driving
  std::string_view geometries;  // polyline, polyline6 or geojson
  std::string_view overview;    // false, by_legs, or else the route's own line
  // Those of the legs' segments that are wanted.
  Span<std::string> annotations;
};

// From a serialised byway.v1.Route that has the costs time and distance.
std::string osrm_route(std::string_view route, const OsrmFormat& format);

// To one decimal place, with null for infinity.
std::string osrm_table(Span<double> cells, size_t rows, size_t columns);

}  // namespace byway
