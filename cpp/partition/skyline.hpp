// The skyline paths inside one cell, and their contours. Source: Yang, Zhang, Gao, Hu and Wang, "An
// Efficient Index Method for the Optimal Route Query over Multi-Cost Networks", III.B and III.C.
#pragma once

#include "base/budget.hpp"
#include "metric/metrics.hpp"
#include "partition/totals.hpp"

namespace byway {

// The undominated paths from one vertex to every other of its cell, in all the graph's costs.
class CellSkyline {
 public:
  struct Label {
    Totals totals;
    VertexId vertex;
    uint32_t parent;
    ArcId arc;
  };

  using Admits = std::function<bool(VertexId, const Totals&)>;

  // It follows only paths that `admits` accepts, and gives up, incomplete, once there are more than
  // `max_labels`.
  CellSkyline(const Metrics& metrics, Span<uint32_t> cell, VertexId entry, const Admits& admits,
              size_t max_labels, const Budget& budget);

  std::vector<Label> labels;  // in lexicographic order
  bool is_complete = true;
};

// Splits a skyline, in lexicographic order, into at most `count` groups of the least diameter:
// exactly for two costs, within twice that for more. Returns the group of each point.
std::vector<uint32_t> group_skyline(Span<Totals> points, size_t costs, size_t count);

}  // namespace byway
