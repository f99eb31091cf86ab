// What a driver sees of each road beside its name. Only maps have these.
#pragma once

#include "graph/graph.hpp"

namespace byway {

struct Signs {
  struct Kind {
    uint8_t importance;  // from 0, a track or a driveway, to kMotorway
    uint8_t is_link, is_roundabout, is_ferry;
  };
  // A road that leaves a roundabout, and that the graph lacks since its vehicle may not use it.
  struct ClosedExit {
    NodeId node;
    Point toward;
  };
  static constexpr uint8_t kTrunk = 6, kMotorway = 7;

  explicit Signs(const Graph& of) : graph(of) {}

  void validate() const {
    for (const Strings* texts : {&refs, &destinations, &road_classes, &surfaces, &lane_texts})
      texts->validate(graph.file);
    graph.file.require(
        road_classes.size() == max_speeds.size() && surfaces.size() == max_speeds.size(),
        "sign.surfaces", "has the wrong length");
    graph.file.require_below(
        arc_sign.all(), std::min({kinds.size(), refs.size(), destinations.size()}), "arc.sign");
  }

  Kind kind(ArcId arc) const { return arc_sign.empty() ? Kind{1, 0, 0, 0} : kinds[arc_sign[arc]]; }
  std::string_view ref(ArcId arc) const { return arc_sign.empty() ? "" : refs[arc_sign[arc]]; }
  std::string_view destination(ArcId arc) const {
    return arc_sign.empty() ? "" : destinations[arc_sign[arc]];
  }
  // As the tag `turn:lanes` has them.
  std::string_view lanes(ArcId arc) const {
    return !arc_sign.empty() && arc_sign[arc] < lane_texts.size() ? lane_texts[arc_sign[arc]] : "";
  }
  bool keeps_left(ArcId arc) const {
    return !arc_sign.empty() && !is_left.empty() && is_left[arc_sign[arc]];
  }
  // A road without a name goes by its ref elsewhere, but not here.
  std::string_view name(ArcId arc) const {
    if (graph.edge_street.empty()) return {};
    const std::string_view street = graph.street_names[graph.edge_street[graph.arc_edge[arc]]];
    return street == ref(arc) ? "" : street;
  }

  auto closed_exits_at(NodeId node) const {
    return std::ranges::equal_range(closed_exits, node, {}, &ClosedExit::node);
  }

  const Graph& graph;
  PackedArray<ArcId> arc_sign =
      PackedArray<ArcId>::optional(graph.file, "arc.sign", graph.arc_count());
  Span<Kind> kinds = graph.file.get<Kind>("sign.kinds");
  Strings refs{graph.file, "sign.refs"}, destinations{graph.file, "sign.destinations"};
  // Files of older releases lack these six.
  Strings lane_texts{graph.file, "sign.lanes"};
  Span<uint8_t> is_left = graph.file.get_optional<uint8_t>("sign.keeps_left", kinds.size());
  Span<NodeId> mini_roundabouts = graph.file.get<NodeId>("sign.mini_roundabouts");  // sorted
  Strings road_classes{graph.file, "sign.road_classes"}, surfaces{graph.file, "sign.surfaces"};
  Span<float> max_speeds = graph.file.get_optional<float>("sign.max_speeds", kinds.size());
  Span<ClosedExit> closed_exits = graph.file.get<ClosedExit>("sign.closed_exits");  // by node
};

}  // namespace byway
