#include "ch/query/site_labels.hpp"

namespace byway {
namespace {

struct Arrivals : Sparse<SiteLabels::Label, Rank> {};

// Stall on demand: a rank that is reached sooner from above lies on no shortest way up.
bool is_stalled(const Climb& climb, const Hierarchy::Side& from_above, Rank rank) {
  Distance least = kInfinity;
  from_above.for_each(
      rank, [&](Shortcut down) { least = std::min(least, climb.distance(down.to) + down.weight); });
  return least < climb.distance(rank);
}

}  // namespace

SiteLabels::SiteLabels(const WeightedGraph& weighted, const Hierarchy& hierarchy, Span<Site> sites,
                       const Budget& budget) {
  assert(suits(hierarchy) && sites.size() <= kMostSites);
  const Lease<Climb> climb(hierarchy.size());
  Poll poll(budget);
  for (const Direction direction : {kForward, kBackward}) {
    Side& side = sides_[direction];
    const auto add = [&](Rank rank) {
      const Distance distance = climb->distance(rank);
      if (distance <= hierarchy.longest) side.hubs.push_back({rank, Weight(distance)});
    };
    for (const Site& site : sites) {
      const auto anchors = weighted.anchors(site, direction);
      climb->run(hierarchy, direction, anchors);
      for (const Rank rank : climb->below()) {
        if (!is_stalled(*climb, hierarchy.sides[opposite(direction)], rank)) add(rank);
      }
      climb->drop_dominated_accesses();
      std::ranges::for_each(climb->accesses(), add);
      side.first.push_back(uint32_t(side.hubs.size()));
      poll(climb->below().size() + 1);
      budget.check_memory(2.0 * double(own_bytes()));
    }
  }
  for (const Hub hub : sides_[kForward].hubs) forward_ranks_.push_back(hub.rank);
  std::ranges::sort(forward_ranks_);
  forward_ranks_.erase(std::ranges::unique(forward_ranks_).begin(), forward_ranks_.end());
  forward_ranks_.shrink_to_fit();
}

auto SiteLabels::sweep_to(const SiteLabels& targets, Span<Label> departures,
                          const Hierarchy& hierarchy) const -> std::vector<Label> {
  assert(departures.size() == size());
  std::vector<Label> found(targets.size());
  const Lease<Arrivals> arrivals(hierarchy.size());
  Label* const at = arrivals->data();
  for (uint32_t site = 0; site < size(); ++site) {
    const Label leaving(departures[site].distance(), site);
    if (!departures[site].is_reached()) continue;
    for (const Hub hub : sides_[kForward].of(site))
      at[hub.rank] = at[hub.rank].or_shorter(leaving.plus(hub.distance));
  }
  const auto top = ids_below<Rank>(hierarchy.top);
  for (uint32_t number = hierarchy.top; number-- > 0;) {
    const Label here = at[number];
    if (!here.is_reached()) continue;
    hierarchy.sides[kForward].for_each(
        Rank(number), [&](Shortcut up) { at[up.to] = at[up.to].or_shorter(here.plus(up.weight)); });
  }
  for (const Rank rank : top) {
    Label best = at[rank];
    hierarchy.sides[kBackward].for_each(
        rank, [&](Shortcut down) { best = best.or_shorter(at[down.to].plus(down.weight)); });
    at[rank] = best;
  }
  for (size_t site = 0; site < found.size(); ++site) {
    Label best;
    for (const Hub hub : targets.sides_[kBackward].of(site))
      best = best.or_shorter(at[hub.rank].plus(hub.distance));
    found[site] = best;
  }
  for (const Rank rank : forward_ranks_) at[rank] = {};
  std::fill_n(at, hierarchy.top, Label());
  return found;
}

size_t SiteLabels::own_bytes() const {
  size_t bytes = forward_ranks_.capacity() * sizeof(Rank);
  for (const Side& side : sides_)
    bytes += side.first.capacity() * sizeof(uint32_t) + side.hubs.capacity() * sizeof(Hub);
  return bytes;
}

}  // namespace byway
