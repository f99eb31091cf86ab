// All that lies within some cost limits of the nearest origin. One search serves all the limits.
#include "solvers/reach/coverage.hpp"

namespace byway {
namespace {

class IsochroneSearch {
 public:
  IsochroneSearch(RoadSearch& search, Span<double> cost_limits)
      : search_(search),
        coverage_(weighted_, search.direction,
                  to_vector(cost_limits, [&](double limit) { return search.cost_within(limit); }),
                  false, search.budget) {}

  Isochrone run(Span<Site> origins) {
    search_.run([&] {
      search_.labels.clear();
      coverage_.clear();
      entries_->clear();
      std::vector<uint32_t> origin_of;  // each label
      for (uint32_t origin = 0; origin < origins.size(); ++origin) {
        set_out(origins[origin], origin);
        origin_of.resize(search_.labels.size(), origin);
      }
      while (search_.frontier().cost <= coverage_.limits.back()) {
        const uint32_t label = search_.settle(), origin = origins.size() > 1 ? origin_of[label] : 0;
        if (origins.size() > 1) origin_of.resize(search_.labels.size(), origin);
        pass(search_.labels[label], origin);
      }
      for (const ArcId road : entries_->touched()) {
        const Entry entry = (*entries_)[road];
        follow(road, Site{}, {entry.cost.distance(), entry.now}, entry.origin);
      }
      return coverage_.limits.back();
    });
    return coverage_.result([&](Distance cost) { return search_.value_of(cost); });
  }

 private:
  struct Entry {
    SettlingLabel cost;
    uint32_t origin;
    Moment now;
  };
  struct Entries : Sparse<Entry, ArcId> {};

  void keep(ArcId road, Progress at, uint32_t origin) {
    const Entry& known = (*entries_)[road];
    if (at.cost > coverage_.limits.back() || !(at < Progress{known.cost.distance(), known.now}))
      return;
    Entry& entry = known.cost.is_reached() ? entries_->again(road) : entries_->touch(road);
    entry = {{at.cost, false}, origin, at.now};
  }

  void set_out(const Site& site, uint32_t origin) {
    search_.set_out(site);
    const Progress on_road = search_.walk(search_.origin, site);
    coverage_.keep(site, on_road.cost, origin);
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
    if (is_forward_ || vertex < *graph_.starts_of(node).end())
      coverage_.keep(node, here.cost, origin);
    if (!coverage_.needs_roads()) return;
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

  void follow(ArcId road, const Site& from, Progress entry, uint32_t origin) {
    const auto exit = [&] { return search_.extend(entry, road).cost; };
    coverage_.follow(road, from, entry.cost, origin, exit, [&](const Site& begin) {
      return [&, first = search_.mark(road, begin, kForward)](const Site& spot) {
        const Traveller::Mark other = search_.mark(road, spot, kForward);
        return (is_forward_ ? search_.extend(entry, road, first, other)
                            : search_.extend(entry, road, other, first))
            .cost;
      };
    });
  }

  RoadSearch& search_;
  const WeightedGraph& weighted_ = search_.weighted;
  const Graph& graph_ = weighted_.graph;
  const bool is_forward_ = search_.direction == kForward;
  Coverage coverage_;
  Lease<Entries> entries_{graph_.arc_count()};
};

}  // namespace

Isochrone find_isochrone(RoadSearch& search, Span<Site> origins, Span<double> cost_limits) {
  return IsochroneSearch(search, cost_limits).run(origins);
}

}  // namespace byway
