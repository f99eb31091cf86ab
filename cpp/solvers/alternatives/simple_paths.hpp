// What the searches for alternatives share: a trip, exact distances to both its ends, and what it
// means for a path to be simple and for two to share a hop.
//
// Both refer to the user's nodes and the segments between them, not to the vertices of a split
// junction. A node that the shortest route itself must pass twice is exempt.
#pragma once

#include <functional>
#include <optional>

#include "routing/trip_potential.hpp"

namespace byway {

struct Path {
  std::vector<HopId> hops;
  Distance length = 0;
  // The hops before it, and those from it on, are likely shared with other paths.
  size_t turning_point = 0;
};

// A set, of any kind of id, that is emptied in proportion to its size.
struct Marks : Sparse<uint32_t> {
  bool has(uint32_t index) const { return (*this)[index]; }
  bool insert(uint32_t index) {
    if (has(index)) return false;
    touch(index) = 1;
    return true;
  }
};

class SimplePaths {
 public:
  SimplePaths(const View& view, const Site& start, const Site& end, const Budget& budget);

  const View& view;
  const TripGraph trip;
  const Budget& budget;
  std::optional<Path> shortest;

  // To the end (kForward), or from the start.
  Distance least(Direction direction, VertexId vertex) { return potentials_[direction](vertex); }

  // Likewise, the least over the vertices of its junction.
  Distance least_from_junction(Direction direction, VertexId vertex) {
    if (!has_turns_ || vertex >= trip.source()) return least(direction, vertex);
    Distance best = kInfinity;
    for (const VertexId twin : view.graph().vertices_of(view.graph().node_of(vertex))) {
      best = std::min(best, least(direction, twin));
    }
    return best;
  }

  bool has_turns() const { return has_turns_; }

  // The same for all vertices of one node, and for all hops over one segment in one direction.
  uint32_t junction_of(VertexId vertex) const {
    return has_turns_ && vertex < trip.source() ? first_vertex_of_junction(vertex) : +vertex;
  }
  HopId segment_of(HopId hop) const { return has_turns_ ? first_hop_of_segment(hop) : hop; }

  // Similarity is measured on roads: these leave out the costs of turns.
  Distance road_weight(HopId hop) const { return trip.weight(hop) - trip.turn_weight(hop); }
  Distance roads_of(const Path& path) const;

  // Leaves out the arcs that would pass over a start or an end in mid-segment. No added hop does.
  template <class Visit>
  void for_each_hop(VertexId vertex, Direction direction, Visit&& visit) const {
    trip.for_each_hop(vertex, direction, [&](HopId hop, VertexId next) {
      if (!has_spot_ || !passes_an_end(hop)) visit(hop, next);
    });
  }
  bool passes_an_end(HopId hop) const;

  // How many of the hops go by before a junction is met again.
  size_t simple_prefix(Span<HopId> hops);
  bool is_simple(const Path& path) { return simple_prefix(path.hops) == path.hops.size(); }

  Path path_of(std::vector<HopId> hops, size_t turning_point) const;

  // The shortest way from `from` to the trip's end (kForward) or back to its start, in the order of
  // travel. It avoids the junctions of `kept`, and does not begin with one of `banned`.
  std::optional<std::vector<HopId>> detour(VertexId from, Direction direction, Span<HopId> kept,
                                           Span<HopId> banned);

  // The shortest path when each hop costs weight(hop), which is no less than it really does.
  std::optional<Path> cheapest(const std::function<Distance(HopId)>& weight);

 private:
  uint32_t first_vertex_of_junction(VertexId vertex) const;
  HopId first_hop_of_segment(HopId hop) const;

  std::optional<std::vector<HopId>> search(VertexId from, Direction direction, auto&& weight);

  bool has_spot_, has_turns_;
  std::array<TripPotential, 2> potentials_;
  std::vector<NodeId> exempt_;
  Poll poll_;
  Lease<TripSearch> search_;
  Lease<Marks> avoided_, enclosed_;
};

}  // namespace byway
