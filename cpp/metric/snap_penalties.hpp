// The roads that a point is less likely to mean than one nearly as close, such as tunnels.
#pragma once

#include "graph/signs.hpp"
#include "graph/snapping.hpp"
#include "metric/metrics.hpp"

namespace byway {

// Nobody can stop on a trunk road or a motorway. A point beside one more likely means an address
// than a point on its line does, or one with a heading, which is a vehicle under way.
inline double penalty_of_fast_road(double metres, bool has_heading) {
  return has_heading ? 0 : std::min(4 * metres, 30.0);
}

// `section` has the metres for each label. The function is empty if no road has a penalty.
inline std::function<double(ArcId, double, bool)> snap_penalties(const Metrics& metrics,
                                                                 const std::string& section) {
  const auto of_label =
      metrics.graph.file.get_optional<uint8_t>(section, metrics.label_names.size());
  const Signs signs(metrics.graph);
  if (of_label.empty() && signs.kinds.empty()) return {};
  return [&metrics, of_label, signs](ArcId arc, double metres, bool has_heading) {
    // A barrier's labels are on the arcs that pass it, and not on their original.
    const ClassWords labels = metrics.classes[metrics.class_of(metrics.graph.original(arc))];
    const bool is_fast = signs.kind(arc).importance >= Signs::kTrunk;
    double most = is_fast ? penalty_of_fast_road(metres, has_heading) : 0;
    for (size_t label = 0; label < of_label.size(); ++label) {
      if (labels[label / 32] >> label % 32 & 1) most = std::max<double>(most, of_label[label]);
    }
    return std::min(most, SegmentIndex::kMaxPenaltyMetres);
  };
}

}  // namespace byway
