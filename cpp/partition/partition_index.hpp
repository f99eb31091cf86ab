// The partition index of Yang, Zhang, Gao, Hu and Wang (see skyline.hpp): for each entry of a cell,
// the skyline to each exit, in groups with a contour point each.
//
// The paper also stores tables of lower bounds, quadratic in the border vertices; each cost's
// hierarchy gives the same numbers. And it stores the paths; here the few that an answer needs are
// found again.
#pragma once

#include "metric/metrics.hpp"

namespace byway {

struct PartitionOptions {
  std::optional<uint32_t> cells;
  uint32_t contour_size = 4;

  bool operator==(const PartitionOptions&) const = default;
};

struct PartitionIndex {
  struct Group {
    VertexId exit;
    uint32_t first_path;
  };

  explicit PartitionIndex(const Metrics& metrics);
  static bool is_in(const Sections& file) { return file.has("index.partition.cell"); }
  void validate(const Metrics& metrics) const;

  // Returns a line for the build's report.
  static std::string build(const Metrics& metrics, const PartitionOptions& options,
                           unsigned threads, Sections& sections);

  Span<uint32_t> cell;         // of each vertex
  Span<uint32_t> first_class;  // of each cell
  Span<ClassId> classes;       // of a cell's arcs; kNone if its skylines were too large to keep
  Span<uint32_t> first_group;  // of each vertex
  Span<Group> groups;          // and one more, for the end of the last
  Span<Weight> contours;       // of each group, cost by cost
  Span<Weight> paths;          // of each path, cost by cost
};

// The cell of each vertex.
std::vector<uint32_t> partition(const Graph& graph, uint32_t cell_count);

}  // namespace byway
