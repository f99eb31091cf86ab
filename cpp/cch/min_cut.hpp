// The fewest vertices that part two sets, by a maximum flow in which a vertex carries one unit.
//
// A search that enters a free vertex goes on from there. If the vertex carries a unit, the search
// takes that unit's place, and so goes on from the vertex that sent it.
#pragma once

#include "cch/dissection.hpp"

namespace byway {

class MinCut {
 public:
  enum Role : uint8_t { kInner, kSource, kSink };

  explicit MinCut(const Adjacency& graph)
      : graph_(graph), sender_(graph.size()), pending_(graph.size() + 1) {}

  // Whether there is a cut of at most `most` vertices.
  bool run(Span<Role> roles, size_t most, const Budget& budget) {
    roles_ = roles;
    std::iota(sender_.begin(), sender_.end(), 0);
    // Only the rim of the sources matters.
    std::vector<uint32_t> rim;
    behind_rim_.assign(graph_.size(), kNone);
    for (uint32_t vertex = 0; vertex < graph_.size(); ++vertex) {
      if (roles[vertex] != kSource) continue;
      bool is_behind = true;
      for (const uint32_t other : graph_.of(vertex)) is_behind &= roles[other] == kSource;
      if (is_behind) {
        behind_rim_[vertex] = kFromSource;
      } else {
        rim.push_back(vertex);
      }
    }
    size_t flow = 0, earlier;
    do {
      earlier = flow;
      if (graph_.size() > 1000) budget.check();
      parent_ = behind_rim_;
      for (const uint32_t vertex : rim) flow += augment(vertex);
      if (flow > most) return false;
      std::ranges::reverse(rim);
    } while (flow != earlier);
    is_near_.assign(graph_.size(), false);
    for (uint32_t vertex = 0; vertex < graph_.size(); ++vertex) {
      if (parent_[vertex] != kNone && sender_[vertex] != kFromSource)
        is_near_[sender_[vertex]] = true;
    }
    return true;
  }

  bool is_cut(uint32_t vertex) const { return parent_[vertex] != kNone && !is_near_[vertex]; }
  bool is_near(uint32_t vertex) const { return is_near_[vertex]; }

 private:
  static constexpr uint32_t kFromSource = kNone - 1;

  // Depth first. What one search has entered, the others of its round leave alone.
  bool augment(uint32_t source) {
    if (parent_[source] != kNone) return false;
    parent_[source] = kFromSource;
    pending_[0] = source;
    for (size_t count = 1; count > 0;) {
      const uint32_t entered = pending_[--count], from = sender_[entered];
      if (from == kFromSource) continue;
      if (roles_[from] == kSink) {
        send(entered);
        return true;
      }
      // Written without branches: whether a vertex is new cannot be predicted.
      const auto enter = [&](uint32_t vertex) {
        const uint32_t is_new = parent_[vertex] == kNone;
        parent_[vertex] &= entered | (is_new - 1);
        pending_[count] = vertex;
        count += is_new;
      };
      enter(from);
      for (const uint32_t other : graph_.of(from)) enter(other);
    }
    return false;
  }

  void send(uint32_t vertex) {
    for (; parent_[vertex] != kFromSource; vertex = parent_[vertex])
      sender_[vertex] = sender_[parent_[vertex]];
    sender_[vertex] = kFromSource;
  }

  const Adjacency& graph_;
  Span<Role> roles_;
  std::vector<uint32_t> sender_;  // whence a vertex gets its unit; itself if it is free
  std::vector<uint32_t> parent_;  // the vertex that was entered before it, or kNone
  std::vector<uint32_t> behind_rim_, pending_;
  std::vector<char> is_near_;
};

}  // namespace byway
