// The cost between two sites, from hub labels: the least sum over the hubs that both have. One
// label is spread over an array and the other looks itself up there, which needs no branch.
#pragma once

#include "ch/hierarchy.hpp"
#include "metric/weighted_graph.hpp"

namespace byway {

class HubQuery {
 public:
  explicit HubQuery(const Hierarchy& hierarchy)
      : hierarchy_(hierarchy), closeness_(hierarchy.size()) {}

  // Fetching labels takes longer than using them, so the caller asks for them some pairs ahead.
  // Inlined, or GCC drops the calls as having no effect.
  [[gnu::always_inline]] void prefetch_offsets(const Approaches& ends) const {
    for (const Direction side : {kForward, kBackward}) {
      for (const Anchor& anchor : ends.anchors[side])
        __builtin_prefetch(&hierarchy_.sides[side].first_hub[hierarchy_.rank[anchor.vertex]]);
    }
  }
  [[gnu::always_inline]] void prefetch_labels(const Approaches& ends) const {
    for (const Direction side : {kForward, kBackward}) {
      for (const Anchor& anchor : ends.anchors[side]) {
        const Span<Hub> hubs = label(side, anchor);
        for (size_t i = 0; i < hubs.size(); i += 64 / sizeof(Hub)) __builtin_prefetch(&hubs[i]);
      }
    }
  }

  Distance run(const Approaches& ends) {
    constexpr Weight kFar = kInfinityAs<Weight>;
    Weight* const closeness = closeness_->data();
    for (const Anchor& anchor : ends.anchors[kForward]) {
      const auto room = Weight(kFar - anchor.offset);
      for (const Hub hub : label(kForward, anchor))
        closeness[hub.rank] = std::max(closeness[hub.rank], room - hub.distance);
    }
    Distance best = ends.join.distance;
    for (const Anchor& anchor : ends.anchors[kBackward]) {
      Weight least = kFar;
      for (const Hub hub : label(kBackward, anchor))
        least = std::min(least, kFar - closeness[hub.rank] + hub.distance);
      if (least < kFar) best = std::min(best, least + anchor.offset);
    }
    for (const Anchor& anchor : ends.anchors[kForward]) {
      for (const Hub hub : label(kForward, anchor)) closeness[hub.rank] = 0;
    }
    return best;
  }

 private:
  struct Closeness : Sparse<Weight> {};  // infinity less the distance from the start

  Span<Hub> label(Direction side, const Anchor& anchor) const {
    return hierarchy_.sides[side].label(hierarchy_.rank[anchor.vertex]);
  }

  const Hierarchy& hierarchy_;
  Lease<Closeness> closeness_;
};

}  // namespace byway
