// A contraction hierarchy as it is stored and searched.
//
// Vertices are renumbered by *rank*, 0 being the most important. Each holds links to lower ranks
// only: on the forward side the arcs that leave it, on the backward side those that enter it. The
// first `core` ranks are not contracted and hold all their links to one another. The first `top`
// ranks, core included, may have a table of their distances.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "graph/graph.hpp"

namespace byway {

using Rank = uint32_t;

// What a link stands for: an arc if below the graph's arc count, else a shortcut counted from
// there.
using Origin = uint32_t;

struct Link {
  Rank to;
  Weight weight;  // kOversize only inside the core
};

struct Shortcut {
  Origin first, second;
};

// Stands for infinity in 32 bits. A weight below it can be added to it without wrapping round.
constexpr Weight kNarrowInfinity = INT32_MAX;

struct HierarchyHeader {
  uint32_t core = 0;
  uint32_t top = 0;
  Distance longest = 0;  // no finite distance between two sites, and no link, is longer
};

struct Hierarchy : HierarchyHeader {
  struct Side {
    Span<uint32_t> first;
    Span<Link> links;  // of one rank: by `to`, then by weight
    Span<Origin> origins;
    Span<ClassId> classes;  // in a restricted hierarchy only

    auto indexes(Rank rank) const { return ids_between(first[rank], first[rank + 1]); }
    Span<Link> at(Rank rank) const {
      return links.subspan(first[rank], first[rank + 1] - first[rank]);
    }
  };

  // Reads the sections whose names begin with `prefix`.
  Hierarchy(const Graph& graph, const Cost& cost, const Sections& sections,
            const std::string& prefix);
  static const char* side_name(Direction side) { return side == kForward ? "up." : "down."; }
  void validate() const;

  const Graph& graph;
  const Cost& cost;
  Sections storage;
  std::string prefix;

  Span<Rank> rank;  // of each vertex
  std::array<Side, 2> sides;
  Span<Shortcut> shortcuts;  // each refers to earlier ones only
  ClassTable classes;        // of a restricted hierarchy: the graph's, then those of shortcuts
  Span<Weight> table;        // top x top, or empty

  uint32_t size() const { return uint32_t(sides[kForward].first.size() - 1); }
  size_t link_count() const { return sides[kForward].links.size() + sides[kBackward].links.size(); }
  bool is_restricted() const { return !classes.words.empty(); }

  // Whether a route of this many legs fits 32-bit vector lanes.
  bool is_narrow(size_t legs) const { return longest < kNarrowInfinity / legs; }

  Distance weight(Direction side, uint32_t index) const {
    const Weight weight = sides[side].links[index].weight;
    return weight == kOversize ? cost[sides[side].origins[index]] : weight;
  }

  // Appends the arcs that a link stands for.
  void unpack(Origin origin, std::vector<ArcId>& arcs) const;
};

}  // namespace byway
