#include "hierarchy/sweep.hpp"

#include <bit>

#include "search/search.hpp"

namespace byway {
namespace {

// Every entry is written before it is read, so it needs no clearing.
struct LocalIndexes : Sparse<uint32_t> {};

}  // namespace

Terminals::Terminals(const Network& network, const Hierarchy& hierarchy, Span<Site> sites,
                     Direction side) {
  for (const Site& site : sites) {
    network.for_each_anchor(site, side, [&](const Anchor& anchor) {
      terminals.push_back({hierarchy.rank[anchor.vertex], anchor.offset});
    });
    first.push_back(uint32_t(terminals.size()));
  }
}

Terminals::Terminals(uint32_t count) {
  for (Rank rank = 0; rank < count; ++rank) {
    terminals.push_back({rank, 0});
    first.push_back(rank + 1);
  }
}

template <class Lane>
Sweep<Lane>::Sweep(const Network& network, const Hierarchy& hierarchy, Direction direction,
                   Span<Site> sources, Span<Site> targets, const Budget& budget)
    : Sweep(hierarchy, direction, Terminals(network, hierarchy, sources, direction),
            Terminals(network, hierarchy, targets, opposite(direction)), budget) {
  const bool is_forward = direction == kForward;
  Poll poll(budget);
  network.for_each_join(is_forward ? sources : targets, is_forward ? targets : sources,
                        [&](uint32_t from, uint32_t to, Distance distance) {
                          poll();
                          budget.check_memory(2.0 * sizeof(DirectJoin) * double(joins_.size()));
                          if (!is_forward) std::swap(from, to);
                          joins_.push_back({from, to, to_lane<Lane>(distance)});
                        });
  if (!is_forward) std::ranges::sort(joins_, {}, &DirectJoin::source);
}

template <class Lane>
Sweep<Lane>::Sweep(const Hierarchy& hierarchy, Direction direction, const Terminals& sources,
                   const Terminals& targets, const Budget& budget)
    : hierarchy_(hierarchy),
      budget_(budget),
      direction_(direction),
      up_(select(direction, sources)),
      down_(select(opposite(direction), targets)),
      twin_(up_.ranks.size(), kNone) {
  budget.check_memory(double(sizeof(Row<Lane>) * (up_.first.size() + down_.first.size())));
  for (uint32_t i = 0, j = 0; i < up_.ranks.size() && j < down_.ranks.size();) {
    const Rank up = up_.ranks[i], down = down_.ranks[j];
    if (up == down) twin_[i] = j;
    i += up <= down;
    j += down <= up;
  }
}

template <class Lane>
auto Sweep<Lane>::select(Direction side, const Terminals& terminals) const -> Space {
  const auto& links = hierarchy_.sides[side];
  const uint32_t core = hierarchy_.core;
  Poll poll(budget_);

  // Links lead to lower ranks, so one pass down a bitmap finds the whole space.
  std::vector<uint64_t> marks(hierarchy_.size() / 64 + 1);
  const auto mark = [&](Rank rank) { marks[rank / 64] |= uint64_t{1} << rank % 64; };
  for (const auto& terminal : terminals.terminals) mark(terminal.rank);
  Space space;
  size_t hop_count = terminals.terminals.size();
  for (size_t word = marks.size(); word-- > core / 64;) {
    while (marks[word]) {
      const auto rank = Rank(word * 64 + 63 - std::countl_zero(marks[word]));
      if (rank < core) break;
      poll();
      marks[word] ^= uint64_t{1} << rank % 64;
      space.ranks.push_back(rank);
      hop_count += links.at(rank).size();
      for (const Link link : links.at(rank)) mark(link.to);
    }
  }
  for (Rank rank = core; rank-- > 0;) space.ranks.push_back(rank);
  std::ranges::reverse(space.ranks);

  const Lease<LocalIndexes> local(hierarchy_.size());
  space.first.reserve(space.ranks.size() + terminals.size() + 1);
  space.first.push_back(0);
  space.hops.resize(hop_count);
  Hop* next = space.hops.data();
  for (uint32_t index = 0; index < space.ranks.size(); ++index) {
    const Rank rank = space.ranks[index];
    local->again(rank) = index;
    if (rank >= core) {
      for (const Link link : links.at(rank))
        *next++ = {(*local)[link.to], to_lane<Lane>(link.weight)};
    }
    space.first.push_back(uint32_t(next - space.hops.data()));
  }
  for (uint32_t site = 0; site < terminals.size(); ++site) {
    for (const uint32_t i : ids_between(terminals.first[site], terminals.first[site + 1])) {
      *next++ = {(*local)[terminals.terminals[i].rank],
                 to_lane<Lane>(terminals.terminals[i].offset)};
    }
    space.first.push_back(uint32_t(next - space.hops.data()));
  }
  return space;
}

template <class Lane>
void Sweep<Lane>::run(uint32_t first_source, Span<Row<Lane>> seeds, Row<Lane>* results,
                      Scratch& scratch) const {
  budget_.check();
  const auto up_size = uint32_t(up_.ranks.size()), down_size = uint32_t(down_.ranks.size());
  // A run leaves `up` infinite and the flags clear, so only fresh memory needs filling.
  scratch.up.resize(up_size, Row<Lane>::infinite());
  scratch.down.resize(down_size);
  scratch.is_reached.resize(up_size);
  scratch.is_seeded.resize(down_size);
  Row<Lane>*const up = scratch.up.data(), *const down = scratch.down.data();
  char *const is_reached = scratch.is_reached.data(), *const is_seeded = scratch.is_seeded.data();

  vectorised<Lane>([&]<class Vectors>() {
    Vectors row, infinite;
    infinite.make_infinite();
    const auto push = [&](size_t index) {
      for (const Hop hop : up_.at(index)) {
        row.push(up[hop.to], hop.weight);
        is_reached[hop.to] = true;
      }
    };
    for (size_t i = 0; i < seeds.size(); ++i) {
      row.load(seeds[i]);
      push(up_size + first_source + i);
    }
    for (uint32_t index = up_size; index-- > hierarchy_.core;) {
      if (!is_reached[index]) continue;
      is_reached[index] = false;
      row.load(up[index]);
      infinite.store(up[index]);
      push(index);
      if (twin_[index] == kNone) continue;
      row.store(down[twin_[index]]);
      is_seeded[twin_[index]] = true;
    }
  });

  cross_core(scratch);

  vectorised<Lane>([&]<class Vectors>() {
    Vectors row;
    for (uint32_t index = hierarchy_.core; index < down_size; ++index) {
      is_seeded[index] ? row.load(down[index]) : row.make_infinite();
      is_seeded[index] = false;
      for (const Hop hop : down_.at(index)) row.pull(down[hop.to], hop.weight);
      row.store(down[index]);
    }
    for (size_t target = 0; down_size + target + 1 < down_.first.size(); ++target) {
      row.make_infinite();
      for (const Hop hop : down_.at(down_size + target)) row.pull(down[hop.to], hop.weight);
      row.store(results[target]);
    }
    for (auto join = std::ranges::lower_bound(joins_, first_source, {}, &DirectJoin::source);
         join != joins_.end() && join->source - first_source < seeds.size(); ++join) {
      row.load(seeds[join->source - first_source]);
      row.push(results[join->target], join->weight);
    }
  });
}

template <class Lane>
void Sweep<Lane>::cross_core(Scratch& scratch) const {
  const uint32_t core = hierarchy_.core;
  if (core == 0) return;
  for (Rank rank = 0; rank < core; ++rank) {
    scratch.down[rank] = std::exchange(scratch.up[rank], Row<Lane>::infinite());
    scratch.is_reached[rank] = false;
  }
  if (!settle_by_passes(scratch.down.data())) settle_by_search(scratch.down.data());
}

// A dense core is few hops across, so passes over all its links, all lanes at once, soon change
// nothing more. False if they do not, as in a whole road network.
template <class Lane>
bool Sweep<Lane>::settle_by_passes(Row<Lane>* rows) const {
  constexpr int kMostPasses = 12;
  const auto& entering = hierarchy_.sides[opposite(direction_)];
  const uint32_t core = hierarchy_.core;
  if (hierarchy_.cost.heaviest_arc >= kOversize) return false;
  bool has_changed = true;
  for (int pass = 0; pass < kMostPasses && has_changed; ++pass) {
    budget_.check();
    has_changed = false;
    vectorised<Lane>([&]<class Vectors>() {
      Vectors row;
      for (Rank i = 0; i < core; ++i) {
        const Rank rank = pass % 2 ? core - 1 - i : i;
        const Row<Lane> before = rows[rank];
        row.load(before);
        for (const Link link : entering.at(rank))
          row.pull(rows[link.to], to_lane<Lane>(link.weight));
        row.store(rows[rank]);
        has_changed = has_changed || rows[rank] != before;
      }
    });
  }
  return !has_changed;
}

template <class Lane>
void Sweep<Lane>::settle_by_search(Row<Lane>* rows) const {
  const uint32_t core = hierarchy_.core;
  const auto& side = hierarchy_.sides[direction_];
  const Lease<Search> search(core);
  Poll poll(budget_);
  for (size_t lane = 0; lane < Row<Lane>::kLanes; ++lane) {
    search->clear();
    for (Rank rank = 0; rank < core; ++rank)
      search->relax(rank, from_lane(rows[rank][lane]), kNone, kNone);
    poll(core);
    while (search->frontier() < kInfinity) {
      const Rank rank = search->settle();
      const Distance distance = search->distance(rank);
      rows[rank][lane] = to_lane<Lane>(distance);
      poll(side.indexes(rank).size());
      for (const uint32_t index : side.indexes(rank)) {
        search->relax(side.links[index].to, distance + hierarchy_.weight(direction_, index), rank,
                      index);
      }
    }
  }
}

template class Sweep<Weight>;
template class Sweep<Distance>;

}  // namespace byway
