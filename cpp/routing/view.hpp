// What a solver receives: one cost of a graph under one query's restrictions, closures,
// preferences and speed and the live costs, as an ordinary weighted graph with an ordinary
// hierarchy. No solver looks at any of those.
#pragma once

#include "metric/weighted_graph.hpp"
#include "routing/changes.hpp"
#include "routing/index_provider.hpp"

namespace byway {

class View {
 public:
  View(std::shared_ptr<const GraphFile> file, size_t cost_index, Filter filter,
       Changes changes = {});
  View(const View&) = delete;

  const GraphFile& file() const { return *file_; }
  const std::shared_ptr<const GraphFile>& shared_file() const { return file_; }
  const Graph& graph() const { return file_->graph; }
  // The true costs: live, at the query's speed, and without preferences.
  const Metrics& metrics() const { return *metric_.metrics; }
  const OwnedMetric& metric() const { return metric_; }
  OwnedMetric metric_without_own_closures() const;
  const WeightedGraph& weighted() const { return weighted_; }
  size_t cost_index() const { return cost_index_; }
  const Changes& changes() const { return changes_; }

  const GraphFile::Hierarchies& stored() const { return file_->hierarchies[cost_index_]; }
  const IndexProvider& indexes() const { return indexes_; }
  SharedHierarchy hierarchy(const Budget& budget) const { return indexes_.hierarchy(budget); }

  bool has_live_changes() const { return has_live_changes_; }
  // Whether the stored hierarchies are wrong for it, or missing.
  bool needs_customizing() const {
    return !stored().plain || has_live_changes_ || changes_.closures || !changes_.factors.empty() ||
           metric_.cost->own_speed || metric_.filter.is_awake();
  }

  // A true cost, so without the preferences.
  View with_cost(size_t cost_index) const {
    return {file_,
            cost_index,
            metric_.filter,
            {changes_.live, changes_.closures, {}, changes_.own_speed}};
  }
  View without_own_changes() const {
    return {file_, cost_index_, Filter(metrics().classes), {changes_.live, {}, {}}};
  }

  // How a point finds the nearest road that the view allows.
  SegmentIndex::SnapOptions snapping(double radius, Heading heading = {},
                                     SnapRole role = SnapRole::kStop) const;

 private:
  std::shared_ptr<const GraphFile> file_;
  size_t cost_index_;
  Changes changes_;
  OwnedMetric metric_;
  bool has_live_changes_ =
      changes_.live &&
      (changes_.live->changes(cost_index_) ||
       (metric_.cost->own_speed && changes_.live->changes(changes_.own_speed->distance_index)));
  WeightedGraph weighted_{metric_.get()};
  IndexProvider indexes_{*this};
};

}  // namespace byway
