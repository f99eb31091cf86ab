// Best-first branch and bound for a score. A label is one way of reaching a vertex; it goes if
// another there is as good in every cost, or if nothing that follows from it can beat the
// incumbent.
#pragma once

#include <deque>

#include "solvers/multicost/incumbent.hpp"

namespace byway {

class ScoreSearch {
 public:
  struct Label {
    Totals totals;
    VertexId vertex;
    uint32_t parent;
    uint32_t move;  // a step, or whatever else the caller reached it by
    uint32_t next_here = kNone;
    bool is_jump = false, is_dominated = false;
  };

  ScoreSearch(Criteria& criteria, Incumbent& best, const Budget& budget)
      : criteria_(criteria), best_(best), budget_(budget), first_here_(criteria.trip.size()) {}

  // The least that a path with these totals at `vertex` can score; infinite if it breaks a limit.
  double bound(VertexId vertex, const Totals& totals) {
    const Totals whole = totals + criteria_.least(kForward, vertex);
    return covers(whole, best_.cost_limits) ? best_.score_of(whole) : INFINITY;
  }

  // `tighten()` may give a higher bound; it is asked only if that could matter.
  template <class Tighten>
  void offer(Label label, Tighten&& tighten) {
    uint32_t list = (*first_here_)[label.vertex] - 1;
    for (uint32_t at = list; at != kNone; at = labels_[at].next_here) {
      if (covers(labels_[at].totals, label.totals)) return;
    }
    double key = bound(label.vertex, label.totals);
    if (key >= best_.value || (key = std::max(key, tighten())) >= best_.value) return;
    uint32_t& first =
        list == kNone ? first_here_->touch(label.vertex) : first_here_->again(label.vertex);
    drop_dominated(list, label.totals);
    label.next_here = list;
    queue_.push(key, uint32_t(labels_.size()));
    labels_.push_back(label);
    first = uint32_t(labels_.size());
  }

  // expand(label, index) offers a label's successors; unpack(label, parent, steps) appends the
  // steps of its move, last first.
  template <class Expand, class Unpack>
  void run(Expand&& expand, Unpack&& unpack) {
    offer({{}, criteria_.trip.source(), kNone, kNone}, [] { return double(-INFINITY); });
    for (Poll poll(budget_); !queue_.empty() && queue_.top().key < best_.value; poll(64)) {
      budget_.check_memory(double(labels_.size() * sizeof(Label) + 2 * queue_.bytes()));
      const auto [key, index] = queue_.pop();
      const Label& label = labels_[index];
      best_.lower_bound = std::max(best_.lower_bound, key);
      if (label.is_dominated) continue;
      if (label.vertex != criteria_.trip.target()) {
        expand(label, index);
        continue;
      }
      std::vector<StepId> steps;
      for (const Label* at = &label; at->parent != kNone; at = &labels_[at->parent])
        unpack(*at, labels_[at->parent], steps);
      std::ranges::reverse(steps);
      best_.offer(criteria_.trip.leg(steps));
    }
    best_.lower_bound = best_.value;
  }

 private:
  void drop_dominated(uint32_t& list, const Totals& by) {
    for (uint32_t* at = &list; *at != kNone;) {
      Label& old = labels_[*at];
      old.is_dominated = covers(by, old.totals);
      if (old.is_dominated) {
        *at = old.next_here;
      } else {
        at = &old.next_here;
      }
    }
  }

  // The index of a vertex's newest label, plus one.
  struct FirstLabels : Sparse<uint32_t> {};

  Criteria& criteria_;
  Incumbent& best_;
  const Budget& budget_;
  Lease<FirstLabels> first_here_;
  std::deque<Label> labels_;
  Heap<double> queue_;
};

}  // namespace byway
