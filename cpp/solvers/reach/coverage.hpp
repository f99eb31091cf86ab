// What a search has brought within some cost limits: the nodes, and the ground round the roads, up
// to the spot on each at which a limit is reached.
#pragma once

#include "solvers/reach/areas.hpp"
#include "solvers/reach/methods.hpp"

namespace byway {

class Coverage {
 public:
  // `may_fall` says that a spot may cost less than one before it on its road.
  Coverage(const WeightedGraph& weighted, Direction direction, std::vector<Distance> cost_limits,
           bool may_fall, const Budget& budget)
      : limits(std::move(cost_limits)),
        weighted_(weighted),
        is_forward_(direction == kForward),
        may_fall_(may_fall),
        budget_(budget) {}

  const std::vector<Distance> limits;

  // If not, the junctions are all that counts.
  bool needs_roads() const { return !strokes_.empty() || graph_.has_inner_nodes(); }

  void clear() {
    nodes_->clear();
    for (auto& of_limit : strokes_) of_limit.clear();
    stroke_count_ = 0;
  }

  void keep(NodeId node, Distance cost, uint32_t origin) {
    const SettlingLabel known = (*nodes_)[node].cost;
    if (cost > limits.back() || cost >= known.distance()) return;
    (known.is_reached() ? nodes_->again(node) : nodes_->touch(node)) = {{cost, false}, origin};
  }
  void keep(const Site& site, Distance cost, uint32_t origin) {
    if (cost > limits.back()) return;
    if (const NodeId node = node_at(graph_, site); node != kNone) keep(node, cost, origin);
    if (!strokes_.empty()) stroke(limit_of(cost), position(graph_, site), position(graph_, site));
  }

  // Along a road in the search's direction, from a spot on it or else from its end. `exit()` is the
  // cost at its far end. `costs_from(first spot)` is a function from a spot to the cost there.
  void follow(ArcId road, const Site& from, Distance entry, uint32_t origin, auto&& exit,
              auto&& costs_from) {
    const Site segment = segment_of(graph_, road);
    if (segment.node == segment.other || (entry > limits.back() && !may_fall_)) return;
    const size_t limit = limit_of(entry);
    if (segment.shape != 0 || !from.is_node() || weighted_.closures || limit == limits.size() ||
        exit() > limits[limit])
      return follow_by_pieces(road, segment, from, origin, limit, costs_from);
    if (!strokes_.empty()) stroke(limit, graph_.points[segment.node], graph_.points[segment.other]);
  }

  Isochrone result(auto&& value_of) const {
    Isochrone found{{}, {}, {}, areas_of(strokes_, budget_)};
    for (const NodeId node : nodes_->touched()) {
      found.nodes.push_back(node);
      found.costs.push_back(value_of((*nodes_)[node].cost.distance()));
      found.origins.push_back((*nodes_)[node].origin);
    }
    return found;
  }

 private:
  struct Reached {
    SettlingLabel cost;
    uint32_t origin;
  };
  struct Nodes : Sparse<Reached, NodeId> {};

  [[gnu::noinline]] void follow_by_pieces(ArcId road, const Site& spot, const Site& from,
                                          uint32_t origin, size_t limit, auto&& costs_from) {
    poll_(2);
    const Course course(graph_, spot);
    const bool rises = rises_on(graph_, road, spot) == is_forward_;
    const Site begin = from.is_node() ? at(spot, !rises) : from;
    const auto cost_at = [&, of = costs_from(begin)](double fraction) {
      return of(at(spot, fraction));
    };
    double done = begin.fraction;
    Point here;
    if (!strokes_.empty())
      here = from.is_node() ? course.point(rises ? 0 : course.last()) : position(graph_, from);
    const auto stroke_to = [&](Point there) {
      if (limit < limits.size()) stroke(limit, here, there);
      here = there;
    };
    for (size_t step = 1; step <= course.last(); ++step) {
      const size_t index = rises ? step : course.last() - step;
      const double next = course.fraction(index);
      if (!from.is_node() && (rises ? next <= done : next >= done)) continue;
      if (!weighted_.is_open(road, at(spot, done), at(spot, next))) return;
      const Distance there = cost_at(next);
      if (step < course.last() && course.node(index) != kNone)
        keep(course.node(index), there, origin);
      for (; limit < limits.size() && there > limits[limit]; ++limit) {
        if (strokes_.empty()) continue;
        done = last_within(done, next, limits[limit], cost_at);
        if (course.point(index).is_known()) stroke_to(course.position_at(done));
      }
      if (limit == limits.size() && !may_fall_) return;
      if (!strokes_.empty()) stroke_to(course.point(index));
      if (may_fall_) limit = limit_of(there);
      done = next;
    }
  }

  // The first that it lies within, or else their number.
  size_t limit_of(Distance cost) const {
    size_t limit = 0;
    while (limit < limits.size() && cost > limits[limit]) ++limit;
    return limit;
  }

  static Site at(Site segment, double fraction) {
    segment.fraction = float(fraction);
    return segment;
  }

  static double last_within(double inside, double outside, Distance limit, const auto& cost_at) {
    for (int halving = 0; halving < 14; ++halving) {
      const double middle = (inside + outside) / 2;
      (cost_at(middle) <= limit ? inside : outside) = middle;
    }
    return inside;
  }

  void stroke(size_t limit, Point from, Point to) {
    if (from.is_known() && to.is_known()) strokes_[limit].push_back({from, to});
    if (++stroke_count_ % 4096 == 0)
      budget_.check_memory(2.0 * sizeof(Stroke) * double(stroke_count_));
  }

  const WeightedGraph& weighted_;
  const Graph& graph_ = weighted_.graph;
  const bool is_forward_, may_fall_;
  const Budget& budget_;
  Poll poll_{budget_};
  Lease<Nodes> nodes_{graph_.node_count()};
  std::vector<std::vector<Stroke>> strokes_{graph_.points.empty() ? 0 : limits.size()};
  size_t stroke_count_ = 0;
};

}  // namespace byway
