#include "solvers/alternatives/via_tree.hpp"

namespace byway {

ViaTree::ViaTree(SimplePaths& paths, Direction direction)
    : paths_(paths),
      direction_(direction),
      poll_(paths.budget),
      search_(paths.trip.size()),
      ways_(paths.trip.size()) {
  search_->relax(paths.trip.origin(direction), 0, kNone, kNone);
}

uint64_t ViaTree::fingerprint_of(HopId hop) {
  const uint64_t mixed = (hop + uint64_t{1}) * 0x9E3779B97F4A7C15;
  return (mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93;
}

void ViaTree::grow(Distance longest) {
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

Distance ViaTree::shared(VertexId vertex, const Overlap& overlap,
                         std::vector<Distance>& sums) const {
  const uint32_t index = (*ways_)[vertex].index;
  if (sums.empty()) sums.push_back(0);
  while (sums.size() <= index) {
    const VertexId next = vertices_[sums.size()];
    sums.push_back(sums[(*ways_)[parent(next)].index] + overlap(hop_to(next)));
  }
  return sums[index];
}

void ViaTree::append_hops(VertexId vertex, std::vector<HopId>& hops) const {
  const size_t first = hops.size();
  for (; parent(vertex) != kNone; vertex = parent(vertex)) hops.push_back(hop_to(vertex));
  if (direction_ == kForward) std::reverse(hops.begin() + first, hops.end());
}

// The way is marked from its tip, and only as far back as the vertex could lie.
bool ViaTree::passes(VertexId tip, VertexId vertex) {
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

}  // namespace byway
