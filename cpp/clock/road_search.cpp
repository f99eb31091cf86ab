#include "clock/road_search.hpp"

namespace byway {

void RoadSearch::set_out(const Site& site, Span<Anchor> anchors, Progress at) {
  poll_();
  for (const Anchor& by : anchors)
    labels.offer(by.vertex, extend(at, by.arc, site, Site{}), by.arc);
}

uint32_t RoadSearch::settle() {
  poll_(2);
  if (fronts) budget.check_memory(double(labels.bytes()));
  const uint32_t index = labels.pop();
  labels.expand(index);
  return index;
}

auto RoadSearch::direct_way(const Site& from, const Site& to, Span<ArcId> arcs, Progress at)
    -> Way {
  Way best;
  for (const ArcId arc : arcs) {
    if (const Progress there = extend(at, arc, from, to); there < best.progress)
      best = {there, kNone, arc};
  }
  return best;
}

auto RoadSearch::best_way(const Site& site, Span<Anchor> anchors, Way best) -> Way {
  const auto consider = [&](uint32_t label, const Anchor& last) {
    if (const Way way = way_by(label, last, site); way.progress < best.progress) best = way;
  };
  for (const Anchor& last : anchors)
    labels.for_each_label(last.vertex, [&](uint32_t label) { consider(label, last); });
  while (!anchors.empty() && frontier() < best.progress) {
    const uint32_t label = settle();
    for (const Anchor& last : anchors) {
      if (last.vertex == labels[label].state) consider(label, last);
    }
  }
  return best;
}

Leg RoadSearch::leg_of(const Site& from, const Site& to, const Way& way) const {
  Leg leg{in_order(from, to).first, in_order(from, to).second, {way.last}};
  for (uint32_t at = way.label; at != kNone; at = labels[at].parent)
    leg.arcs.push_back(labels[at].step);
  std::erase(leg.arcs, ArcId(kNone));
  if (direction == kForward) std::ranges::reverse(leg.arcs);
  return leg;
}

}  // namespace byway
