// How deep each road lies within local roads. Through traffic keeps to depth 0.
#include "builder/arcs.hpp"
#include "builder/connectivity.hpp"

namespace byway {
namespace {

constexpr Depth kUnreached = UINT8_MAX;

class DepthFinder {
 public:
  DepthFinder(const Arcs& arcs, size_t link_count, Span<Depth> tagged, std::vector<bool> is_dormant)
      : arcs_(arcs), tagged_(tagged), is_skipped_(std::move(is_dormant)), depths_(link_count) {
    for (uint32_t arc = 0; arc < tail_.size(); ++arc) {
      if (arcs.original[arc] == 0) depths_[arcs.link[arc]] = tagged[arcs.classes[arc]];
    }
  }

  // What can be reached must not depend on the roads that are open only at times.
  std::vector<Depth> run() {
    deepen();
    if (std::count(is_skipped_.begin(), is_skipped_.end(), true)) {
      is_skipped_.assign(is_skipped_.size(), false);
      deepen();
    }
    return std::move(depths_);
  }

 private:
  // Deepening a road also deepens those behind it, so this repeats until nothing changes.
  void deepen() {
    const auto core = find_core();
    for (bool has_changed = true; std::exchange(has_changed, false);) {
      const auto inward = bottleneck_depths(core, kForward),
                 outward = bottleneck_depths(core, kBackward);
      std::vector<Depth> reached(depths_.size(), kUnreached);
      for (uint32_t arc = 0; arc < tail_.size(); ++arc) {
        Depth& least = reached[arcs_.link[arc]];
        least = std::min(least, std::max(inward[tail_[arc]], depth_of(arc)));
      }
      for (uint32_t arc = 0; arc < tail_.size(); ++arc) {
        if (arcs_.original[arc] != 0) continue;
        const uint32_t link = arcs_.link[arc];
        for (const Depth depth : {reached[link], outward[arcs_.head[arc]]}) {
          if (depth != kUnreached && depth > depths_[link])
            depths_[link] = depth, has_changed = true;
        }
      }
    }
  }

  // A gate makes one arc of a link deeper than the rest.
  Depth depth_of(uint32_t arc) const {
    if (is_skipped_[arcs_.classes[arc]]) return kUnreached;
    return std::max(depths_[arcs_.link[arc]], tagged_[arcs_.classes[arc]]);
  }

  // The vertices of the largest strong component of public roads, in each part of the graph.
  std::vector<uint32_t> find_core() const {
    const auto component = strong_components(vertex_count_, [&](uint32_t vertex, uint32_t i) {
      const uint32_t arc = arcs_.first_out[vertex] + i;
      if (arc == arcs_.first_out[vertex + 1]) return +kNone;
      return depth_of(arc) ? vertex : arcs_.head[arc];
    });
    UnionFind parts(vertex_count_);
    std::vector<uint32_t> size(vertex_count_), largest(vertex_count_, kNone), core;
    for (uint32_t arc = 0; arc < tail_.size(); ++arc) {
      parts.join(tail_[arc], arcs_.head[arc]);
      size[component[arcs_.head[arc]]] += depth_of(arc) == 0;
    }
    for (uint32_t vertex = 0; vertex < vertex_count_; ++vertex) {
      uint32_t& best = largest[parts.of(vertex)];
      if (size[vertex] > (best == kNone ? 0 : size[best])) best = vertex;
    }
    for (uint32_t vertex = 0; vertex < vertex_count_; ++vertex) {
      if (component[vertex] == largest[parts.of(vertex)]) core.push_back(vertex);
    }
    return core;
  }

  // For each vertex, how deep one must go on the way from the core (kForward), or to it.
  std::vector<Depth> bottleneck_depths(const std::vector<uint32_t>& core,
                                       Direction direction) const {
    std::vector<Depth> needed(vertex_count_, kUnreached);
    std::vector<std::vector<uint32_t>> pending(std::ranges::max(tagged_) + 1);
    for (const uint32_t vertex : pending[0] = core) needed[vertex] = 0;
    for (Depth depth = 0; depth < pending.size(); ++depth) {
      const auto follow = [&](uint32_t arc, uint32_t next) {
        const Depth there = std::max(depth, depth_of(arc));
        if (there < needed[next]) pending[needed[next] = there].push_back(next);
      };
      while (!pending[depth].empty()) {
        const uint32_t vertex = pending[depth].back();
        pending[depth].pop_back();
        if (direction == kForward) {
          for (const uint32_t arc : arcs_.from(vertex)) follow(arc, arcs_.head[arc]);
        } else {
          for (const uint32_t arc : entering_.of(vertex)) follow(arc, tail_[arc]);
        }
      }
    }
    return needed;
  }

  const Arcs& arcs_;
  Span<Depth> tagged_;
  std::vector<bool> is_skipped_;
  size_t vertex_count_ = arcs_.first_out.size() - 1;
  std::vector<uint32_t> tail_ = owners(arcs_.first_out);
  Groups entering_{arcs_.head, vertex_count_};
  std::vector<Depth> depths_;
};

}  // namespace

std::vector<Depth> find_depths(const Arcs& arcs, size_t link_count, Span<Depth> tagged,
                               const std::vector<bool>& is_dormant) {
  return DepthFinder(arcs, link_count, tagged, is_dormant).run();
}

}  // namespace byway
