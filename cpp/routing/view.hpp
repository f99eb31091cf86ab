// What a solver receives: one cost of a graph under one query's restrictions, closures and
// preferences and the live costs, as an ordinary weighted graph with an ordinary hierarchy. No
// solver looks at any of those.
#pragma once

#include <atomic>
#include <optional>
#include <vector>

#include "metric/owned_metric.hpp"
#include "metric/weighted_graph.hpp"
#include "routing/changes.hpp"

namespace byway {

class View {
 public:
  using Shared = std::shared_ptr<const Hierarchy>;

  View(std::shared_ptr<const GraphFile> file, size_t cost_index, Filter filter,
       Changes changes = {});
  View(const View&) = delete;

  const GraphFile& file() const { return *file_; }
  const Graph& graph() const { return file_->graph; }
  // The true costs: live, and without preferences.
  const Metrics& metrics() const { return *metric_.metrics; }
  const WeightedGraph& weighted() const { return weighted_; }
  size_t cost_index() const { return cost_index_; }
  const std::string& key() const { return key_; }
  const Changes& changes() const { return changes_; }
  const GraphFile::Hierarchies& stored() const { return file_->hierarchies[cost_index_]; }

  // Whether the stored hierarchies are wrong for it.
  bool is_changed() const { return is_live_ || changes_.closures || !changes_.factors.empty(); }

  View with_cost(size_t cost_index) const { return {file_, cost_index, metric_.filter, changes_}; }

  // How a point finds the nearest road that the view allows.
  SegmentIndex::Wishes snapping(double radius, float heading = Site::kAnyHeading,
                                SnapRole role = SnapRole::kStop) const;

  // Filters or customizes one, unless that has been done for an equivalent view.
  Shared hierarchy(const Budget& budget) const;

  // That with hub labels, if the file has some and the view is unchanged; else as it is.
  Shared with_hub_labels(const Budget& budget) const;

  // One with hub labels, once the pairs that were asked for have taken about as long as making it
  // does, if it fits the cache and the budget; else null.
  Shared labelled_for(size_t pairs, const Budget& budget) const;

  // A route may turn round at a stop, so where turns are restricted, a detour by way of a stop can
  // undercut the distance in hierarchy(). Distances in this one are never undercut.
  Shared bounding_hierarchy(const Budget& budget) const;

  // One that is at hand, and whose weights are no higher than the view's.
  Shared steering_hierarchy() const;

  // Whether `searches` more point queries should use hierarchy(): it is ready, or the queries that
  // have done without it have lost about as much time as making it takes.
  bool prefers_hierarchy(size_t searches) const;
  // Whether the next point query would wait while hierarchy() is made.
  bool is_hierarchy_due() const { return prefers_hierarchy(1) && !ready_hierarchy(key_); }
  void count_searches(size_t searches) const { searches_ += searches; }

  // Customized, and fit for many queries.
  Shared pruned_hierarchy(const Budget& budget) const {
    return pruned(rough_hierarchy(budget), budget);
  }

  // For bounds that are worked out above a view, and kept with the hierarchies of its live state.
  ViewCache& cache() const { return is_live_ ? changes_.live->views : file_->views; }
  OwnedMetric metric_without_own_closures() const;
  Shared customized(const OwnedMetric& metric, bool frees_turns, const Budget& budget) const;
  Shared pruned(const Shared& rough, const Budget& budget) const;

 private:
  Shared ready_hierarchy(const std::string& key) const;
  Shared rough_hierarchy(const Budget& budget) const;

  std::shared_ptr<const GraphFile> file_;
  size_t cost_index_;
  Changes changes_;
  bool is_live_;
  OwnedMetric metric_;
  WeightedGraph weighted_;
  // Each tells more views apart than the last: by restrictions, preferences and closures.
  std::string filter_key_, weights_key_, key_;
  mutable std::atomic<size_t> searches_ = 0, pairs_ = 0;
  mutable ViewCache patched_{0};
};

}  // namespace byway
