// A contraction hierarchy as it is stored and searched. Source: Geisberger, Sanders, Schultes and
// Delling, "Contraction Hierarchies: Faster and Simpler Hierarchical Routing in Road Networks".
//
// Vertices are renumbered by rank, 0 being the most important. Each holds *shortcuts* to lower
// ranks only: on the forward side those that leave it, on the backward side those that enter it.
// The first `core` ranks are not contracted and hold all their shortcuts to one another. The first
// `top` ranks, core included, are the transit nodes, and may have a table of their distances.
// Vertices of one junction that have the same ways onward share a rank.
#pragma once

#include <map>
#include <mutex>

#include "base/workspace.hpp"
#include "metric/metrics.hpp"

namespace byway {

// What a shortcut stands for: one arc if below the graph's arc count, else a pair of halves
// counted from there.
using Origin = uint32_t;

struct Shortcut {
  Rank to;
  Weight weight;  // kOversize only inside the core
};

struct Hub {
  Rank rank;
  Weight distance;
};

struct Halves {
  Origin first, second;
};

// Works out halves, for a hierarchy that stores none. Two that are equal are one arc.
struct Unfolding {
  virtual ~Unfolding() = default;
  virtual Halves halves_of(Origin origin) const = 0;
  virtual size_t size() const = 0;  // of its origins
};

// What the shortcuts of a hierarchy add up to in the graph's other costs. Each is worked out by the
// first query that needs it, and takes memory only from then on.
class ShortcutTotals {
 public:
  // Each entry is a total plus one, or 0 if that is not known yet. Threads share them, as atomics.
  uint32_t* of_cost(size_t cost, size_t count) {
    const std::lock_guard lock(mutex_);
    of_costs_[cost].fit(count + 1);
    return of_costs_[cost].data();
  }

 private:
  std::mutex mutex_;
  std::map<size_t, Sparse<uint32_t>> of_costs_;
};

struct HierarchyHeader {
  uint32_t core = 0;
  uint32_t top = 0;
  Distance longest = 0;  // no finite distance between two sites, and no shortcut, is longer
};

struct Hierarchy : HierarchyHeader {
  struct Side {
    ById<Rank, uint32_t> first;
    PackedPairs<Shortcut> shortcuts;  // of one rank: by `to`, then by weight
    PackedArray<size_t, Origin> origins;
    PackedArray<size_t, ClassId> classes;  // in a restricted hierarchy only
    Span<uint64_t> first_hub;              // empty without hub labels
    Span<Hub> hubs;

    Span<Hub> label(Rank rank) const {
      return hubs.subspan(first_hub[rank], first_hub[rank + 1] - first_hub[rank]);
    }
    auto indexes(Rank rank) const { return first.run(rank); }
    void prefetch(Rank rank) const {
      __builtin_prefetch((shortcuts.begin() + first[rank]).address());
      if (!classes.empty()) classes.prefetch(first[rank]);
    }
    auto with(Rank rank, auto&& work) const {
      return shortcuts.with(first[rank], first[Rank(rank + 1)], work);
    }
    void for_each(Rank rank, auto&& visit) const {
      with(rank, [&](const auto run) {
        for (const Shortcut shortcut : run) visit(shortcut);
      });
    }
  };

  // Reads the sections whose names begin with `prefix`.
  Hierarchy(const Metrics& metrics, const Cost& cost, const Sections& sections,
            const std::string& prefix);
  static const char* side_name(Direction side) { return side == kForward ? "up." : "down."; }
  void validate() const;

  const Metrics& metrics;
  const Graph& graph = metrics.graph;
  const Cost& cost;
  Sections storage;
  std::string prefix;

  PackedArray<VertexId, Rank> rank;
  std::array<Side, 2> sides;
  PackedArray<size_t, Origin> halves;          // two by two; each refers to earlier ones only
  std::shared_ptr<const Unfolding> unfolding;  // instead of those
  ClassTable classes;  // of a restricted hierarchy: the graph's, then those of shortcuts
  Span<Weight> table;  // top x top, or empty
  std::shared_ptr<ShortcutTotals> totals = std::make_shared<ShortcutTotals>();

  uint32_t size() const { return uint32_t(sides[kForward].first.size() - 1); }
  auto ranks() const { return ids_below<Rank>(size()); }
  size_t shortcut_count() const {
    return sides[kForward].shortcuts.size() + sides[kBackward].shortcuts.size();
  }
  // Of one that is made for a view, whose ranks and halves are the file's.
  size_t own_bytes() const;
  bool is_restricted() const { return !classes.words.empty(); }
  bool has_hub_labels() const { return !sides[kForward].first_hub.empty(); }
  bool shares_ranks() const { return size() < graph.vertex_count(); }

  Halves halves_of(Origin origin) const {
    if (unfolding) return unfolding->halves_of(origin);
    const size_t first = 2 * size_t(origin - graph.arc_count());
    return {halves[first], halves[first + 1]};
  }

  // Whether a route of this many legs fits 32-bit vector lanes.
  bool is_narrow(size_t legs, Distance longest_walk = 0) const {
    return longest + 2 * longest_walk < kInfinityAs<Weight> / legs;
  }

  Distance weight(Direction side, uint32_t index) const {
    const Weight weight = sides[side].shortcuts[index].weight;
    return weight == kOversize ? cost[ArcId(sides[side].origins[index])] : weight;
  }

  // Between two transit nodes: from `from` to `to` (kForward), or the other way.
  Weight across(Direction side, Rank from, Rank to) const {
    assert(from < top && to < top);
    return side == kForward ? table[size_t(from) * top + to] : table[size_t(to) * top + from];
  }

  // Appends the arcs that some shortcuts stand for. Where ranks are shared, each may be any of the
  // arcs of its road.
  void unpack(Span<Origin> origins, std::vector<ArcId>& arcs) const;
};

}  // namespace byway
