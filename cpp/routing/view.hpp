// What a solver receives: one cost of a graph under one query's restrictions, as an ordinary
// weighted graph with an ordinary hierarchy. No solver looks at restrictions.
#pragma once

#include <atomic>
#include <optional>
#include <vector>

#include "metric/weighted_graph.hpp"
#include "routing/graph_file.hpp"

namespace byway {

class View {
 public:
  View(std::shared_ptr<const GraphFile> file, size_t cost_index, Filter filter);
  View(const View&) = delete;

  const GraphFile& file() const { return *file_; }
  const Graph& graph() const { return file_->graph; }
  const Metrics& metrics() const { return file_->metrics; }
  const WeightedGraph& weighted() const { return weighted_; }
  size_t cost_index() const { return cost_index_; }
  const GraphFile::Hierarchies& stored() const { return file_->hierarchies[cost_index_]; }

  View with_cost(size_t cost_index) const { return {file_, cost_index, filter_}; }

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
  std::shared_ptr<const GraphFile> file_;
  size_t cost_index_;
  Filter filter_;
  WeightedGraph weighted_;
  std::string key_;
  mutable std::atomic<size_t> searches_ = 0;
};

}  // namespace byway
