// Finds the nearest spot on a road, through a packed R-tree of the segments in Hilbert order.
#pragma once

#include "graph/site.hpp"

namespace byway {

struct Box {
  int32_t south = INT32_MAX, west = INT32_MAX, north = INT32_MIN, east = INT32_MIN;

  static Box around(Point a, Point b) {
    return {std::min(a.lat, b.lat), std::min(a.lon, b.lon), std::max(a.lat, b.lat),
            std::max(a.lon, b.lon)};
  }
  void include(Point point) { include(Box{point.lat, point.lon, point.lat, point.lon}); }
  void include(const Box& box) {
    *this = {std::min(south, box.south), std::min(west, box.west), std::max(north, box.north),
             std::max(east, box.east)};
  }
  bool meets(const Box& box) const {
    return south <= box.north && box.south <= north && west <= box.east && box.west <= east;
  }
};

// A box within a larger one, in 255ths of its sides, rounded outward.
struct InnerBox {
  uint8_t south, west, north, east;

  static InnerBox of(const Box& box, const Box& outer);
  Box in(const Box& outer) const;
};

class Plane;

struct Snap {
  Site site;
  Point position;
  double metres;
};

// What a point is to its query. A stop must be reached and left, a start only left, and an end only
// reached.
enum class SnapRole { kStop, kStart, kEnd };

class SegmentIndex {
 public:
  static constexpr uint32_t kFanOut = 16;

  // An entry is one arc of its segment. This bit marks those on small islands.
  static constexpr uint32_t kOnIsland = 1u << 31;
  static ArcId arc_of(uint32_t entry) { return ArcId(entry & ~kOnIsland); }

  // A small island is taken only if the main network is this much further off.
  static constexpr double kIslandPenaltyMetres = 1000;

  explicit SegmentIndex(const Graph& graph);
  static void validate(const Graph& graph, Span<uint32_t> entries);
  void validate() const { validate(graph_, entries_); }

  // How many boxes each level has, from the leaves up.
  static std::vector<size_t> level_sizes(size_t segments);

  Box bounds() const { return boxes_.empty() ? Box{} : boxes_.back(); }

  static constexpr double kMaxPenaltyMetres = 50;
  struct SnapOptions {
    // Of a spot in the middle of a piece. If it is empty, all are.
    std::function<bool(const Site&)> is_usable;
    // How much further off a road counts than the metres at which it lies, up to `max_penalty`.
    std::function<double(ArcId, double metres, bool has_heading)> penalty;
    // A point beyond this of the main network snaps to an island, if one is nearer.
    double radius;
    Heading heading = {};
    SnapRole role = SnapRole::kStop;
    double max_penalty = kMaxPenaltyMetres;
  };

  // Nothing if no segment at all is usable.
  std::optional<Snap> snap(Point point, const SnapOptions& snap_options) const;

  // The nearest spot on each of the `most` nearest segments within the radius; all in mid-segment.
  std::vector<Snap> near(Point point, const SnapOptions& snap_options, size_t most) const;

  // One arc for each segment near the box, at most `most`, evenly thinned.
  std::vector<ArcId> within(const Box& box, size_t most) const;

 private:
  // The boxes of the level beneath, or the entries beneath the leaves.
  size_t count_below(size_t level) const {
    return level ? level_first_[level] - level_first_[level - 1] : entries_.size();
  }

  struct Children;
  Children children_of(const Plane& plane, size_t level, size_t index) const;
  bool is_on_island(uint32_t entry, SnapRole role) const;

  // Calls try_segment(entry) for those that may lie within horizon() metres.
  void for_each_near(Point point, auto&& horizon, auto&& try_segment) const;

  const Graph& graph_;
  Span<uint32_t> entries_ = graph_.file.get<uint32_t>("index.segments");
  // Sorted entries on islands that lead to the main network, and that it leads to.
  Span<uint32_t> leavable_ = graph_.file.get<uint32_t>("index.leavable_segments");
  Span<uint32_t> reachable_ = graph_.file.get<uint32_t>("index.reachable_segments");
  Span<Box> boxes_;
  Span<InnerBox> inner_boxes_;  // of each entry, in its leaf
  std::vector<size_t> level_first_ = {0};
};

}  // namespace byway
