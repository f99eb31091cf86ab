// What the searches for alternatives share: a trip, exact distances to both its ends, and what it
// means for a path to be simple and for two to share a step.
//
// Both refer to the user's nodes and the segments between them, not to the vertices of a split
// junction. A node that the shortest route itself must pass twice is exempt.
#pragma once

#include <functional>
#include <optional>

#include "routing/trip_potential.hpp"

namespace byway {

struct Path {
  std::vector<StepId> steps;
  Distance length = 0;
  // The steps before it, and those from it on, are likely shared with other paths.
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

  // The same for all vertices of one node, and for all steps over one segment in one direction.
  uint32_t junction_of(VertexId vertex) const {
    return has_turns_ && vertex < trip.source() ? first_vertex_of_junction(vertex) : +vertex;
  }
  StepId segment_of(StepId step) const { return has_turns_ ? first_step_of_segment(step) : step; }

  // Similarity is measured on roads: these leave out the costs of turns.
  Distance road_weight(StepId step) const { return trip.weight(step) - trip.turn_weight(step); }
  Distance roads_of(const Path& path) const;

  // Leaves out the arcs that would pass over a start or an end in mid-segment. No added step does.
  template <class Visit>
  void for_each_step(VertexId vertex, Direction direction, Visit&& visit) const {
    trip.for_each_step(vertex, direction, [&](StepId step, VertexId next) {
      if (!has_spot_ || !passes_an_end(step)) visit(step, next);
    });
  }
  bool passes_an_end(StepId step) const;

  // How many of the steps go by before a junction is met again.
  size_t simple_prefix(Span<StepId> steps);
  bool is_simple(const Path& path) { return simple_prefix(path.steps) == path.steps.size(); }

  Path path_of(std::vector<StepId> steps, size_t turning_point) const;

  // The shortest way from `from` to the trip's end (kForward) or back to its start, in the order of
  // travel. It avoids the junctions of `kept`, and does not begin with one of `banned`.
  std::optional<std::vector<StepId>> detour(VertexId from, Direction direction, Span<StepId> kept,
                                            Span<StepId> banned);

  // The shortest path when each step costs weight(step), which is no less than it really does.
  std::optional<Path> cheapest(const std::function<Distance(StepId)>& weight);

 private:
  uint32_t first_vertex_of_junction(VertexId vertex) const;
  StepId first_step_of_segment(StepId step) const;

  std::optional<std::vector<StepId>> search(VertexId from, Direction direction, auto&& weight);

  bool has_spot_, has_turns_;
  std::array<TripPotential, 2> potentials_;
  std::vector<NodeId> exempt_;
  Poll poll_;
  Lease<TripSearch> search_;
  Lease<Marks> avoided_, enclosed_;
};

}  // namespace byway
