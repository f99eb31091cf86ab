// A graph's costs and closures as a live file has them.
#pragma once

#include "metric/reweighing.hpp"

namespace byway {

// Columns, each empty or with an entry for every row. A row names an edge, two nodes, or both.
struct LiveRows {
  Span<uint32_t> edges, sources, targets;  // kNone where a row has none
  Span<uint8_t> is_closed;
  std::vector<Span<double>> values;  // of each cost; not a number where a row has none

  // What a unit of length takes, in the cost `timed`. Lengths are the cost `length`, or else
  // metres.
  Span<double> paces;
  uint32_t timed = kNone, length = kNone;
};

struct LiveMetrics : Metrics {
  // `of_edges` groups the arcs by their edge.
  LiveMetrics(const Metrics& base, const Groups& of_edges, const LiveRows& rows);
  LiveMetrics(const LiveMetrics&) = delete;

  Closures closures;
  std::vector<uint8_t> fits;                         // of each row
  std::vector<std::shared_ptr<const Cost>> changed;  // of each cost; null if it is the file's

 private:
  std::vector<Shares> shares_;
  std::vector<LiveRoads> roads_;
};

}  // namespace byway
