// Gives a view the indexes that its file lacks. All of them follow one policy:
//
// - A query that cannot do without an index builds it at once.
// - Other queries do without, and add their work to the index's *demand*. Once the demand reaches
//   the index's *price*, they have lost about as much time as building takes, so it is built. That
//   costs at most about twice as much as the best choice in hindsight.
// - The IndexCache drops the index that was used least recently. It never drops those that are
//   built ahead of any query: the hierarchies of named views, and of a live state.
#pragma once

#include "metric/metrics.hpp"
#include "routing/index_cache.hpp"

namespace byway {

class View;

class IndexProvider {
 public:
  explicit IndexProvider(const View& view);

  // Of hierarchy().
  const IndexKey& key() const { return key_; }

  // One with the view's own weights. Restrictions filter the stored hierarchy. Other changes get a
  // basic customization at once, and a perfect one when that is due.
  SharedHierarchy hierarchy(const Budget& budget) const;

  // One in which no vertices share a rank, so that it tells all turns apart.
  SharedHierarchy basic_customization(const Budget& budget) const;

  // Whether this many more point queries should use hierarchy(): it is ready, or due.
  bool prefers_hierarchy(size_t searches) const;
  // Whether the next point query would wait while hierarchy() is built.
  bool is_hierarchy_due() const { return !ready(key_) && prefers_hierarchy(1); }
  // Counts point queries towards the next better index.
  void count_searches(size_t searches) const { cache_.add_demand(key_, searches); }

  // Builds the hierarchy of a live state, and its lower bound, so that no query waits for them.
  void prepare_live() const;

  // hierarchy() with hub labels, if the file has some and the view is unchanged; else as it is.
  SharedHierarchy with_hub_labels(const Budget& budget) const;
  // Counts these pairs. Null unless hub labels are ready, or are due and fit cache and budget.
  SharedHierarchy hub_labels_for(size_t pairs, const Budget& budget) const;

  // A route may turn round at a stop, so where turns are restricted, a detour by way of a stop can
  // undercut the distance in hierarchy(). Distances in this one are never undercut, nor by a
  // route under a clock if the view's filter is awake.
  SharedHierarchy turn_free_bound(const Budget& budget) const;

  // For A*: one whose weights are no higher than the view's, and that is at hand if any is.
  SharedHierarchy lower_bound(const Budget& budget) const;

  // Counts the vertices that A* settled with that, towards a tighter one.
  void count_settled(size_t settled) const;

  // For searches under a clock: a lower bound for the span in `key`, if it is ready or due.
  // `metric` is called only to build one.
  using MetricSource = std::function<OwnedMetric(const Budget&)>;
  SharedHierarchy span_bound(const IndexKey& key, const MetricSource& metric,
                             const Budget& budget) const;
  void count_settled(const IndexKey& span, size_t settled) const {
    cache_.add_demand(span, settled);
  }
  // Built at once; null without a topology. Only its distances below 2^31 are right.
  SharedHierarchy of_slot(const IndexKey& key, const MetricSource& metric,
                          const Budget& budget) const;

 private:
  bool is_due(const IndexKey& key, size_t more_work, size_t price) const {
    return cache_.add_demand(key, 0) + more_work > price;
  }
  IndexKey rounded_key() const;
  SharedHierarchy optional_bound(const IndexKey& key, bool frees_turns, const MetricSource& metric,
                                 const Budget& budget) const;
  SharedHierarchy ready(const IndexKey& key) const;
  SharedHierarchy customized(const OwnedMetric& metric, bool frees_turns,
                             const Budget& budget) const;
  SharedHierarchy perfected(const SharedHierarchy& basic, const Budget& budget) const;

  const View& view_;
  IndexCache& cache_;
  IndexKey key_;
  // Most closures are asked about once, so their basic customization goes with the view.
  mutable IndexCache with_closures_{0};
};

}  // namespace byway
