// Paths, kept so that a new one can be compared with all of them at once.
//
// Each is cut at its turning point. The first halves form a trie from the start and the second
// halves one from the end, so that what many paths share is stored once and compared once.
#pragma once

#include <unordered_map>

#include "solvers/alternatives/simple_paths.hpp"

namespace byway {

class PathPool {
 public:
  PathPool(const SimplePaths& paths) : paths_(paths) {}

  size_t size() const { return entries_.size(); }
  size_t bytes() const { return nodes_.capacity() * 40; }
  Distance length(size_t index) const { return entries_[index].length; }

  void add(const Path& path) {
    Entry entry{{0, 0}, path.length, paths_.roads_of(path)};
    for (size_t i = 0; i < path.turning_point; ++i)
      entry.tips[kForward] = grow(entry.tips[kForward], path.hops[i]);
    for (size_t i = path.hops.size(); i-- > path.turning_point;)
      entry.tips[kBackward] = grow(entry.tips[kBackward], path.hops[i]);
    entries_.push_back(entry);
  }

  Path get(size_t index) const {
    Path path{{}, entries_[index].length};
    for (uint32_t at = entries_[index].tips[kForward]; at; at = nodes_[at].parent)
      path.hops.push_back(nodes_[at].hop);
    std::ranges::reverse(path.hops);
    path.turning_point = path.hops.size();
    for (uint32_t at = entries_[index].tips[kBackward]; at; at = nodes_[at].parent)
      path.hops.push_back(nodes_[at].hop);
    return path;
  }

  // With each path of the pool, in order.
  std::vector<double> similarities(const Path& path) {
    in_path_->clear();
    for (const HopId hop : path.hops) in_path_->insert(paths_.segment_of(hop));
    shared_.resize(nodes_.size());
    for (size_t i = 1; i < nodes_.size(); ++i) {
      shared_[i] = shared_[nodes_[i].parent] + nodes_[i].weight * (*in_path_)[nodes_[i].segment];
    }
    const Distance roads = paths_.roads_of(path);
    return to_vector(entries_, [&](const Entry& other) {
      const Distance shared = shared_[other.tips[kForward]] + shared_[other.tips[kBackward]];
      return paths_.wanted.similarity(other.roads, roads, shared);
    });
  }

 private:
  struct TrieNode {
    uint32_t parent;
    HopId hop, segment;
    Distance weight;
  };
  struct Entry {
    std::array<uint32_t, 2> tips;
    Distance length, roads;
  };

  uint32_t grow(uint32_t node, HopId hop) {
    // Most hops continue a stretch that was added in one go.
    if (node + 1 < nodes_.size() && nodes_[node + 1].parent == node && nodes_[node + 1].hop == hop)
      return node + 1;
    if (node + 1 < nodes_.size()) {
      const auto [child, is_new] =
          children_.try_emplace(uint64_t(node) << 32 | hop, uint32_t(nodes_.size()));
      if (!is_new) return child->second;
    }
    nodes_.push_back({node, hop, paths_.segment_of(hop), paths_.road_weight(hop)});
    return uint32_t(nodes_.size() - 1);
  }

  const SimplePaths& paths_;
  std::vector<TrieNode> nodes_ = {{}};  // both tries; 0 is their root
  std::unordered_map<uint64_t, uint32_t> children_;
  std::vector<Entry> entries_;
  Lease<Marks> in_path_{paths_.trip.hop_count()};
  std::vector<Distance> shared_;  // up to each node
};

}  // namespace byway
