#include "routing/router.hpp"

#include <unordered_map>

#include "ch/query/hub_query.hpp"
#include "ch/query/many_to_many.hpp"
#include "metric/dijkstra.hpp"
#include "routing/passing.hpp"

namespace byway {
namespace {

// Vertices share ranks, so a hierarchy knows the roads of a path but not always their arcs. Of each
// road from `first` on, takes the arc that follows on from the vertex before.
void follow_on(const Graph& graph, std::vector<ArcId>& arcs, size_t first, VertexId at) {
  for (size_t i = first; i < arcs.size(); at = graph.head[arcs[i++]]) {
    if (graph.tail[arcs[i]] == at) continue;
    arcs[i] = graph.original(arcs[i]);
    const auto onward = graph.arcs_from(at);
    const auto same =
        std::ranges::find(onward, arcs[i], [&](ArcId arc) { return graph.original(arc); });
    if (same == onward.end()) graph.file.require(false, "index", "has an impossible path");
    arcs[i] = *same;
  }
}

// Ties let a hierarchy take a loop that costs nothing, though it may in the graph's other costs.
// Only the arcs from `first` up to `last` are travelled whole.
void cut_free_loops(const WeightedGraph& weighted, std::vector<ArcId>& arcs, size_t first,
                    size_t last) {
  const auto is_free = [&](ArcId arc) { return weighted.cost.weights[arc] == 0; };
  if (std::count_if(arcs.begin() + first, arcs.begin() + last, is_free) == 0) return;
  std::unordered_map<VertexId, size_t> left_at;  // in the present run of free arcs
  size_t kept = first;
  for (size_t i = first; i < last; ++i) {
    const ArcId arc = arcs[kept++] = arcs[i];
    if (!is_free(arc)) {
      if (!left_at.empty()) left_at.clear();
      continue;
    }
    left_at[weighted.graph.tail[arc]] = kept - 1;
    const auto loop = left_at.find(weighted.graph.head[arc]);
    if (loop == left_at.end()) continue;
    for (const size_t start = loop->second; kept > start;)
      left_at.erase(weighted.graph.tail[arcs[--kept]]);
  }
  arcs.erase(arcs.begin() + kept, arcs.begin() + last);
}

void tidy(const WeightedGraph& weighted, const Approaches& ends, std::vector<ArcId>& arcs) {
  const auto& [leaving, reaching] = ends.anchors;
  if (arcs.empty() || (arcs.size() == 1 && arcs[0] == ends.join.arc)) return;
  const auto used = std::ranges::find(leaving, arcs[0], &Anchor::arc);
  const size_t first = used != leaving.end();
  if (weighted.graph.has_turns())
    follow_on(weighted.graph, arcs, first, first ? used->vertex : leaving[0].vertex);
  cut_free_loops(weighted, arcs, first,
                 arcs.size() - (arcs.size() > first && reaching[0].arc != kNone));
}

void costs_by_hubs(const WeightedGraph& weighted, const Hierarchy& hierarchy, Span<Site> starts,
                   Span<Site> ends, const Budget& budget, double* costs) {
  constexpr size_t kAhead = 8, kGrain = 4096;
  parallel_for(starts.size(), kGrain, 0, [&](size_t first, size_t last, unsigned) {
    budget.check();
    HubQuery query(hierarchy);
    std::array<Approaches, kAhead> coming;
    for (size_t i = first; i < last + kAhead; ++i) {
      Approaches& approaches = coming[i % kAhead];
      if (const size_t due = i - kAhead; i >= first + kAhead) {
        const Distance walks = weighted.cost.walks(starts[due], ends[due]);
        costs[due] = weighted.cost.scale.value(query.run(approaches) + walks);
      }
      query.prefetch_labels(coming[(i + kAhead / 2) % kAhead]);
      if (i >= last) continue;
      weighted.find_approaches(starts[i], ends[i], approaches);
      query.prefetch_offsets(approaches);
    }
  });
}

}  // namespace

Router::Router(const View& view, Method method, size_t searches, const Budget& budget)
    : view_(view), weighted_(view.weighted()), budget_(budget) {
  const auto& stored = view.stored();
  if (method == Method::kDijkstra) return;
  if (!view.needs_customizing() && !weighted_.filter.is_open() && !stored.restricted) return;
  const bool prefers_hierarchy = view.indexes().prefers_hierarchy(searches);
  if (view.needs_customizing()) view.indexes().count_searches(searches);
  if (prefers_hierarchy && (method == Method::kHierarchy || view.needs_customizing())) {
    hierarchy_ = view.hierarchy(budget);
    if (Climb::suits(*hierarchy_)) {
      query_.emplace<TransitNodeQuery>(weighted_, *hierarchy_, budget);
    } else {
      query_.emplace<BidirectionalQuery>(weighted_, *hierarchy_, budget);
    }
    return;
  }
  if (view.needs_customizing()) {
    hierarchy_ = view.indexes().lower_bound(budget);
    query_.emplace<AStarSearch>(weighted_, *hierarchy_, budget);
    return;
  }
  view.indexes().count_searches(searches);
  query_.emplace<BidirectionalQuery>(weighted_, stored.general(), budget,
                                     method == Method::kLandmarks ? &*stored.landmarks : nullptr);
}

Router::~Router() {
  if (const auto* query = std::get_if<AStarSearch>(&query_))
    view_.indexes().count_settled(query->settled_count());
}

Distance Router::distance(const Site& from, const Site& to, std::vector<ArcId>* arcs) {
  weighted_.find_approaches(from, to, ends_);
  return std::min(distance(ends_, arcs) + weighted_.cost.walks(from, to), kInfinity);
}

Distance Router::distance(const Approaches& ends, std::vector<ArcId>* arcs) {
  const auto run = [&](auto& query) {
    const Distance distance = query.run(ends);
    if (arcs) {
      query.append_path(*arcs);
      tidy(weighted_, ends, *arcs);
    }
    return distance;
  };
  if (auto* query = std::get_if<TransitNodeQuery>(&query_)) return run(*query);
  if (auto* query = std::get_if<BidirectionalQuery>(&query_)) return run(*query);
  if (auto* query = std::get_if<AStarSearch>(&query_)) return run(*query);
  budget_.check();
  return dijkstra_between(weighted_, ends, budget_, arcs);
}

Route Router::through(Span<Site> sites) {
  constexpr size_t kUsualArcs = 512;
  Route route;
  size_t arc_count = 0;
  for (size_t i = 1; i < sites.size(); ++i) {
    Leg leg{sites[i - 1], sites[i], {}};
    leg.arcs.reserve(kUsualArcs);
    if (distance(leg.from, leg.to, &leg.arcs) >= kInfinity) break;
    budget_.check_memory(kBytesOfAnArc * double(arc_count += leg.arcs.size()));
    route.push_back(std::move(leg));
  }
  return route;
}

Route Router::passing(Span<Site> sites) {
  const auto search = [&](const Site& from, const Site& to, const Approaches& ends, Progress at,
                          Leg* leg) -> Progress {
    if (leg) *leg = {from, to, {}};
    return {at.cost + distance(ends, leg ? &leg->arcs : nullptr), 0};
  };
  Route route;
  Passages(weighted_, sites, kForward).drive({0, 0}, search, budget_, route);
  return route;
}

void pair_costs(const View& view, Method method, Span<Site> starts, Span<Site> ends,
                const Budget& budget, double* costs) {
  assert(starts.size() == ends.size());
  if (const auto labelled = method == Method::kDijkstra
                                ? nullptr
                                : view.indexes().hub_labels_for(starts.size(), budget))
    return costs_by_hubs(view.weighted(), *labelled, starts, ends, budget, costs);
  if (method == Method::kHierarchy && !view.indexes().prefers_hierarchy(starts.size()))
    method = Method::kLandmarks;
  // In the order of their starts, successive searches find half their memory in the cache.
  std::vector<uint64_t> order(starts.size());
  for (size_t i = 0; i < starts.size(); ++i) order[i] = uint64_t(starts[i].node) << 32 | i;
  std::ranges::sort(order);
  const size_t grain = method == Method::kDijkstra ? searches_in_a_task(view.graph()) : 512;
  parallel_for(starts.size(), grain, 0, [&](size_t first, size_t last, unsigned) {
    Router router(view, method, starts.size() - first, budget);
    for (const uint64_t entry : std::span(order).subspan(first, last - first)) {
      const auto i = uint32_t(entry);
      costs[i] = view.weighted().cost.scale.value(router.distance(starts[i], ends[i]));
    }
  });
}

void matrix_costs(const View& view, Method method, Span<Site> starts, Span<Site> ends,
                  const Budget& budget, double* costs) {
  const WeightedGraph& weighted = view.weighted();
  const Scale scale = weighted.cost.scale;
  const size_t columns = ends.size(), cells = starts.size() * columns;
  const auto sweep = [&](const Hierarchy& hierarchy) {
    for_each_distance(weighted, hierarchy, starts, ends, budget,
                      [=](size_t row, size_t column, Distance distance) {
                        costs[row * columns + column] = scale.value(distance);
                      });
  };
  // Filtering the search spaces of a few places is quicker than filtering the whole hierarchy.
  constexpr size_t kFewCells = 8;
  const size_t places = starts.size() + columns;
  const auto& restricted = view.stored().restricted;
  if (method == Method::kDijkstra ||
      (!view.needs_customizing() && !weighted.filter.is_open() && !restricted)) {
    dijkstra_matrix(weighted, starts, ends, budget, costs);
  } else if (!view.needs_customizing() && restricted && restricted->core == 0 &&
             cells > kFewCells && !view.indexes().prefers_hierarchy(places)) {
    view.indexes().count_searches(places);
    sweep(*restricted);
  } else if (view.indexes().prefers_hierarchy(cells)) {
    if (view.needs_customizing()) view.indexes().count_searches(places);
    sweep(*view.hierarchy(budget));
  } else {
    Router router(view, Method::kLandmarks, cells, budget);
    for (size_t cell = 0; cell < cells; ++cell) {
      costs[cell] = scale.value(router.distance(starts[cell / columns], ends[cell % columns]));
    }
  }
}

}  // namespace byway
