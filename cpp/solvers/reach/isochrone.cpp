// All that lies within some cost limits of the nearest origin: the nodes, and the ground round the
// roads, up to the spot on each at which the limit is reached. One search serves all the limits.
#include "solvers/reach/areas.hpp"
#include "solvers/reach/methods.hpp"

namespace byway {
namespace {

class IsochroneSearch {
 public:
  IsochroneSearch(MultiSourceDijkstra& dijkstra, Span<double> cost_limits, const Budget& budget)
      : dijkstra_(dijkstra),
        weighted_(dijkstra.weighted),
        graph_(weighted_.graph),
        is_forward_(dijkstra.direction == kForward),
        budget_(budget),
        strokes_(graph_.points.empty() ? 0 : cost_limits.size()) {
    for (const double limit : cost_limits) limits_.push_back(dijkstra.label_at(limit));
  }

  Isochrone run() {
    dijkstra_.run([&] {
      nodes_->clear();
      entries_->clear();
      for (auto& of_limit : strokes_) of_limit.clear();
      for (uint32_t origin = 0; origin < dijkstra_.origins.size(); ++origin) set_out(origin);
      while (dijkstra_.frontier() <= limits_.back()) pass(dijkstra_.settle());
      for (const ArcId road : entries_->touched()) follow(road, Site{}, (*entries_)[road]);
      return limits_.back();
    });
    Isochrone found{{}, {}, {}, areas_of(strokes_, budget_)};
    for (const NodeId node : nodes_->touched()) {
      found.nodes.push_back(node);
      found.costs.push_back(dijkstra_.cost_of((*nodes_)[node].label.distance()));
      found.origins.push_back((*nodes_)[node].origin);
    }
    return found;
  }

 private:
  struct Reached {
    SettlingLabel label;
    uint32_t origin;
  };
  struct Nodes : Sparse<Reached, NodeId> {};
  struct Entries : Sparse<Reached, ArcId> {};

  template <class Store, class Index>
  void keep(Store& store, Index index, Distance label, uint32_t origin) {
    const SettlingLabel known = store[index].label;
    if (label > limits_.back() || label >= known.distance()) return;
    Reached& reached = known.is_reached() ? store.again(index) : store.touch(index);
    reached = {{label, false}, origin};
  }

  void set_out(uint32_t origin) {
    const Site& site = dijkstra_.origins[origin];
    if (const NodeId node = node_at(graph_, site); node != kNone)
      keep(*nodes_, node, dijkstra_.zero, origin);
    if (!strokes_.empty()) stroke(0, position(graph_, site), position(graph_, site));
    if (site.is_node()) return;
    weighted_.for_each_arc_at(site, dijkstra_.direction, [&](ArcId arc) {
      if (graph_.original(arc) == arc) follow(arc, site, {{dijkstra_.zero, false}, origin});
    });
  }

  // Notes the junction, and when each of its roads is entered, after any turn.
  void pass(VertexId vertex) {
    const Distance label = dijkstra_.label(vertex);
    const uint32_t origin = dijkstra_.origin_of(vertex);
    const NodeId node = graph_.node_of(vertex);
    if (is_forward_ || vertex < *graph_.starts_of(node).end()) keep(*nodes_, node, label, origin);
    if (strokes_.empty() && !graph_.has_inner_nodes()) return;
    const ArcId came_by = dijkstra_.whole_arc_to(vertex);
    const Site behind = came_by == kNone ? Site{} : segment_of(graph_, came_by);
    const auto enter = [&](ArcId arc) {
      const ArcId road = graph_.original(arc);
      if (!weighted_.allows_class_of(arc) || (!is_forward_ && road != arc)) return;
      if (segment_of(graph_, road) == behind) return;
      if (!graph_.has_turns()) return follow(road, Site{}, {{label, false}, origin});
      const Distance turn = weighted_.cost[arc] - weighted_.cost[road];
      keep(*entries_, road, dijkstra_.cross(arc, label, 0, turn), origin);
    };
    if (is_forward_) {
      for (const ArcId arc : graph_.arcs_from(vertex)) enter(arc);
    } else {
      for (const ArcId arc : graph_.arcs_into(vertex)) enter(arc);
    }
  }

  // Along a road in the search's direction, from a spot on it or else from its end.
  void follow(ArcId road, const Site& from, const Reached& entry) {
    const Site segment = segment_of(graph_, road);
    if (segment.node == segment.other) return;
    size_t limit = 0;
    while (entry.label.distance() > limits_[limit]) ++limit;
    if (segment.shape != 0 || !from.is_node() || weighted_.closures ||
        dijkstra_.cross(road, entry.label.distance(), 0, weighted_.cost[road]) > limits_[limit])
      return follow_by_pieces(road, segment, from, entry, limit);
    if (!strokes_.empty()) stroke(limit, graph_.points[segment.node], graph_.points[segment.other]);
  }

  [[gnu::noinline]] void follow_by_pieces(ArcId road, const Site& spot, const Site& from,
                                          const Reached& entry, size_t limit) {
    poll_(2);
    const Course course(graph_, spot);
    const bool rises = rises_on(graph_, road, spot) == is_forward_;
    const Site begin = from.is_node() ? at(spot, !rises) : from;
    const Distance first = weight_before(graph_, weighted_.cost, road, begin);
    const auto label_at = [&](double fraction) {
      const Distance weight = weight_before(graph_, weighted_.cost, road, at(spot, fraction));
      return dijkstra_.cross(road, entry.label.distance(), std::min(first, weight),
                             std::max(first, weight));
    };
    double done = begin.fraction;
    Point here;
    if (!strokes_.empty())
      here = from.is_node() ? course.point(rises ? 0 : course.last()) : position(graph_, from);
    const auto stroke_to = [&](Point there) {
      stroke(limit, here, there);
      here = there;
    };
    for (size_t step = 1; step <= course.last(); ++step) {
      const size_t index = rises ? step : course.last() - step;
      const double next = course.fraction(index);
      if (!from.is_node() && (rises ? next <= done : next >= done)) continue;
      if (!weighted_.is_open(road, at(spot, done), at(spot, next))) return;
      const Distance label = label_at(next);
      if (step < course.last() && course.node(index) != kNone)
        keep(*nodes_, course.node(index), label, entry.origin);
      for (; label > limits_[limit]; ++limit) {
        if (!strokes_.empty()) {
          done = last_within(done, next, limits_[limit], label_at);
          if (course.point(index).is_known()) stroke_to(course.position_at(done));
        }
        if (limit + 1 == limits_.size()) return;
      }
      if (!strokes_.empty()) stroke_to(course.point(index));
      done = next;
    }
  }

  static Site at(Site segment, double fraction) {
    segment.fraction = float(fraction);
    return segment;
  }

  static double last_within(double inside, double outside, Distance limit, const auto& label_at) {
    for (int halving = 0; halving < 14; ++halving) {
      const double middle = (inside + outside) / 2;
      (label_at(middle) <= limit ? inside : outside) = middle;
    }
    return inside;
  }

  void stroke(size_t limit, Point from, Point to) {
    if (from.is_known() && to.is_known()) strokes_[limit].push_back({from, to});
    if (++stroke_count_ % 4096 == 0)
      budget_.check_memory(2.0 * sizeof(Stroke) * double(stroke_count_));
  }

  MultiSourceDijkstra& dijkstra_;
  const WeightedGraph& weighted_;
  const Graph& graph_;
  const bool is_forward_;
  const Budget& budget_;
  Poll poll_{budget_};
  std::vector<Distance> limits_;
  Lease<Nodes> nodes_{graph_.node_count()};
  Lease<Entries> entries_{graph_.arc_count()};
  std::vector<std::vector<Stroke>> strokes_;
  size_t stroke_count_ = 0;
};

}  // namespace

Isochrone find_isochrone(MultiSourceDijkstra& dijkstra, Span<double> cost_limits,
                         const Budget& budget) {
  return IsochroneSearch(dijkstra, cost_limits, budget).run();
}

}  // namespace byway
