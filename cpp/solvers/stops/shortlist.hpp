// Yields the candidates in the order of their detour: the least cost of going from the start to the
// end by way of each. No route through a candidate costs less, so those beyond a known route's cost
// can be left out (Rice, 5.4.4, 6.4.2 and 7.4.3).
//
// The thesis bounds detours with cluster distances; hierarchy potentials are exact and need no
// table. Where candidates are dense, the corridor is grown outward from the shortest path, and most
// are never looked at. Where that takes too long, the detour of every candidate is worked out
// instead.
#pragma once

#include "base/search.hpp"
#include "ch/query/ch_potential.hpp"
#include "solvers/stops/errands.hpp"

namespace byway {

class Shortlist {
 public:
  Shortlist(const Errands& errands, const Budget& budget) : errands_(errands), budget_(budget) {
    size_t total = 0;
    for (const SiteList* stop : errands.stops) {
      is_offered_.emplace_back(stop->sites.size());
      total += stop->sites.size();
    }
    if (errands.end) {
      to_end_.emplace(weighted_, *hierarchy_, kForward, errands.end->spot(), budget);
      direct_ = (*to_end_)(start_);
    }

    // Working out one detour costs about as much as settling this many nodes of the corridor.
    constexpr size_t kWorkPerCandidate = 6, kFewCandidates = 200;
    if (total < kFewCandidates) {
      score_all();
      return;
    }
    work_left_ = total * kWorkPerCandidate / (1 + errands.stop_count() / 16);
    for (const SiteList* stop : errands.stops) {
      budget.check();
      by_node_.push_back(&stop->by_node(weighted_.graph));
    }
    weighted_.for_each_anchor(start_, kForward, [&](const Anchor& anchor) {
      reach(weighted_.graph.node_of(anchor.vertex), anchor.offset);
    });
    // A route can stay on the start's segment, and pass no node at all.
    if (!errands.start.is_node()) offer_near(errands.start.node, std::min(direct_, kInfinity - 1));
  }

  // Takes the next candidate, if its detour is below `limit`.
  bool take_next(Distance limit = kInfinity) {
    while (corridor_->frontier() < std::min(limit, offers_.empty() ? kInfinity : offers_.top().key))
      settle_node();
    if (offers_.empty() || offers_.top().key >= limit) return false;
    poll_();
    const auto [detour, choice] = offers_.pop();
    assert(is_offered_[choice.stop][choice.candidate]);
    if (selection_[choice.stop].empty()) ++covered_, bound_ = detour;
    selection_[choice.stop].push_back(choice.candidate);
    ++size_;
    return true;
  }

  const Selection& selection() const { return selection_; }
  size_t size() const { return size_; }

  // Every route through a candidate that has not been taken costs at least this.
  Distance frontier() {
    return std::min(offers_.empty() ? kInfinity : offers_.top().key, corridor_->frontier());
  }

  // The largest of the stops' least detours. No route through all stops costs less.
  Distance bound() const { return std::max(bound_, direct_); }
  bool covers_all_stops() const { return covered_ == selection_.size(); }

 private:
  Distance to_end(NodeId node) {
    return to_end_ ? (*to_end_)(*weighted_.graph.vertices_of(node).begin()) : 0;
  }

  void reach(NodeId node, Distance distance) {
    if (!corridor_->improve(node, distance, kNone, kNone)) return;
    const Distance detour = distance + to_end(node);
    if (detour < kInfinity) corridor_->enqueue(node, detour);
  }

  void settle_node() {
    poll_(errands_.stop_count());
    const Distance detour = corridor_->frontier();
    const NodeId node = corridor_->settle();
    const Graph& graph = weighted_.graph;
    for (const ArcId arc : graph.arcs_from(graph.starts_of(node))) {
      if (weighted_.allows(arc))
        reach(graph.head_node(arc), corridor_->distance(node) + weighted_.cost[arc]);
    }
    offer_near(node, detour);
    if (--work_left_ == 0) score_all();
  }

  void offer_near(NodeId node, Distance detour) {
    for (uint32_t stop = 0; stop < by_node_.size(); ++stop) {
      by_node_[stop]->for_each(node, [&](uint32_t candidate) { offer({stop, candidate}, detour); });
    }
  }

  void offer(Choice choice, Distance detour) {
    if (detour >= kInfinity || is_offered_[choice.stop][choice.candidate]) return;
    is_offered_[choice.stop][choice.candidate] = true;
    offers_.push(detour, choice);
  }

  void score_all() {
    corridor_->drop_queue();
    ChPotential from_start(weighted_, *hierarchy_, kBackward, start_, budget_);
    for (uint32_t stop = 0; stop < errands_.stop_count(); ++stop) {
      const auto& sites = errands_.stops[stop]->sites;
      budget_.check_memory(3.0 * double(offers_.bytes()));
      for (uint32_t candidate = 0; candidate < sites.size(); ++candidate) {
        poll_(4);
        const Site site = sites[candidate].spot();
        offer({stop, candidate}, from_start(site) + (to_end_ ? (*to_end_)(site) : 0));
      }
    }
  }

  const Errands& errands_;
  // A route can turn round at a stop, so bounds ignore headings.
  const Site start_ = errands_.start.spot();
  const Budget& budget_;
  const WeightedGraph& weighted_ = errands_.view.weighted();
  Poll poll_{budget_};
  SharedHierarchy hierarchy_ = errands_.view.indexes().turn_free_bound(budget_);
  std::optional<ChPotential> to_end_;
  Lease<Search<NodeId>> corridor_{weighted_.graph.node_count()};  // so every turn is allowed
  size_t work_left_ = 0;
  std::vector<const SiteList::ByNode*> by_node_;

  Heap<Distance, Choice> offers_;
  std::vector<std::vector<bool>> is_offered_;
  Selection selection_ = Selection(errands_.stop_count());
  size_t size_ = 0, covered_ = 0;
  Distance bound_ = 0, direct_ = 0;
};

}  // namespace byway
