#include "routing/passing.hpp"

#include <map>

#include "routing/router.hpp"

namespace byway {
namespace {

std::vector<Anchor> departures_after(const WeightedGraph& weighted, const Site& site, ArcId in) {
  const Graph& graph = weighted.graph;
  const VertexId onward = graph.onward(graph.head[in]);
  if (!site.is_node()) return {{onward, in, weighted.anchor_on(in, site, kForward).offset}};
  std::vector<Anchor> ahead, back;
  for (const ArcId out : graph.arcs_from(onward)) {
    if (!weighted.allows_class_of(out)) continue;
    const bool is_back = segment_of(graph, out) == segment_of(graph, in);
    (is_back ? back : ahead).push_back(weighted.anchor_on(out, site, kForward));
  }
  if (ahead.empty()) ahead = back;
  std::erase_if(ahead, [&](const Anchor& out) {
    return site.has_heading() && !fits_heading(graph, out.arc, site, kForward);
  });
  return ahead;
}

std::vector<Anchor> arcs_at(const WeightedGraph& weighted, const Site& site, Direction direction) {
  std::vector<Anchor> found;
  weighted.for_each_arc_at(site, direction, [&](ArcId arc) {
    found.push_back(weighted.anchor_on(arc, site, direction));
  });
  return found;
}

auto passages_of(const WeightedGraph& weighted, const Site& site) {
  const Graph& graph = weighted.graph;
  std::vector<Passages::Passage> passages;
  std::map<std::pair<ArcId, VertexId>, size_t> known;
  for (const Anchor& in : arcs_at(weighted, site, kBackward)) {
    const auto [entry, is_new] = known.try_emplace(
        {graph.original(in.arc), graph.onward(graph.head[in.arc])}, passages.size());
    if (is_new) passages.push_back({{departures_after(weighted, site, in.arc)}});
    passages[entry->second].anchors[kBackward].push_back(in);
  }
  return passages;
}

}  // namespace

Passages::Passages(const WeightedGraph& weighted, Span<Site> sites, Direction direction)
    : weighted_(weighted), direction_(direction), walks_{sites.front().walk, sites.back().walk} {
  for (const Site& site : to_vector(sites, &Site::on_road)) {
    if (waypoints.empty() || !coincide(waypoints.back().site, site))
      waypoints.push_back({site, 0, {}});
    if (!waypoints.back().site.has_heading()) waypoints.back().site = site;
    ++waypoints.back().count;
  }
  for (auto& [site, count, passages] : waypoints) {
    const bool is_first = &site == &waypoints.front().site;
    if (!is_first && &site != &waypoints.back().site) {
      passages = passages_of(weighted, site);
      continue;
    }
    const Direction side = is_first ? direction : opposite(direction);
    passages.emplace_back().anchors[side] =
        site.is_at_vertices() ? weighted.anchors(site, side) : arcs_at(weighted, site, side);
  }
  waypoints.front().site.walk = walks_[0], waypoints.back().site.walk = walks_[1];
}

Approaches Passages::between(size_t to, size_t left, size_t reached) const {
  const Graph& graph = weighted_.graph;
  std::array<Site, 2> sites;
  Approaches ends;
  for (const Direction side : {kForward, kBackward}) {
    const Waypoint& end = waypoints[to - (side == direction_)];
    sites[side] = end.site.on_road();
    ends.anchors[side] = end.passages[side == direction_ ? left : reached].anchors[side];
  }
  for (const Anchor& out : ends.anchors[kForward]) {
    const auto is_the_same = [&](const Anchor& in) {
      return in.arc != kNone && graph.original(in.arc) == graph.original(out.arc) &&
             graph.onward(graph.head[in.arc]) == graph.onward(out.vertex);
    };
    if (out.arc == kNone || std::ranges::none_of(ends.anchors[kBackward], is_the_same) ||
        !weighted_.leads_on(out.arc, sites[0], sites[1]))
      continue;
    ends.joining.push_back(out.arc);
    const Distance distance = weighted_.weight_between(out, sites[1]);
    if (distance < ends.join.distance) ends.join = {distance, out.arc};
  }
  for (const Direction side : {kForward, kBackward}) {
    std::erase_if(ends.anchors[side], [&](const Anchor& at) {
      return at.arc != kNone && !weighted_.is_open(at.arc, sites[side], side);
    });
  }
  return ends;
}

void Passages::spread(Route& route) const {
  for (size_t i = waypoints.size(); i-- > 0;)
    route.insert(route.begin() + i, waypoints[i].count - 1,
                 {waypoints[i].site, waypoints[i].site, {}});
  if (direction_ == kBackward) std::ranges::reverse(route);
  for (Leg& leg : route) leg.from.walk = leg.to.walk = {};
  route.front().from.walk = walks_[direction_], route.back().to.walk = walks_[opposite(direction_)];
}

Progress Passages::drive(Progress origin, const Search& search, const Budget& budget,
                         Route& route) {
  waypoints[0].passages[0].progress = origin;
  const auto drive = [&](size_t to, size_t left, size_t reached, Leg* leg) {
    const Waypoint& from = waypoints[to - 1];
    return search(from.site, waypoints[to].site, between(to, left, reached),
                  from.passages[left].progress, leg);
  };
  for (size_t i = 1; i < waypoints.size(); ++i) {
    for (size_t left = 0; left < waypoints[i - 1].passages.size(); ++left) {
      for (size_t reached = 0; reached < waypoints[i].passages.size(); ++reached) {
        Passage& passage = waypoints[i].passages[reached];
        if (!(waypoints[i - 1].passages[left].progress < passage.progress)) continue;
        const Progress there = drive(i, left, reached, nullptr);
        if (there < passage.progress) passage.progress = there, passage.before = left;
      }
    }
  }
  if (!waypoints.back().passages[0].progress.is_reached()) return {};
  route.resize(waypoints.size() - 1);
  for (size_t i = route.size(), reached = 0, arc_count = 0; i > 0; --i) {
    const size_t left = waypoints[i].passages[reached].before;
    drive(i, left, std::exchange(reached, left), &route[i - 1]);
    budget.check_memory(kBytesOfAnArc * double(arc_count += route[i - 1].arcs.size()));
  }
  spread(route);
  return waypoints.back().passages[0].progress;
}

}  // namespace byway
