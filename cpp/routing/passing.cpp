#include "routing/passing.hpp"

#include <map>

#include "routing/router.hpp"

namespace byway {
namespace {

// One way to pass a site: after any of its arrivals, the same departures follow. Closures are not
// heeded yet.
struct Passage {
  std::vector<Anchor> arrivals, departures;
  Distance distance = kInfinity;  // from the start
  size_t before = 0;              // the passage of the site before
};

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

std::vector<Passage> passages_of(const WeightedGraph& weighted, const Site& site) {
  const Graph& graph = weighted.graph;
  std::vector<Passage> passages;
  std::map<std::pair<ArcId, VertexId>, size_t> known;
  for (const Anchor& in : arcs_at(weighted, site, kBackward)) {
    const auto [entry, is_new] = known.try_emplace(
        {graph.original(in.arc), graph.onward(graph.head[in.arc])}, passages.size());
    if (is_new) passages.push_back({{}, departures_after(weighted, site, in.arc)});
    passages[entry->second].arrivals.push_back(in);
  }
  return passages;
}

// Sites in a row that coincide are passed as one.
struct Waypoint {
  Site site;
  size_t count;
  std::vector<Passage> passages;
};

std::vector<Waypoint> waypoints_of(const WeightedGraph& weighted, Span<Site> sites) {
  std::vector<Waypoint> waypoints;
  for (const Site& site : sites) {
    if (waypoints.empty() || !coincide(waypoints.back().site, site))
      waypoints.push_back({site, 0, {}});
    if (!waypoints.back().site.has_heading()) waypoints.back().site = site;
    ++waypoints.back().count;
  }
  const auto anchors = [&](const Site& end, Direction direction) {
    return end.is_at_vertices() ? weighted.anchors(end, direction)
                                : arcs_at(weighted, end, direction);
  };
  for (auto& [site, count, passages] : waypoints) {
    if (&site == &waypoints.front().site) {
      passages = {{{}, anchors(site, kForward)}};
    } else if (&site == &waypoints.back().site) {
      passages = {{anchors(site, kBackward), {}}};
    } else {
      passages = passages_of(weighted, site);
    }
  }
  return waypoints;
}

Approaches between(const WeightedGraph& weighted, const Waypoint& from, size_t left,
                   const Waypoint& to, size_t reached) {
  const Graph& graph = weighted.graph;
  Approaches ends{{from.passages[left].departures, to.passages[reached].arrivals}, {}, {}};
  for (const Anchor& out : ends.anchors[kForward]) {
    const auto is_the_same = [&](const Anchor& in) {
      return in.arc != kNone && graph.original(in.arc) == graph.original(out.arc) &&
             graph.onward(graph.head[in.arc]) == graph.onward(out.vertex);
    };
    if (out.arc == kNone || std::ranges::none_of(ends.anchors[kBackward], is_the_same) ||
        !weighted.leads_on(out.arc, from.site, to.site))
      continue;
    ends.joining.push_back(out.arc);
    const Distance distance = weighted.weight_between(out, to.site);
    if (distance < ends.join.distance) ends.join = {distance, out.arc};
  }
  for (const Direction side : {kForward, kBackward}) {
    std::erase_if(ends.anchors[side], [&](const Anchor& at) {
      return at.arc != kNone &&
             !weighted.is_open(at.arc, (side == kForward ? from : to).site, side);
    });
  }
  return ends;
}

}  // namespace

Route pass_through(const WeightedGraph& weighted, Span<Site> sites, Distance at_start,
                   const LegSearch& search, const Budget& budget) {
  auto waypoints = waypoints_of(weighted, sites);
  waypoints[0].passages[0].distance = at_start;
  const auto drive = [&](size_t to, size_t left, size_t reached, std::vector<ArcId>* arcs) {
    const Waypoint& from = waypoints[to - 1];
    return search({from.site, waypoints[to].site, {}},
                  between(weighted, from, left, waypoints[to], reached),
                  from.passages[left].distance, arcs);
  };
  for (size_t i = 1; i < waypoints.size(); ++i) {
    for (size_t left = 0; left < waypoints[i - 1].passages.size(); ++left) {
      const Distance so_far = waypoints[i - 1].passages[left].distance;
      for (size_t reached = 0; reached < waypoints[i].passages.size(); ++reached) {
        Passage& passage = waypoints[i].passages[reached];
        if (so_far >= passage.distance) continue;
        const Distance distance = drive(i, left, reached, nullptr);
        if (distance < passage.distance) passage.distance = distance, passage.before = left;
      }
    }
  }
  if (waypoints.back().passages[0].distance >= kInfinity) return {};

  Route route;
  size_t arc_count = 0;
  for (size_t i = waypoints.size() - 1, reached = 0;; --i) {
    const Waypoint& to = waypoints[i];
    route.insert(route.end(), to.count - 1, {to.site, to.site, {}});
    if (i == 0) break;
    const size_t left = to.passages[reached].before;
    Leg& leg = route.emplace_back(Leg{waypoints[i - 1].site, to.site, {}});
    drive(i, left, reached, &leg.arcs);
    budget.check_memory(kBytesOfAnArc * double(arc_count += leg.arcs.size()));
    reached = left;
  }
  std::ranges::reverse(route);
  return route;
}

}  // namespace byway
