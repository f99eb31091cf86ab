// A graph file with all its indexes, open.
#pragma once

#include <optional>
#include <vector>

#include "ch/query/landmarks.hpp"
#include "graph/places.hpp"
#include "graph/snapping.hpp"
#include "routing/view_cache.hpp"

namespace byway {

// It never changes, so any number of threads may share it.
class GraphFile {
 public:
  struct Hierarchies {
    Hierarchy plain;
    std::optional<Hierarchy> restricted, relaxed;
    std::optional<Landmarks> landmarks;

    // The one that the landmarks lie on.
    const Hierarchy& general() const { return restricted ? *restricted : plain; }
  };

  GraphFile(Sections sections, size_t view_cache_bytes);
  GraphFile(const GraphFile&) = delete;

  static std::string prefix(size_t cost, const char* kind) {
    return "index." + std::to_string(cost) + "." + kind + ".";
  }

  // Checksums first; then whether the content is possible, which valid checksums do not show.
  void verify() const;

  const Graph graph;
  const Metrics metrics;
  const Places places;
  const SegmentIndex segments;
  std::vector<Hierarchies> hierarchies;  // of each cost
  mutable ViewCache views;
};

}  // namespace byway
