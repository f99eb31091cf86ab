// The state of one Dijkstra or A* search, whatever graph it runs on.
#pragma once

#include "base/types.hpp"
#include "base/workspace.hpp"
#include "include/byway/heap.hpp"

namespace byway {

// `At` is what it settles, and `Via` what it reaches them by.
template <class At, class Via = uint32_t>
class Search {
 public:
  void fit(size_t size) { labels_.fit(size); }
  void clear() {
    labels_.clear();
    queue_.clear();
  }

  Distance distance(At at) const { return labels_[at].best.distance(); }
  bool is_settled(At at) const { return labels_[at].best.is_settled(); }
  At parent(At at) const { return labels_[at].parent; }  // kNone at a root
  Via via(At at) const { return labels_[at].via; }
  const std::vector<At>& reached() const { return labels_.touched(); }

  // Records a shorter way without queueing it.
  [[gnu::always_inline]] bool improve(At at, Distance to_here, At parent, Via via) {
    if (to_here >= distance(at)) return false;
    Label& label = labels_[at].best.is_reached() ? labels_.again(at) : labels_.touch(at);
    label = {{to_here, false}, parent, via};
    return true;
  }

  void enqueue(At at, Distance key) {
    assert(labels_[at].best.is_reached());
    queue_.push(key, at);
  }

  [[gnu::always_inline]] void relax(At at, Distance to_here, At parent, Via via) {
    if (improve(at, to_here, parent, via)) enqueue(at, to_here);
  }

  // The least key in the queue, or kInfinity. Call it before each settle().
  Distance frontier() {
    while (!queue_.empty() && is_settled(queue_.top().value)) queue_.pop();
    return queue_.empty() ? kInfinity : queue_.top().key;
  }

  At settle() {
    const At at = queue_.pop().value;
    assert(!is_settled(at));
    labels_.again(at).best = labels_[at].best.settled();
    return at;
  }

  void drop_queue() { queue_.clear(); }

  // Appends the steps between the roots and `at`, in the order of travel. None for kNone.
  void append_path(Direction direction, At at, std::vector<Via>& steps) const {
    const size_t first = steps.size();
    for (; at != kNone; at = parent(at)) {
      if (via(at) != kNone) steps.push_back(via(at));
    }
    if (direction == kForward) std::reverse(steps.begin() + first, steps.end());
  }

 private:
  struct Label {
    SettlingLabel best;
    At parent;
    Via via;
  };

  Sparse<Label, At> labels_;
  Heap<Distance, At> queue_;
};

}  // namespace byway
