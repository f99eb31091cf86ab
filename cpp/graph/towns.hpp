// The names of towns and their parts, for drawing a map. Only maps have these.
#pragma once

#include "graph/graph.hpp"

namespace byway {

struct Towns {
  explicit Towns(const Sections& file)
      : names(file, "town.names"),
        points(file.get<Point>("town.points", names.size())),
        ranks(file.get<uint8_t>("town.ranks", names.size())) {}

  Strings names;
  Span<Point> points;
  Span<uint8_t> ranks;  // 0 for a city; then a town, a village, a suburb, and anything smaller
};

}  // namespace byway
