// What may differ from a graph's file: live costs for all queries, and a query's own closures
// and preferences.
#pragma once

#include "graph/area.hpp"
#include "metric/live.hpp"
#include "routing/graph_file.hpp"

namespace byway {

// One state of a live file. Its hierarchies go with it.
struct LiveState {
  LiveState(std::shared_ptr<const GraphFile> of, const LiveRows& rows)
      : file(std::move(of)),
        metrics(std::make_shared<LiveMetrics>(file->metrics, file->arcs_of_edges(), rows)),
        indexes(file->indexes.max_bytes()) {}

  bool changes(size_t cost) const {
    return metrics->changed[cost] || !metrics->closures.arcs().empty();
  }

  const std::shared_ptr<const GraphFile> file;
  const std::shared_ptr<const LiveMetrics> metrics;
  mutable IndexCache indexes;
};

struct Changes {
  std::shared_ptr<const LiveState> live;
  std::shared_ptr<const Closures> closures;  // the live ones first; null if there are no others
  std::vector<double> factors;               // of each label; empty without preferences
};

void close_edges(const GraphFile& file, Span<uint32_t> edges, Closures& closures);
void close_area(const GraphFile& file, const Area& area, const Budget& budget, Closures& closures);

}  // namespace byway
