// What a solver receives: one cost of a graph under one query's restrictions, as an ordinary
// network with an ordinary hierarchy. No solver looks at restrictions.
#pragma once

#include <atomic>
#include <optional>
#include <vector>

#include "graph/network.hpp"
#include "graph/places.hpp"
#include "graph/snapping.hpp"
#include "hierarchy/landmarks.hpp"
#include "hierarchy/view_cache.hpp"

namespace byway {

// An open graph file with its indexes. It never changes, so any number of threads may share it.
class IndexedGraph {
 public:
  struct Hierarchies {
    Hierarchy plain;
    std::optional<Hierarchy> restricted, relaxed;
    std::optional<Landmarks> landmarks;

    // The one that the landmarks lie on.
    const Hierarchy& general() const { return restricted ? *restricted : plain; }
  };

  IndexedGraph(Sections sections, size_t view_cache_bytes);
  IndexedGraph(const IndexedGraph&) = delete;

  static std::string prefix(size_t cost, const char* kind) {
    return "index." + std::to_string(cost) + "." + kind + ".";
  }

  void validate() const;

  const Graph graph;
  const Places places;
  const SegmentIndex segments;
  std::vector<Hierarchies> hierarchies;  // of each cost
  mutable ViewCache views;
};

class View {
 public:
  View(std::shared_ptr<const IndexedGraph> indexed, size_t cost_index, Filter filter);
  View(const View&) = delete;

  const IndexedGraph& indexed() const { return *indexed_; }
  const Graph& graph() const { return indexed_->graph; }
  const Network& network() const { return network_; }
  size_t cost_index() const { return cost_index_; }
  const IndexedGraph::Hierarchies& stored() const { return indexed_->hierarchies[cost_index_]; }

  View with_cost(size_t cost_index) const { return {indexed_, cost_index, filter_}; }

  // Filters the restricted hierarchy, unless that has been done for an equivalent view.
  std::shared_ptr<const Hierarchy> hierarchy(const Budget& budget) const;

  // A route may turn round at a stop, so where turns are restricted, a detour by way of a stop can
  // undercut the distance in hierarchy(). Distances in this one are never undercut.
  std::shared_ptr<const Hierarchy> bounding_hierarchy(const Budget& budget) const;

  // Whether `searches` more point queries should use hierarchy(): it is ready, or the queries that
  // have done without it have lost about as much time as making it takes.
  bool prefers_hierarchy(size_t searches) const;
  void count_searches(size_t searches) const { searches_ += searches; }

 private:
  std::shared_ptr<const IndexedGraph> indexed_;
  size_t cost_index_;
  Filter filter_;
  Network network_;
  std::string key_;
  mutable std::atomic<size_t> searches_ = 0;
};

}  // namespace byway
