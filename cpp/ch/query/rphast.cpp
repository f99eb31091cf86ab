#include "ch/query/rphast.hpp"

#include <bit>

#include "base/search.hpp"

namespace byway {
namespace {

// Every entry is written before it is read, so it needs no clearing.
struct LocalIndexes : Sparse<uint32_t, Rank> {};

// The position after the last flag that is set, or 0.
uint32_t end_of_set(const char* flags, uint32_t count) {
  for (uint64_t eight; count >= sizeof eight; count -= sizeof eight) {
    std::memcpy(&eight, flags + count - sizeof eight, sizeof eight);
    if (eight) return count - std::countl_zero(eight) / 8;
  }
  while (count > 0 && !flags[count - 1]) --count;
  return count;
}

}  // namespace

Terminals::Terminals(const WeightedGraph& weighted, const Hierarchy& hierarchy, Span<Site> sites,
                     Direction side, const SecondaryMetric* secondary) {
  for (const Site& site : sites) {
    weighted.for_each_anchor(site, side, [&](const Anchor& anchor) {
      Distance offset = anchor.offset;
      if (secondary) {
        const WeightedGraph& other = secondary->weighted;
        offset = secondary->packed(offset, anchor.arc == kNone
                                               ? other.cost.walk(site)
                                               : other.anchor_on(anchor.arc, site, side).offset);
      }
      values.push_back({hierarchy.rank[anchor.vertex], offset});
    });
    end_run();
  }
}

template <class Lane>
Rphast<Lane>::Rphast(const WeightedGraph& weighted, const Hierarchy& hierarchy, Direction direction,
                     Span<Site> sources, Span<Site> targets, const Budget& budget,
                     SecondaryMetric* secondary)
    : Rphast(hierarchy, direction, Terminals(weighted, hierarchy, sources, direction, secondary),
             Terminals(weighted, hierarchy, targets, opposite(direction), secondary), budget,
             secondary, hierarchy.is_restricted() ? weighted.filter.ceiling() : nullptr) {
  const bool is_forward = direction == kForward;
  const Span<Site> starts = is_forward ? sources : targets, ends = is_forward ? targets : sources;
  Poll poll(budget);
  weighted.for_each_join(starts, ends, [&](uint32_t from, uint32_t to, Distance distance) {
    poll();
    budget.check_memory(2.0 * sizeof(DirectJoin) * double(joins_.size()));
    if (secondary) {
      Leg leg{starts[from], ends[to], {}};
      if (const ArcId arc = weighted.join(leg.from, leg.to).arc; arc != kNone) leg.arcs = {arc};
      distance = secondary->packed(distance, total(weighted.graph, secondary->weighted.cost, leg));
    }
    if (!is_forward) std::swap(from, to);
    joins_.push_back({from, to, to_lane<Lane>(distance)});
  });
  if (!is_forward) std::ranges::sort(joins_, {}, &DirectJoin::source);
}

template <class Lane>
Rphast<Lane>::Rphast(const Hierarchy& hierarchy, Direction direction, const Terminals& sources,
                     const Terminals& targets, const Budget& budget, SecondaryMetric* secondary,
                     ClassWords ceiling)
    : hierarchy_(hierarchy),
      budget_(budget),
      direction_(direction),
      ceiling_(ceiling),
      up_(select(direction, sources, secondary)),
      down_(select(opposite(direction), targets, secondary)),
      twin_(up_.ranks.size(), kNone) {
  assert(!ceiling || (hierarchy.core == 0 && !secondary));
  budget.check_memory(double(sizeof(Row<Lane>) * (up_.first.size() + down_.first.size())));
  for (uint32_t i = 0, j = 0; i < up_.ranks.size() && j < down_.ranks.size();) {
    const Rank up = up_.ranks[i], down = down_.ranks[j];
    if (up == down) twin_[i] = j;
    i += up <= down;
    j += down <= up;
  }
}

// Of parallel shortcuts, the shortest that is allowed.
template <class Lane>
void Rphast<Lane>::for_each_allowed(Direction side, Rank rank, auto&& visit) const {
  const auto& upward = hierarchy_.sides[side];
  if (!ceiling_) return upward.for_each(rank, visit);
  const ClassTable& classes = hierarchy_.classes;
  Rank taken = kNone;
  for (const uint32_t index : upward.indexes(rank)) {
    const Shortcut shortcut = upward.shortcuts[index];
    if (shortcut.to == taken || !classes.is_within(classes[upward.classes[index]], ceiling_))
      continue;
    taken = shortcut.to;
    visit(shortcut);
  }
}

// In rising rank. Shortcuts lead to lower ranks, so one pass down a bitmap finds them all.
template <class Lane>
std::vector<Rank> Rphast<Lane>::search_space(Direction side, const Terminals& terminals) const {
  const uint32_t core = hierarchy_.core;
  const auto& upward = hierarchy_.sides[side];
  std::vector<uint64_t> marks(hierarchy_.size() / 64 + 1);
  const auto mark = [&](Rank rank) { marks[rank / 64] |= uint64_t{1} << rank % 64; };
  for (const auto& terminal : terminals.values) mark(terminal.rank);
  std::vector<Rank> ranks;
  Poll poll(budget_);
  for (size_t word = marks.size(); word-- > core / 64;) {
    while (marks[word]) {
      const int highest_bit = 63 - std::countl_zero(marks[word]);
      const Rank rank(word * 64 + highest_bit);
      if (rank < core) break;
      poll();
      marks[word] ^= uint64_t{1} << highest_bit;
      ranks.push_back(rank);
      for_each_allowed(side, rank, [&](Shortcut shortcut) {
        mark(shortcut.to);
        __builtin_prefetch(&upward.first[shortcut.to]);
      });
    }
  }
  for (uint32_t rank = core; rank-- > 0;) ranks.emplace_back(rank);
  std::ranges::reverse(ranks);
  return ranks;
}

template <class Lane>
auto Rphast<Lane>::select(Direction side, const Terminals& terminals,
                          SecondaryMetric* secondary) const -> Space {
  const auto& upward = hierarchy_.sides[side];
  const uint32_t core = hierarchy_.core;
  Space space{{}, search_space(side, terminals)};
  size_t hop_count = terminals.values.size();
  for (const Rank rank : std::span(space.ranks).subspan(core))
    hop_count += upward.indexes(rank).size();

  const Lease<LocalIndexes> local(hierarchy_.size());
  uint32_t* const index_of = local->data();
  space.first.reserve(space.ranks.size() + terminals.size() + 1);
  space.values.resize(hop_count);
  Hop* next = space.values.data();
  for (uint32_t index = 0; index < space.ranks.size(); ++index) {
    const Rank rank = space.ranks[index];
    index_of[rank] = index;
    if (rank >= core) {
      for_each_allowed(side, rank, [&](Shortcut shortcut) {
        *next++ = {index_of[shortcut.to], to_lane<Lane>(shortcut.weight)};
      });
    }
    space.first.push_back(uint32_t(next - space.values.data()));
  }
  for (uint32_t site = 0; site < terminals.size(); ++site) {
    for (const auto [rank, offset] : terminals.of(site))
      *next++ = {index_of[rank], to_lane<Lane>(offset)};
    space.first.push_back(uint32_t(next - space.values.data()));
  }
  space.values.resize(space.first.back());
  if (secondary) take_along(side, *secondary, space);
  return space;
}

template <class Lane>
void Rphast<Lane>::take_along(Direction side, SecondaryMetric& secondary, Space& space) const {
  const auto& upward = hierarchy_.sides[side];
  std::vector<Distance> longest(space.size());
  Poll poll(budget_);
  for (uint32_t index = 0; index < longest.size(); ++index) {
    poll();
    const bool is_rank = index < space.ranks.size();
    uint32_t shortcut = is_rank ? upward.first[space.ranks[index]] : 0;
    for (const uint32_t at : ids_between(space.first[index], space.first[index + 1])) {
      Hop& hop = space.values[at];
      if (is_rank)
        hop.weight = Lane(secondary.packed(hop.weight, secondary.of(upward.origins[shortcut++])));
      longest[index] = std::max(longest[index], longest[hop.to] + secondary.second_of(hop.weight));
    }
    secondary.require_room(longest[index]);
  }
}

template <class Lane>
void Rphast<Lane>::skip_private_ranks() {
  constexpr uint32_t kShared = kNone - 1;
  const auto size = uint32_t(down_.ranks.size()), end = down_.size();
  std::vector<uint32_t> owner(end, kNone);
  std::iota(owner.begin() + size, owner.end(), 0);
  for (const uint32_t twin : twin_) {
    if (twin != kNone) owner[twin] = kShared;
  }
  for (uint32_t index = end; index-- > 0;) {
    for (const Hop hop : down_.of(index)) {
      const bool is_own = owner[hop.to] == kNone || owner[hop.to] == owner[index];
      owner[hop.to] = is_own ? owner[index] : kShared;
    }
  }

  Space kept;
  kept.values.reserve(down_.values.size());
  std::vector<uint32_t> kept_as(size);
  std::vector<std::vector<uint32_t>> owned(end - size);
  for (uint32_t index = 0; index < end; ++index) {
    if (owner[index] != kShared) {
      owned[owner[index]].push_back(index);
      continue;
    }
    kept_as[index] = uint32_t(kept.ranks.size());
    kept.ranks.push_back(down_.ranks[index]);
    for (const Hop hop : down_.of(index)) kept.values.push_back({kept_as[hop.to], hop.weight});
    kept.end_run();
  }
  std::vector<Distance> distance(end, kInfinity);
  std::vector<uint32_t> above;
  for (const auto& indexes : owned) {
    distance[indexes.back()] = 0;
    for (const uint32_t index : indexes | std::views::reverse) {
      for (const Hop hop : down_.of(index)) {
        if (owner[hop.to] == kShared && distance[hop.to] == kInfinity) above.push_back(hop.to);
        distance[hop.to] = std::min(distance[hop.to], distance[index] + hop.weight);
      }
    }
    for (const uint32_t index : above)
      kept.values.push_back(
          {kept_as[index], to_lane<Lane>(std::exchange(distance[index], kInfinity))});
    above.clear();
    kept.end_run();
  }
  for (uint32_t& twin : twin_) twin = twin == kNone ? kNone : kept_as[twin];
  down_ = std::move(kept);
}

template <class Lane>
void Rphast<Lane>::run(uint32_t first_source, Span<Row<Lane>> seeds, Row<Lane>* results,
                       Scratch& scratch) const {
  budget_.check();
  assert(up_.ranks.size() + first_source + seeds.size() < up_.first.size());
  // A run leaves `up` infinite and the flags clear, so only fresh memory needs filling.
  scratch.up.resize(up_.ranks.size(), Row<Lane>::infinite());
  scratch.is_reached.resize(up_.ranks.size());
  scratch.down.resize(down_.ranks.size());
  scratch.is_seeded.resize(down_.ranks.size());
  search_counts.swept_vertices += up_.ranks.size() + down_.ranks.size();
  push_up(first_source, seeds, scratch);
  cross_core(scratch);
  pull_down(results, scratch);
  add_joins(first_source, seeds, results);
}

template <class Lane>
void Rphast<Lane>::push_up(uint32_t first_source, Span<Row<Lane>> seeds, Scratch& scratch) const {
  const auto size = uint32_t(up_.ranks.size());
  Row<Lane>*const up = scratch.up.data(), *const down = scratch.down.data();
  char *const is_reached = scratch.is_reached.data(), *const is_seeded = scratch.is_seeded.data();
  vectorised<Lane>([&]<class Vectors>() {
    Vectors row, infinite;
    infinite.make_infinite();
    const auto push = [&](size_t index) {
      for (const Hop hop : up_.of(index)) {
        row.push(up[hop.to], hop.weight);
        is_reached[hop.to] = true;
      }
    };
    for (size_t i = 0; i < seeds.size(); ++i) {
      row.load(seeds[i]);
      push(size + first_source + i);
    }
    for (uint32_t index = size; (index = end_of_set(is_reached, index)) > hierarchy_.core;) {
      --index;
      is_reached[index] = false;
      row.load(up[index]);
      infinite.store(up[index]);
      push(index);
      if (twin_[index] == kNone) continue;
      row.store(down[twin_[index]]);
      is_seeded[twin_[index]] = true;
    }
  });
}

template <class Lane>
void Rphast<Lane>::pull_down(Row<Lane>* results, Scratch& scratch) const {
  const auto size = uint32_t(down_.ranks.size());
  const size_t target_count = down_.size() - size;
  Row<Lane>* const down = scratch.down.data();
  char* const is_seeded = scratch.is_seeded.data();
  vectorised<Lane>([&]<class Vectors>() {
    // Copies, since a stored row may alias anything that is reached through a reference.
    const auto [rows, first, hops] = std::tuple(down, down_.first.data(), down_.values.data());
    Vectors row;
    const auto pull = [&](size_t index) {
      for (const Hop& hop : std::span(hops + first[index], hops + first[index + 1]))
        row.pull(rows[hop.to], hop.weight);
    };
    for (uint32_t index = hierarchy_.core, end = size; index < end; ++index) {
      std::exchange(is_seeded[index], false) ? row.load(rows[index]) : row.make_infinite();
      pull(index);
      row.store(rows[index]);
    }
    for (size_t target = 0; target < target_count; ++target) {
      row.make_infinite();
      pull(size + target);
      row.store(results[target]);
    }
  });
}

template <class Lane>
void Rphast<Lane>::add_joins(uint32_t first_source, Span<Row<Lane>> seeds,
                             Row<Lane>* results) const {
  vectorised<Lane>([&]<class Vectors>() {
    Vectors row;
    for (auto join = std::ranges::lower_bound(joins_, first_source, {}, &DirectJoin::source);
         join != joins_.end() && join->source - first_source < seeds.size(); ++join) {
      row.load(seeds[join->source - first_source]);
      row.push(results[join->target], join->weight);
    }
  });
}

template <class Lane>
void Rphast<Lane>::cross_core(Scratch& scratch) const {
  const uint32_t core = hierarchy_.core;
  if (core == 0) return;
  for (const Rank rank : ids_below<Rank>(core)) {
    scratch.down[rank] = std::exchange(scratch.up[rank], Row<Lane>::infinite());
    scratch.is_reached[rank] = false;
  }
  if (!settle_by_passes(scratch.down.data())) settle_by_search(scratch.down.data());
}

// A dense core is few hops across, so passes over all its shortcuts, all lanes at once, soon change
// nothing more. False if they do not, as in a whole road network.
template <class Lane>
bool Rphast<Lane>::settle_by_passes(Row<Lane>* rows) const {
  constexpr int kMaxPasses = 12;
  const auto& entering = hierarchy_.sides[opposite(direction_)];
  const uint32_t core = hierarchy_.core;
  if (hierarchy_.cost.heaviest_arc >= kOversize) return false;
  bool has_changed = true;
  for (int pass = 0; pass < kMaxPasses && has_changed; ++pass) {
    budget_.check();
    has_changed = false;
    vectorised<Lane>([&]<class Vectors>() {
      Vectors row;
      for (uint32_t i = 0; i < core; ++i) {
        const Rank rank(pass % 2 ? core - 1 - i : i);
        const Row<Lane> before = rows[rank];
        row.load(before);
        for (const uint32_t index : entering.indexes(rank)) {
          const Shortcut shortcut = entering.shortcuts[index];
          row.pull(rows[shortcut.to], to_lane<Lane>(shortcut.weight));
        }
        row.store(rows[rank]);
        has_changed = has_changed || rows[rank] != before;
      }
    });
  }
  return !has_changed;
}

template <class Lane>
void Rphast<Lane>::settle_by_search(Row<Lane>* rows) const {
  const uint32_t core = hierarchy_.core;
  const auto& side = hierarchy_.sides[direction_];
  const Lease<Search<Rank>> search(core);
  Poll poll(budget_);
  for (size_t lane = 0; lane < Row<Lane>::kLanes; ++lane) {
    search->clear();
    for (const Rank rank : ids_below<Rank>(core))
      search->relax(rank, from_lane(rows[rank][lane]), kNone, kNone);
    poll(core);
    while (search->frontier() < kInfinity) {
      const Rank rank = search->settle();
      const Distance distance = search->distance(rank);
      rows[rank][lane] = to_lane<Lane>(distance);
      poll(side.indexes(rank).size());
      for (const uint32_t index : side.indexes(rank)) {
        search->relax(side.shortcuts[index].to, distance + hierarchy_.weight(direction_, index),
                      rank, index);
      }
    }
  }
}

template class Rphast<Weight>;
template class Rphast<Distance>;

}  // namespace byway
