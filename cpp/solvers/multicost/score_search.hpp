// Best-first branch and bound for a score. A label is one way of reaching a vertex; it goes if
// another there is as good in every cost, or if nothing that follows from it can beat the
// incumbent.
#pragma once

#include <deque>

#include "solvers/multicost/score_bounds.hpp"

namespace byway {

class ScoreSearch {
 public:
  struct Label {
    Totals totals;
    VertexId vertex;
    uint32_t parent;
    uint32_t move;  // a step, or whatever else the caller reached it by
    bool is_jump = false, is_dominated = false;
  };

  ScoreSearch(Criteria& criteria, Incumbent& best, const Budget& budget)
      : criteria_(criteria),
        best_(best),
        budget_(budget),
        bounds_(criteria, best, budget),
        front_of_(criteria.trip.size()) {}

  // The least that a path with these totals at `vertex` can score, or more if it is no better.
  double bound(VertexId vertex, const Totals& totals) {
    const double tied = bounds_(vertex, totals);
    if (tied >= best_.value) return tied;
    const Totals whole = totals + criteria_.least(kForward, vertex);
    return covers(whole, best_.cost_limits) ? std::max(tied, best_.score_of(whole)) : INFINITY;
  }

  void offer(const Label& label) {
    if (is_covered(label)) return;
    const double key = bound(label.vertex, label.totals);
    if (key >= best_.value) return;
    add_to_front(label);
    queue_.push(key, uint32_t(labels_.size()));
    labels_.push_back(label);
  }

  // expand(label, index) offers a label's successors; unpack(label, parent, steps) appends the
  // steps of its move, last first.
  template <class Expand, class Unpack>
  void run(Expand&& expand, Unpack&& unpack) {
    if (best_.lower_bound < best_.value) offer({{}, criteria_.trip.source(), kNone, kNone});
    for (Poll poll(budget_); !queue_.empty() && queue_.top().key < best_.value; poll(64)) {
      budget_.check_memory(
          double(labels_.size() * (sizeof(Label) + 2 * sizeof(Held)) + 2 * queue_.bytes()));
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
  // A vertex's undominated labels, by their first cost. With two costs, the second then falls.
  struct Held {
    Distance first, second;
    uint32_t label;
  };
  using Front = std::vector<Held>;

  bool is_covered(const Label& label) const {
    if ((*front_of_)[label.vertex] == 0) return false;
    const Front& front = fronts_[(*front_of_)[label.vertex] - 1];
    auto held = std::ranges::upper_bound(front, label.totals[0], {}, &Held::first);
    while (held != front.begin()) {
      const bool may_cover = (--held)->second <= label.totals[1];
      if (criteria_.size() <= 2) return may_cover;
      if (may_cover && covers(labels_[held->label].totals, label.totals)) return true;
    }
    return false;
  }

  void add_to_front(const Label& label) {
    if ((*front_of_)[label.vertex] == 0) {
      fronts_.emplace_back();
      front_of_->touch(label.vertex) = uint32_t(fronts_.size());
    }
    Front& front = fronts_[(*front_of_)[label.vertex] - 1];
    const auto place = std::ranges::lower_bound(front, label.totals[0], {}, &Held::first);
    const auto is_dominated = [&](const Held& held) {
      if (held.second < label.totals[1]) return false;
      Label& old = labels_[held.label];
      return old.is_dominated = covers(label.totals, old.totals);
    };
    const size_t index = place - front.begin();
    front.erase(std::remove_if(place, front.end(), is_dominated), front.end());
    front.insert(front.begin() + index,
                 {label.totals[0], label.totals[1], uint32_t(labels_.size())});
  }

  // An index into `fronts_`, plus one.
  struct FrontIndexes : Sparse<uint32_t> {};

  Criteria& criteria_;
  Incumbent& best_;
  const Budget& budget_;
  ScoreBounds bounds_;
  Lease<FrontIndexes> front_of_;
  std::vector<Front> fronts_;
  std::deque<Label> labels_;
  Heap<double> queue_;
};

}  // namespace byway
