// Yields the candidates in the order of their detour: the least cost of going from the start to the
// end by way of each. No route through a candidate costs less, so those beyond a known route's cost
// can be left out (Rice, 5.4.4, 6.4.2 and 7.4.3).
//
// The thesis bounds detours with cluster distances; hierarchy potentials are exact and need no
// table. Where candidates are dense, the corridor is grown outward from the shortest path, and most
// are never looked at. Where that takes too long, the detour of every candidate is worked out
// instead.
#pragma once

#include <optional>

#include "base/search.hpp"
#include "ch/query/ch_potential.hpp"
#include "solvers/stops/errands.hpp"

namespace byway {

class Shortlist {
 public:
  Shortlist(const Errands& errands, const Budget& budget);

  // Takes the next candidate, if its detour is below `limit`.
  bool take_next(Distance limit = kInfinity);

  const Selection& selection() const { return selection_; }
  size_t size() const { return size_; }

  // Every route through a candidate that has not been taken costs at least this.
  Distance frontier();

  // The detour of the last stop to get its first candidate: no route through all stops costs less.
  Distance bound() const { return std::max(bound_, direct_); }
  bool covers_all_stops() const { return covered_ == selection_.size(); }

 private:
  Distance to_end(NodeId node);
  void reach(NodeId node, Distance distance);
  void settle_node();
  void offer_near(NodeId node, Distance detour);
  void offer(Choice choice, Distance detour);
  void score_all();

  const Errands& errands_;
  const Site start_;  // a route can turn round at a stop, so bounds ignore headings
  const Budget& budget_;
  const WeightedGraph& weighted_;
  Poll poll_;
  std::shared_ptr<const Hierarchy> hierarchy_;
  std::optional<ChPotential> to_end_;
  Lease<Search<NodeId>> corridor_;  // over nodes, so that every turn is allowed
  size_t work_left_ = 0;
  std::vector<const SiteList::ByNode*> by_node_;

  Heap<Distance, Choice> offers_;
  std::vector<std::vector<bool>> is_offered_;
  Selection selection_;
  size_t size_ = 0, covered_ = 0;
  Distance bound_ = 0, direct_ = 0;
};

}  // namespace byway
