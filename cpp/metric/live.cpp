#include "metric/live.hpp"

#include <map>

namespace byway {
namespace {

// What a row names of an original arc: one piece of its course, or all of it.
struct Stretch {
  ArcId arc;
  uint32_t piece = kNone;
};

// A row for two junctions means the segment on which they are neighbours. It may stand for a longer
// road only if no other street joins them. `edge` is the one that the row names too, or kNone.
void find_between_junctions(const Graph& graph, NodeId source, NodeId target, uint32_t edge,
                            std::vector<Stretch>& found) {
  const auto leads_to = [&](ArcId arc, NodeId node) {
    return graph.head_node(arc) == node && (edge == kNone || graph.arc_edge[arc] == edge);
  };
  for (const ArcId arc : graph.arcs_from(graph.starts_of(source))) {
    if (leads_to(arc, target)) found.push_back({arc});
  }
  if (found.empty() || !graph.has_inner_nodes()) return;
  const auto is_longer = [&](Stretch one) { return graph.shape_of(one.arc) != 0; };
  const ArcId first = found.front().arc;
  bool is_only_road = std::ranges::all_of(
      found, [&](Stretch one) { return graph.shape_of(one.arc) == graph.shape_of(first); });
  for (const ArcId arc : graph.arcs_from(graph.starts_of(target))) {
    if (leads_to(arc, source) && graph.arc_edge[arc] != graph.arc_edge[first]) is_only_road = false;
  }
  if (!is_only_road) std::erase_if(found, is_longer);
}

void find_between(const Graph& graph, NodeId source, NodeId target, uint32_t edge,
                  std::vector<Stretch>& found) {
  const Site from = site_of(graph, source), to = site_of(graph, target);
  if (from.is_node() && to.is_node())
    return find_between_junctions(graph, source, target, edge, found);
  const Site& inner = from.is_node() ? to : from;
  const Course course(graph, inner);
  const size_t at = course.piece_at(inner.fraction);
  for (size_t piece = std::max<size_t>(at, 1) - 1; piece <= at; ++piece) {
    for (const bool is_rising : {false, true}) {
      if (course.node(piece + !is_rising) != source || course.node(piece + is_rising) != target)
        continue;
      for_each_arc_on(graph, inner, is_rising, [&](ArcId arc) {
        if (graph.original(arc) == arc && (edge == kNone || graph.arc_edge[arc] == edge))
          found.push_back({arc, uint32_t(piece)});
      });
    }
  }
}

// The new weights of one cost's roads.
class LiveCost {
 public:
  LiveCost(const Graph& graph, const Cost& base) : graph_(graph), base_(base) {}

  void set(Stretch stretch, double value) {
    if (roads_.empty()) roads_.assign(graph_.arc_count(), NAN);
    const double units = std::round(base_.scale.exact_units(value));
    if (stretch.piece == kNone) {
      roads_[stretch.arc] = units;
      if (!pieces_.empty()) {
        pieces_.erase(stretch.arc);
        live_.pieces.erase(stretch.arc);
      }
      return;
    }
    auto& pieces = pieces_[stretch.arc];
    if (pieces.empty()) {
      const Course course(graph_, segment_of(graph_, stretch.arc));
      const double road =
          std::isnan(roads_[stretch.arc]) ? double(base_[stretch.arc]) : roads_[stretch.arc];
      for (size_t i = 0; i <= course.last(); ++i)
        pieces.push_back(std::round(road * course.fraction(i)));
      std::adjacent_difference(pieces.begin(), pieces.end(), pieces.begin());
      live_.pieces[stretch.arc].assign(course.last(), !std::isnan(roads_[stretch.arc]));
    }
    pieces[stretch.piece + 1] = units;
    live_.pieces[stretch.arc][stretch.piece] = true;
  }

  // Null if nothing was set.
  std::shared_ptr<const Cost> finish(Shares& shares, LiveRoads& live) {
    if (roads_.empty()) return nullptr;
    shares = std::move(pieces_);
    for (auto& [arc, pieces] : shares) {
      std::partial_sum(pieces.begin(), pieces.end(), pieces.begin());
      roads_[arc] = pieces.back();
      for (double& share : pieces) share /= std::max(1.0, roads_[arc]);
    }
    Reweighing reweighing(graph_, base_);
    live = std::move(live_);
    live.is_set.resize(graph_.arc_count());
    for (const ArcId arc : graph_.arcs()) {
      const double road = roads_[graph_.original(arc)];
      if (std::isnan(road)) continue;
      reweighing.set_road(arc, road);
      live.is_set[arc] = true;
    }
    const auto cost = reweighing.finish();
    cost->shares = shares.empty() ? nullptr : &shares;
    cost->live = &live;
    return cost;
  }

 private:
  const Graph& graph_;
  const Cost& base_;
  std::vector<double> roads_;
  Shares pieces_;  // a zero, and then the weight of each piece
  LiveRoads live_;
};

double length_of(const Metrics& metrics, uint32_t cost, Stretch stretch) {
  const Course course(metrics.graph, segment_of(metrics.graph, stretch.arc));
  const size_t first = stretch.piece == kNone ? 0 : stretch.piece;
  const size_t last = stretch.piece == kNone ? course.last() : first + 1;
  if (cost == kNone) return course.metres(first, last);
  const Cost& lengths = metrics.costs[cost];
  return lengths.scale.value(lengths[stretch.arc]) *
         (course.fraction(last) - course.fraction(first));
}

// An edge's value is shared out among its segments as its cost in the file is.
void share_out(const Graph& graph, const Cost& base, Span<Stretch> stretches, double value,
               LiveCost& live_cost) {
  std::map<Site, double> weights;
  for (const auto [arc, piece] : stretches) weights.emplace(segment_of(graph, arc), base[arc]);
  double whole = 0;
  for (const auto& [segment, weight] : weights) whole += weight;
  for (const Stretch stretch : stretches) {
    const double weight = weights[segment_of(graph, stretch.arc)];
    live_cost.set(stretch, value * (whole > 0 ? weight / whole : 1 / double(weights.size())));
  }
}

void close(const Graph& graph, Stretch stretch, Closures& closures) {
  const NodeId from = graph.tail_node(stretch.arc);
  const Site segment = segment_of(graph, stretch.arc);
  if (stretch.piece != kNone) return closures.close(segment, stretch.piece, from == segment.node);
  for (const ArcId arc : graph.arcs_from(graph.vertices_of(from))) {
    if (graph.original(arc) == stretch.arc) closures.close(arc);
  }
}

}  // namespace

LiveMetrics::LiveMetrics(const Metrics& base, const Groups& of_edges, const LiveRows& rows)
    : Metrics(base),
      closures(graph),
      fits(rows.edges.size()),
      shares_(costs.size()),
      roads_(costs.size()) {
  std::vector<LiveCost> live_costs;
  for (const Cost& cost : base.costs) live_costs.emplace_back(graph, cost);
  std::vector<Stretch> stretches;
  for (size_t row = 0; row < fits.size(); ++row) {
    const uint32_t edge = rows.edges[row];
    const bool has_nodes = rows.sources[row] != kNone;
    stretches.clear();
    if (has_nodes) {
      find_between(graph, NodeId(rows.sources[row]), NodeId(rows.targets[row]), edge, stretches);
    } else {
      for (const uint32_t arc : of_edges.of(edge)) {
        if (graph.original(ArcId(arc)) == arc) stretches.push_back({ArcId(arc)});
      }
    }
    fits[row] = !stretches.empty();
    for (const Stretch stretch : stretches) {
      if (rows.is_closed[row]) close(graph, stretch, closures);
      if (rows.paces.empty() || std::isnan(rows.paces[row])) continue;
      const double time = length_of(base, rows.length, stretch) * rows.paces[row];
      if (std::isnan(time)) {
        fits[row] = false;
      } else {
        live_costs[rows.timed].set(stretch, time);
      }
    }
    for (size_t cost = 0; cost < costs.size(); ++cost) {
      if (rows.values[cost].empty() || std::isnan(rows.values[cost][row])) continue;
      const double value = rows.values[cost][row];
      if (!has_nodes && stretches.size() > 1) {
        share_out(graph, base.costs[cost], stretches, value, live_costs[cost]);
      } else {
        for (const Stretch stretch : stretches) live_costs[cost].set(stretch, value);
      }
    }
  }
  for (size_t cost = 0; cost < costs.size(); ++cost) {
    changed.push_back(live_costs[cost].finish(shares_[cost], roads_[cost]));
    if (changed.back()) costs[cost] = *changed.back();
  }
}

}  // namespace byway
