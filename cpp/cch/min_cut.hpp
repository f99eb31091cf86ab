// The fewest vertices that part two sets, by a maximum flow in which a vertex carries one unit.
#pragma once

#include "cch/dissection.hpp"

namespace byway {

class MinCut {
 public:
  enum Role : uint8_t { kInner, kSource, kSink };

  explicit MinCut(const Adjacency& graph) : graph_(graph) {}

  // Whether there is a cut of at most `most` vertices.
  bool run(Span<Role> roles, size_t most, const Budget& budget) {
    roles_ = roles;
    before_.assign(graph_.size(), kNone);
    // Only the rim of the sources matters.
    std::vector<uint32_t> rim;
    is_behind_.assign(2 * size_t(graph_.size()), false);
    for (uint32_t vertex = 0; vertex < graph_.size(); ++vertex) {
      if (roles[vertex] != kSource) continue;
      const auto is_source = [&](uint32_t other) { return roles[other] == kSource; };
      if (!std::ranges::all_of(graph_.of(vertex), is_source)) {
        rim.push_back(vertex);
      } else {
        is_behind_[2 * vertex] = is_behind_[2 * vertex + 1] = true;
      }
    }
    size_t flow = 0, earlier;
    do {
      earlier = flow;
      if (graph_.size() > 1000) budget.check();
      is_seen_ = is_behind_;
      for (const uint32_t vertex : rim) flow += augment(vertex);
      if (flow > most) return false;
      is_reversed_ = !is_reversed_;
    } while (flow != earlier);
    return true;
  }

  bool is_cut(uint32_t vertex) const { return is_seen_[2 * vertex] && !is_seen_[2 * vertex + 1]; }
  bool is_near(uint32_t vertex) const { return is_seen_[2 * vertex + 1]; }

 private:
  static constexpr uint32_t kFromSource = kNone - 1;

  // A vertex is entered at the side 2v and left at 2v + 1. `tried` counts the ways on from there.
  struct Fork {
    uint32_t side, tried;
  };

  // Depth first. What one search has seen, the others of its round leave alone.
  bool augment(uint32_t source) {
    if (std::exchange(is_seen_[2 * source], true)) return false;
    path_.assign(1, {2 * source, 0});
    while (!path_.empty()) {
      auto& [side, tried] = path_.back();
      if (side % 2 && roles_[side / 2] == kSink) {
        send();
        return true;
      }
      const uint32_t next = onward(side, tried);
      if (next == kNone) {
        path_.pop_back();
      } else {
        is_seen_[next] = true;
        path_.push_back({next, 0});
      }
    }
    return false;
  }

  uint32_t onward(uint32_t side, uint32_t& tried) const {
    const uint32_t vertex = side / 2, before = before_[vertex];
    if (side % 2 == 0) {
      if (before == kFromSource) return kNone;
      const uint32_t next = 2 * (before == kNone ? vertex : before) + 1;
      return is_seen_[next] ? kNone : next;
    }
    const auto neighbours = graph_.of(vertex);
    while (tried < neighbours.size()) {
      const uint32_t other = neighbours[is_reversed_ ? neighbours.size() - 1 - tried : tried];
      ++tried;
      if (!is_seen_[2 * other]) return 2 * other;
    }
    return before != kNone && !is_seen_[side - 1] ? side - 1 : kNone;
  }

  void send() {
    uint32_t from = kFromSource;
    for (const auto [side, tried] : path_) {
      if (side % 2 == 0) before_[side / 2] = from == side / 2 ? kNone : from;
      from = side / 2;
    }
  }

  const Adjacency& graph_;
  Span<Role> roles_;
  std::vector<uint32_t> before_;  // whence a vertex gets its unit
  std::vector<uint8_t> is_behind_, is_seen_;
  std::vector<Fork> path_;
  bool is_reversed_ = false;
};

}  // namespace byway
