// A graph file with all its indexes, open.
#pragma once

#include "ch/query/landmarks.hpp"
#include "graph/places.hpp"
#include "graph/signs.hpp"
#include "graph/snapping.hpp"
#include "routing/index_cache.hpp"
#include "routing/lazy_topology.hpp"

namespace byway {

// It never changes, so any number of threads may share it.
class GraphFile {
 public:
  struct Hierarchies {
    // All are missing for a cost whose hierarchies are customized on demand.
    std::optional<Hierarchy> plain;  // may be the restricted one, with its classes unheeded
    std::optional<Hierarchy> restricted, turn_free;
    std::optional<Landmarks> landmarks;

    // The one that the landmarks lie on.
    const Hierarchy& general() const { return restricted ? *restricted : *plain; }
  };

  GraphFile(Sections sections, size_t view_cache_bytes);
  GraphFile(const GraphFile&) = delete;

  static std::string prefix(size_t cost, const char* kind) {
    return "index." + std::to_string(cost) + "." + kind + ".";
  }

  // Checksums first; then whether the content is possible, which valid checksums do not show.
  void verify() const;

  // For plugins, which cannot read them packed. They are unpacked on first use.
  Span<ClassId> plain_arc_classes() const;

  // Made on first use.
  const Groups& arcs_of_edges() const;
  const Groups& arcs_of_classes() const;

  const LazyTopology& topology_for(bool frees_turns) const {
    return frees_turns ? turn_free_topology : topology;
  }

  // Whether changed costs are known to need a plain search. Graphs like roads are not tried.
  bool lacks_small_cuts() const;

  // Whether opening it took memory of its own, for what the file leaves out or compresses.
  const bool is_expanded;
  const Graph graph;
  const Metrics metrics{graph};
  const Places places{graph};
  const Signs signs{graph};
  const Towns towns{graph.file};
  const SegmentIndex segments{graph};
  const std::function<double(ArcId, double, bool)> point_penalty;
  std::vector<Hierarchies> hierarchies;  // of each cost
  const LazyTopology topology{graph, false}, turn_free_topology{graph, true};
  mutable IndexCache indexes;

 private:
  mutable std::once_flag are_classes_unpacked_, are_edges_grouped_, are_classes_grouped_;
  mutable Groups arcs_of_edges_, arcs_of_classes_;
  mutable std::vector<ClassId> plain_arc_classes_;
};

}  // namespace byway
