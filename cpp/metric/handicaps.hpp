// The roads that a point is less likely to mean than one nearly as close, such as tunnels.
#pragma once

#include <functional>

#include "graph/snapping.hpp"
#include "metric/metrics.hpp"

namespace byway {

// `section` has the metres for each label. The function is empty if the file has none.
inline std::function<double(ArcId)> handicaps(const Metrics& metrics, const std::string& section) {
  const auto metres = metrics.graph.file.get_optional<uint8_t>(section, metrics.label_names.size());
  if (metres.empty()) return {};
  return [&metrics, metres](ArcId arc) {
    // A barrier's labels are on the arcs that pass it, and not on their original.
    const ClassWords labels = metrics.classes[metrics.class_of(metrics.graph.original(arc))];
    uint8_t most = 0;
    for (size_t label = 0; label < metres.size(); ++label) {
      if (labels[label / 32] >> label % 32 & 1) most = std::max(most, metres[label]);
    }
    return std::min<double>(most, SegmentIndex::kMostHandicapMetres);
  };
}

}  // namespace byway
