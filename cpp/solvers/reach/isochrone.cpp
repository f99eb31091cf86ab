// All that lies within some cost limits of the nearest origin: the nodes, and the ground round the
// roads, up to the spot on each at which the limit is reached. One search serves all the limits.
#include "solvers/reach/areas.hpp"
#include "solvers/reach/methods.hpp"

namespace byway {
namespace {

class IsochroneSearch {
 public:
  IsochroneSearch(RoadSearch& search, Span<double> cost_limits)
      : search_(search), strokes_(graph_.points.empty() ? 0 : cost_limits.size()) {
    for (const double limit : cost_limits) limits_.push_back(search.cost_within(limit));
  }

  Isochrone run(Span<Site> origins) {
    search_.run([&] {
      search_.labels.clear();
      nodes_->clear();
      entries_->clear();
      for (auto& of_limit : strokes_) of_limit.clear();
      std::vector<uint32_t> origin_of;  // each label
      for (uint32_t origin = 0; origin < origins.size(); ++origin) {
        set_out(origins[origin], origin);
        origin_of.resize(search_.labels.size(), origin);
      }
      while (search_.frontier().cost <= limits_.back()) {
        const uint32_t label = search_.settle(), origin = origins.size() > 1 ? origin_of[label] : 0;
        if (origins.size() > 1) origin_of.resize(search_.labels.size(), origin);
        pass(search_.labels[label], origin);
      }
      for (const ArcId road : entries_->touched()) {
        const Entry entry = (*entries_)[road];
        follow(road, Site{}, {entry.cost.distance(), entry.now}, entry.origin);
      }
      return limits_.back();
    });
    Isochrone found{{}, {}, {}, areas_of(strokes_, budget_)};
    for (const NodeId node : nodes_->touched()) {
      found.nodes.push_back(node);
      found.costs.push_back(search_.value_of((*nodes_)[node].cost.distance()));
      found.origins.push_back((*nodes_)[node].origin);
    }
    return found;
  }

 private:
  struct Reached {
    SettlingLabel cost;
    uint32_t origin;
  };
  struct Entry : Reached {
    Moment now;
  };
  struct Nodes : Sparse<Reached, NodeId> {};
  struct Entries : Sparse<Entry, ArcId> {};

  void keep(NodeId node, Progress at, uint32_t origin) {
    const SettlingLabel known = (*nodes_)[node].cost;
    if (at.cost > limits_.back() || at.cost >= known.distance()) return;
    (known.is_reached() ? nodes_->again(node) : nodes_->touch(node)) = {{at.cost, false}, origin};
  }
  void keep(ArcId road, Progress at, uint32_t origin) {
    const Entry& known = (*entries_)[road];
    if (at.cost > limits_.back() || !(at < Progress{known.cost.distance(), known.now})) return;
    Entry& entry = known.cost.is_reached() ? entries_->again(road) : entries_->touch(road);
    entry = {{{at.cost, false}, origin}, at.now};
  }

  void set_out(const Site& site, uint32_t origin) {
    search_.set_out(site);
    const Progress on_road = search_.walk(search_.origin, site);
    if (on_road.cost > limits_.back()) return;
    if (const NodeId node = node_at(graph_, site); node != kNone) keep(node, on_road, origin);
    if (!strokes_.empty())
      stroke(limit_of(on_road), position(graph_, site), position(graph_, site));
    if (site.is_at_vertices()) return;
    weighted_.for_each_arc_at(site, search_.direction, [&](ArcId arc) {
      if (graph_.original(arc) == arc) follow(arc, site, on_road, origin);
    });
  }

  // Notes the junction, and when each of its roads is entered, after any turn.
  [[gnu::flatten]] void pass(const auto& reached, uint32_t origin) {
    const VertexId vertex = reached.state;
    const Progress here = reached.label;
    const NodeId node = graph_.node_of(vertex);
    if (is_forward_ || vertex < *graph_.starts_of(node).end()) keep(node, here, origin);
    if (strokes_.empty() && !graph_.has_inner_nodes()) return;
    const Site behind = reached.parent == kNone ? Site{} : segment_of(graph_, reached.step);
    const auto enter = [&](ArcId arc) {
      const ArcId road = graph_.original(arc);
      if (!weighted_.allows_class_of(arc) || (!is_forward_ && road != arc)) return;
      if (segment_of(graph_, road) == behind) return;
      if (!graph_.has_turns()) return follow(road, Site{}, here, origin);
      const Progress entry =
          road == arc ? here : search_.extend(here, arc, {}, search_.after_turn(arc));
      search_.fronts ? follow(road, Site{}, entry, origin) : keep(road, entry, origin);
    };
    if (is_forward_) {
      for (const ArcId arc : graph_.arcs_from(vertex)) enter(arc);
    } else {
      for (const ArcId arc : graph_.arcs_into(vertex)) enter(arc);
    }
  }

  // Along a road in the search's direction, from a spot on it or else from its end.
  void follow(ArcId road, const Site& from, Progress entry, uint32_t origin) {
    const Site segment = segment_of(graph_, road);
    if (segment.node == segment.other || entry.cost > limits_.back()) return;
    const size_t limit = limit_of(entry);
    if (segment.shape != 0 || !from.is_node() || weighted_.closures ||
        search_.extend(entry, road).cost > limits_[limit])
      return follow_by_pieces(road, segment, from, entry, origin, limit);
    if (!strokes_.empty()) stroke(limit, graph_.points[segment.node], graph_.points[segment.other]);
  }

  [[gnu::noinline]] void follow_by_pieces(ArcId road, const Site& spot, const Site& from,
                                          Progress entry, uint32_t origin, size_t limit) {
    poll_(2);
    const Course course(graph_, spot);
    const bool rises = rises_on(graph_, road, spot) == is_forward_;
    const Site begin = from.is_node() ? at(spot, !rises) : from;
    const Traveller::Mark first = search_.mark(road, begin, kForward);
    const auto progress_at = [&](double fraction) {
      const Traveller::Mark other = search_.mark(road, at(spot, fraction), kForward);
      return is_forward_ ? search_.extend(entry, road, first, other)
                         : search_.extend(entry, road, other, first);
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
      const Progress there = progress_at(next);
      if (step < course.last() && course.node(index) != kNone)
        keep(course.node(index), there, origin);
      for (; there.cost > limits_[limit]; ++limit) {
        if (!strokes_.empty()) {
          done = last_within(done, next, limits_[limit], progress_at);
          if (course.point(index).is_known()) stroke_to(course.position_at(done));
        }
        if (limit + 1 == limits_.size()) return;
      }
      if (!strokes_.empty()) stroke_to(course.point(index));
      done = next;
    }
  }

  // The first that it lies within; there must be one.
  size_t limit_of(Progress at) const {
    size_t limit = 0;
    while (at.cost > limits_[limit]) ++limit;
    return limit;
  }

  static Site at(Site segment, double fraction) {
    segment.fraction = float(fraction);
    return segment;
  }

  static double last_within(double inside, double outside, Distance limit,
                            const auto& progress_at) {
    for (int halving = 0; halving < 14; ++halving) {
      const double middle = (inside + outside) / 2;
      (progress_at(middle).cost <= limit ? inside : outside) = middle;
    }
    return inside;
  }

  void stroke(size_t limit, Point from, Point to) {
    if (from.is_known() && to.is_known()) strokes_[limit].push_back({from, to});
    if (++stroke_count_ % 4096 == 0)
      budget_.check_memory(2.0 * sizeof(Stroke) * double(stroke_count_));
  }

  RoadSearch& search_;
  const WeightedGraph& weighted_ = search_.weighted;
  const Graph& graph_ = weighted_.graph;
  const bool is_forward_ = search_.direction == kForward;
  const Budget& budget_ = search_.budget;
  Poll poll_{budget_};
  std::vector<Distance> limits_;
  Lease<Nodes> nodes_{graph_.node_count()};
  Lease<Entries> entries_{graph_.arc_count()};
  std::vector<std::vector<Stroke>> strokes_;
  size_t stroke_count_ = 0;
};

}  // namespace

Isochrone find_isochrone(RoadSearch& search, Span<Site> origins, Span<double> cost_limits) {
  return IsochroneSearch(search, cost_limits).run(origins);
}

}  // namespace byway
