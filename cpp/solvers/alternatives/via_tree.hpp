// The shortest ways from one end of a trip. Guided by exact distances, the search settles vertices
// in the very order of their single-via paths, so the tree grows only as far as paths are needed.
#pragma once

#include "solvers/alternatives/overlap.hpp"

namespace byway {

class ViaTree {
 public:
  // From the start (kForward), or back from the end.
  ViaTree(SimplePaths& paths, Direction direction);

  // Settles every vertex whose single-via path is at most this long.
  void grow(Distance longest);
  Distance frontier() { return search_->frontier(); }

  bool has(VertexId vertex) const { return search_->is_settled(vertex); }
  const std::vector<VertexId>& vertices() const { return vertices_; }  // parents first
  VertexId parent(VertexId vertex) const { return search_->parent(vertex); }
  HopId hop_to(VertexId vertex) const { return search_->via(vertex); }
  Distance distance(VertexId vertex) const { return search_->distance(vertex); }

  // Of the way to a vertex: how near it comes to the other end, a sum that tells it from other
  // ways, what it shares with a path (`sums` remembers that), and its hops in the order of travel.
  Distance nearest(VertexId vertex) const { return (*ways_)[vertex].nearest; }
  uint64_t fingerprint(VertexId vertex) const { return (*ways_)[vertex].fingerprint; }
  Distance shared(VertexId vertex, const Overlap& overlap, std::vector<Distance>& sums) const;
  void append_hops(VertexId vertex, std::vector<HopId>& hops) const;

  // Whether the way to `tip` passes the junction of `vertex`. Asking about one tip again is quick.
  bool passes(VertexId tip, VertexId vertex);

  static uint64_t fingerprint_of(HopId hop);

 private:
  struct Way {
    Distance nearest;
    uint64_t fingerprint;
    uint32_t index;      // in `vertices_`
    uint32_t passed_by;  // of a junction: the last tip whose way was seen to pass it, plus one
  };
  struct Ways : Sparse<Way> {};

  SimplePaths& paths_;
  const Direction direction_;
  Poll poll_;
  Lease<TripSearch> search_;
  Lease<Ways> ways_;
  std::vector<VertexId> vertices_;
  VertexId tip_ = kNone, unmarked_ = kNone;
};

}  // namespace byway
