// The shortest ways from one end of a trip. Guided by exact distances, the search settles vertices
// in the very order of their single-via paths, so the tree grows only as far as paths are needed.
#pragma once

#include "solvers/alternatives/overlap.hpp"

namespace byway {

class ViaTree {
 public:
  // From the start (kForward), or back from the end.
  ViaTree(SimplePaths& paths, Direction direction) : paths_(paths), direction_(direction) {
    search_->relax(paths.trip.origin(direction), 0, kNone, kNone);
  }

  // Settles every vertex whose single-via path is at most this long.
  void grow(Distance longest) {
    for (; search_->frontier() <= longest; poll_(2)) {
      const VertexId vertex = search_->settle();
      Way way{paths_.least_from_junction(direction_, vertex), 0, uint32_t(vertices_.size()), 0};
      if (const VertexId before = parent(vertex); before != kNone) {
        way.nearest = std::min(way.nearest, nearest(before));
        way.fingerprint = fingerprint(before) + fingerprint_of(hop_to(vertex));
      }
      ways_->touch(vertex) = way;
      vertices_.push_back(vertex);
      paths_.for_each_hop(vertex, direction_, [&](HopId hop, VertexId next) {
        const Distance to_next = distance(vertex) + paths_.trip.weight(hop);
        // Only a damaged hierarchy improves on a settled vertex, and parents must come first.
        if (has(next) || !search_->improve(next, to_next, vertex, hop)) return;
        const Distance rest = paths_.least(direction_, next);
        if (rest < kInfinity) search_->enqueue(next, to_next + rest);
      });
    }
    tip_ = kNone;
  }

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

  Distance shared(VertexId vertex, const Overlap& overlap, std::vector<Distance>& sums) const {
    const uint32_t index = (*ways_)[vertex].index;
    if (sums.empty()) sums.push_back(0);
    while (sums.size() <= index) {
      const VertexId next = vertices_[sums.size()];
      sums.push_back(sums[(*ways_)[parent(next)].index] + overlap(hop_to(next)));
    }
    return sums[index];
  }

  void append_hops(VertexId vertex, std::vector<HopId>& hops) const {
    search_->append_path(direction_, vertex, hops);
  }

  // Whether the way to `tip` passes the junction of `vertex`. Asking about one tip again is quick.
  // The way is marked from its tip, and only as far back as the vertex could lie.
  bool passes(VertexId tip, VertexId vertex) {
    if (tip != tip_) tip_ = unmarked_ = tip;
    const Distance least = paths_.has_turns()
                               ? paths_.least_from_junction(opposite(direction_), vertex)
                               : distance(vertex);
    for (; unmarked_ != kNone && distance(unmarked_) >= least; unmarked_ = parent(unmarked_)) {
      const uint32_t junction = paths_.junction_of(unmarked_);
      // Where the junction is the vertex itself, grow() has touched it.
      Way& way = junction == unmarked_ ? ways_->again(junction) : ways_->touch(junction);
      way.passed_by = tip + 1;
    }
    return (*ways_)[paths_.junction_of(vertex)].passed_by == tip + 1;
  }

  static uint64_t fingerprint_of(HopId hop) {
    const uint64_t mixed = (hop + uint64_t{1}) * 0x9E3779B97F4A7C15;
    return (mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93;
  }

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
  Poll poll_{paths_.budget};
  Lease<TripSearch> search_{paths_.trip.size()};
  Lease<Ways> ways_{paths_.trip.size()};
  std::vector<VertexId> vertices_;
  VertexId tip_ = kNone, unmarked_ = kNone;
};

}  // namespace byway
