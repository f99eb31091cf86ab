// What may differ from a graph's file: live costs for all queries, and a query's own closures,
// preferences and speed.
#pragma once

#include "graph/area.hpp"
#include "metric/live.hpp"
#include "metric/own_speed.hpp"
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
  std::shared_ptr<const OwnSpeed> own_speed = nullptr;  // of the live costs, if there are any
};

// The file's own are not held, since the file holds the cache that holds what is made of them.
inline std::shared_ptr<const Metrics> usual_metrics(const GraphFile& file, const LiveState* live) {
  if (live) return live->metrics;
  return {std::shared_ptr<void>(), &file.metrics};
}

void close_edges(const GraphFile& file, Span<uint32_t> edges, Closures& closures);
void close_area(const GraphFile& file, const Area& area, const Budget& budget, Closures& closures);

}  // namespace byway
