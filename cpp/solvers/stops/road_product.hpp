// The product of the roads and the stops made, as a space for searches that run one way. After the
// graph's vertices come the start, each candidate, the end, and each charger.
#pragma once

#include "clock/traveller.hpp"
#include "routing/passing.hpp"
#include "solvers/stops/product_search.hpp"

namespace byway {

// Errands as such a search takes them.
struct Itinerary : Errands {
  bool has_start = true;  // if not, a route begins at its first stop
  // If set, the stops are its waypoints, and their candidates are its passages.
  const Passages* passages = nullptr;
  // If set, a stop that may be made at any stage, as often as is useful.
  const SiteList* chargers = nullptr;

  // Makes the waypoints its start, stops and end. `lists` keeps the stops.
  void pass(const Passages& all, std::deque<SiteList>& lists) {
    const auto& waypoints = (passages = &all)->waypoints;
    stops.clear();
    for (const auto& [site, count, ways] : std::span(waypoints).subspan(1, waypoints.size() - 2))
      stops.push_back(&lists.emplace_back(std::vector(ways.size(), site)));
    start = waypoints.front().site, end = waypoints.back().site;
  }
};

class RoadProduct {
 public:
  RoadProduct(const Itinerary& itinerary, const Traveller& traveller, const Budget& budget)
      : itinerary_(itinerary), traveller_(traveller), poll_(budget) {
    const Graph& graph = weighted_.graph;
    for (const SiteList* stop : itinerary.stops) {
      budget.check();
      by_node_.push_back(&stop->by_node(graph, itinerary.passages));
      first_.push_back(first_.back() + stop->sites.size());
    }
    first_.push_back(first_.back() + 1);
    if (itinerary.chargers) chargers_by_node_ = &itinerary.chargers->by_node(graph);
    if (first_.back() + (itinerary.chargers ? itinerary.chargers->sites.size() : 0) >= kNone)
      throw Stopped(StopCause::kMemory);
    if (itinerary.end)
      for_each_anchor({end_stop, 0}, opposite(direction_),
                      [&](const Anchor& at) { end_anchors_.push_back(at); });
  }

 private:
  const Itinerary& itinerary_;
  const Traveller& traveller_;
  const WeightedGraph& weighted_ = traveller_.weighted;
  const Direction direction_ = traveller_.direction;

 public:
  const Stages stages{itinerary_};
  const uint32_t start_vertex = weighted_.graph.vertex_count();
  // The start is a choice of the stop kNone. The end and the chargers are of these.
  const uint32_t end_stop = itinerary_.stop_count(), charging_stop = end_stop + 1;

  Choice choice_of(uint32_t vertex) const {
    const auto stop = uint32_t(std::ranges::upper_bound(first_, vertex) - first_.begin() - 1);
    return {stop, stop == kNone ? 0 : uint32_t(vertex - first_[stop])};
  }
  const Site& site_of(Choice at) const {
    if (at.stop == kNone) return itinerary_.start;
    if (at.stop == charging_stop) return itinerary_.chargers->sites[at.candidate];
    return at.stop == end_stop ? *itinerary_.end : itinerary_.site_of(at);
  }
  std::vector<uint32_t> next_stops(uint32_t stage) const {
    std::vector<uint32_t> next;
    for (uint32_t stop = 0; stop < end_stop; ++stop) {
      if (stages.may_be_next(stop, stage)) next.push_back(stop);
    }
    return next;
  }

  // Calls drive(state, arc) for a whole arc, and drive(state, arc, from, Site{}) to leave a site.
  // Calls arrive(state, choice, arc, from, to) to reach a site; both are `Site{}` at an open end.
  void for_each_step(ProductState from, Span<uint32_t> next, auto&& drive, auto&& arrive) {
    const uint32_t stage = from.stage;
    const auto reach = [&](Choice choice, ArcId arc, const Site& leaving) {
      poll_();
      const ProductState state{uint32_t(first_[choice.stop] + choice.candidate),
                               stage + (choice.stop < end_stop ? stages.step_of(choice.stop) : 0)};
      const bool is_open_end = choice.stop == end_stop && !itinerary_.end;
      arrive(state, choice, arc, leaving, is_open_end ? Site{} : site_of(choice));
    };
    const auto for_each_near = [&](NodeId node, auto&& near) {
      for (const uint32_t stop : next)
        by_node_[stop]->for_each(node, [&](uint32_t candidate) { near(Choice{stop, candidate}); });
      if (chargers_by_node_)
        chargers_by_node_->for_each(node, [&](uint32_t i) { near(Choice{charging_stop, i}); });
    };
    const Choice end{end_stop, 0};
    const bool may_end = itinerary_.is_orienteering || next.empty();
    if (const VertexId vertex(from.vertex); vertex < start_vertex) {
      for_each_near(weighted_.graph.node_of(vertex), [&](Choice choice) {
        for_each_anchor(choice, opposite(direction_), [&](const Anchor& at) {
          if (at.vertex == vertex) reach(choice, at.arc, Site{});
        });
      });
      for (const Anchor& at : end_anchors_) {
        if (at.vertex == vertex && may_end) reach(end, at.arc, Site{});
      }
      return weighted_.for_each_arc(vertex, direction_, [&](ArcId arc, VertexId head) {
        drive(ProductState{head, stage}, arc);
      });
    }
    const Choice here = choice_of(from.vertex);
    if (here.stop == end_stop) return;
    const Site& site = site_of(here);
    if (here.stop == kNone && !itinerary_.has_start) {
      for (const uint32_t stop : next) {
        for (uint32_t i = 0; i < itinerary_.stops[stop]->sites.size(); ++i)
          reach({stop, i}, kNone, site_of({stop, i}));
      }
      return;
    }
    for_each_anchor(here, direction_, [&](const Anchor& at) {
      drive(ProductState{at.vertex, stage}, at.arc, site, Site{});
    });
    for (const NodeId node : {site.node, site.other}) {
      if (node == kNone) continue;
      for_each_near(node, [&](Choice choice) {
        for (const ArcId arc : arcs_joining(here, choice)) reach(choice, arc, site);
      });
    }
    if (may_end && !itinerary_.end) return reach(end, kNone, Site{});
    for (const ArcId arc : may_end ? arcs_joining(here, end) : std::vector<ArcId>())
      reach(end, arc, site);
  }

 private:
  // Null where a site is left and reached in any way.
  const Passages::Passage* passage_of(Choice at) const {
    if (!itinerary_.passages || at.stop == charging_stop) return nullptr;
    return &itinerary_.passages->waypoints[at.stop + 1].passages[at.candidate];
  }
  void for_each_anchor(Choice at, Direction side, auto&& visit) const {
    if (!passage_of(at)) return weighted_.for_each_anchor(site_of(at), side, visit);
    for (const Anchor& by : passage_of(at)->anchors[side]) {
      if (by.arc == kNone || weighted_.is_open(by.arc, site_of(at), side)) visit(by);
    }
  }
  std::vector<ArcId> arcs_joining(Choice from, Choice to) const {
    const auto *const left = passage_of(from), *const reached = passage_of(to);
    if (left && reached)
      return itinerary_.passages->between(to.stop + 1, from.candidate, to.candidate).joining;
    if ((!left && !reached) || coincide(site_of(from), site_of(to)))
      return traveller_.joining(site_of(from), site_of(to));
    // A passage and a charger.
    std::vector<ArcId> arcs;
    for (const Anchor& by : left ? left->anchors[kForward] : reached->anchors[kBackward]) {
      if (by.arc == kNone) continue;
      const ArcId road = left ? by.arc : weighted_.graph.original(by.arc);
      const bool lies_on_it =
          left || segment_of(weighted_.graph, road).segment() == site_of(from).segment();
      if (lies_on_it && weighted_.leads_on(road, site_of(from), site_of(to))) arcs.push_back(road);
    }
    return arcs;
  }

  Poll poll_;
  std::vector<uint64_t> first_ = {start_vertex + 1};  // the first vertex of each stop
  std::vector<const SiteList::ByNode*> by_node_;
  const SiteList::ByNode* chargers_by_node_ = nullptr;
  std::vector<Anchor> end_anchors_;
};

}  // namespace byway
