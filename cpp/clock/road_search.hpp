// The label-setting search on the roads themselves, from one site or from many at once. It advances
// as far as it is asked to. Without a potential it is Dijkstra's algorithm.
#pragma once

#include "clock/bounds.hpp"
#include "clock/traveller.hpp"

namespace byway {

class RoadSearch : public Traveller {
 public:
  using State = VertexId;
  using Step = ArcId;

  RoadSearch(const View& view, const Clock* of, Direction side, const Budget& allowed)
      : Traveller(view, of, side),
        budget(allowed),
        labels(*this, *this, direction, VertexTable(view.graph().vertex_count())) {}

  const Budget& budget;
  LabelSearch<RoadSearch, RoadSearch, VertexTable> labels;

  void set_out(const Site& site, Span<Anchor> anchors, Progress at);
  void set_out(const Site& site) { set_out(site, weighted.anchors(site, direction), origin); }
  Progress frontier() { return labels.frontier().value_or(Progress{}); }
  // Returns the label's index.
  uint32_t settle();

  // A way to a site: by a label, unless it passes no vertex, and then along a part of an arc.
  struct Way {
    Progress progress;
    uint32_t label = kNone;
    ArcId last = kNone;
  };
  Way way_by(uint32_t label, const Anchor& last, const Site& site) {
    return {extend(labels[label].label, last.arc, Site{}, site), label, last.arc};
  }
  Way direct_way(const Site& from, const Site& to, Span<ArcId> arcs, Progress at);
  Way direct_way(const Site& from, const Site& to) {
    return direct_way(from, to, joining(from, to), origin);
  }
  // It searches as far as it must to improve on `best`.
  Way best_way(const Site& site, Span<Anchor> anchors, Way best);
  Leg leg_of(const Site& from, const Site& to, const Way& way) const;

  void for_each_step(const auto& from, Direction side, auto&& visit) const {
    weighted.for_each_arc(from.state, side, [&](ArcId arc, VertexId next) { visit(next, arc); });
  }
  std::optional<Progress> key(Progress at, VertexId vertex) {
    if (!at.is_reached() || at.now > deadline) return std::nullopt;
    if (direction == kForward) weighted.prefetch_arcs_from(vertex);
    if (remainder_) {
      at.cost += remainder_(vertex);
    } else if (potential_) {
      at.cost = potential_->least_cost(vertex, at);
    }
    return at.is_reached() ? std::optional(at) : std::nullopt;
  }

  Moment deadline = kInfinity;

 protected:
  TimedPotential* potential_ = nullptr;
  std::function<Distance(VertexId)> remainder_;  // a tighter bound, if there is one

 private:
  Poll poll_{budget};
};

}  // namespace byway
