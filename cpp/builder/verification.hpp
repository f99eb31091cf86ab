// Reads a whole graph file, to make sure that no query on it can go astray.
#pragma once

#include "hierarchy/view.hpp"
#include "multicost/partition_index.hpp"

namespace byway {

// Checksums first; then whether the content is possible, which valid checksums do not show.
inline void verify_graph_file(const IndexedGraph& indexed) {
  const Graph& graph = indexed.graph;
  graph.file.verify_checksums();
  indexed.validate();
  if (PartitionIndex::is_in(graph.file)) PartitionIndex(graph).validate(graph);
}

}  // namespace byway
