// The part of a customizable contraction hierarchy that holds for any weights. Source: Dibbelt,
// Strasser and Wagner, "Customizable Contraction Hierarchies".
//
// Each rank has a *row* of edges to more important ranks. Those are all its ancestors in the
// elimination tree, so a rank's *depth* there names it among them, and a row is a few runs of
// depths.
#pragma once

#include "base/budget.hpp"
#include "base/groups.hpp"
#include "graph/graph.hpp"

namespace byway {

struct CchTopology {
  // With `frees_turns`, the vertices of a junction are one rank. Null without small cuts.
  static std::shared_ptr<const CchTopology> of(const Graph& graph, bool frees_turns,
                                               const Budget& budget);

  // The nested dissection order that of() takes from this section, or else works out.
  static constexpr const char* kOrderSection = "index.order";
  static std::optional<std::vector<uint32_t>> find_order(const Graph& graph, unsigned threads);

  static constexpr uint32_t kBlock = 8;         // depths that are worked on at once
  static constexpr uint32_t kPadding = kBlock;  // edges before the first row, and after the last

  // Edges in a row that lie in one block: lane i, from `first_lane` up to `last_lane`, has the edge
  // `edge + i`.
  struct Run {
    uint32_t edge;
    uint16_t block;
    uint8_t first_lane, last_lane;
  };
  // An edge that leads up to a rank, and the first run of its row.
  struct Lower {
    uint32_t edge, run;
  };
  struct Input {
    ArcId arc;
    uint32_t slot;  // 2 * edge + direction
  };

  uint32_t size() const { return uint32_t(first_edge.size() - 1); }
  auto row(uint32_t rank) const { return ids_between(first_edge[rank], first_edge[rank + 1]); }

  std::vector<uint32_t> rank;  // of each vertex
  std::vector<uint32_t> first_edge, to;
  Runs<Run> runs;  // these three: of each rank
  Runs<Lower> lowers;
  Runs<Input> inputs;
  uint32_t block_count = 0;

  // A stage is the offsets of ranges of ranks that need only later stages, and not one another.
  std::vector<std::vector<uint32_t>> stages;
};

}  // namespace byway
