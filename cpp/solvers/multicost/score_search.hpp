// Best-first branch and bound for a score. A label is one way of reaching a vertex; it is pruned
// if another there dominates it, or if nothing that follows from it can beat the incumbent.
#pragma once

#include <deque>

#include "base/workspace.hpp"
#include "solvers/multicost/score_bounds.hpp"

namespace byway {

class ScoreSearch {
 public:
  struct Label {
    Totals totals;
    VertexId vertex;
    uint32_t parent;
    uint32_t move;  // a hop, or whatever else the caller reached it by
    bool is_jump = false, is_dominated = false;
  };

  ScoreSearch(Criteria& criteria, Incumbent& best, const Budget& budget)
      : criteria_(criteria), best_(best), budget_(budget), bounds_(criteria, best, budget) {}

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
    add_to_skyline(label);
    queue_.push(key, uint32_t(labels_.size()));
    labels_.push_back(label);
  }

  // expand(label, index) offers a label's successors; unpack(label, parent, hops) appends the
  // hops of its move, last first.
  template <class Expand, class Unpack>
  void run(Expand&& expand, Unpack&& unpack) {
    if (best_.lower_bound < best_.value) offer({{}, criteria_.trip.source(), kNone, kNone});
    for (Poll poll(budget_); !queue_.empty() && queue_.top().key < best_.value; poll(64)) {
      budget_.check_memory(
          double(labels_.size() * (sizeof(Label) + 2 * sizeof(Entry)) + 2 * queue_.bytes()));
      const auto [key, index] = queue_.pop();
      const Label& label = labels_[index];
      best_.lower_bound = std::max(best_.lower_bound, key);
      if (label.is_dominated) continue;
      if (label.vertex != criteria_.trip.target()) {
        expand(label, index);
        continue;
      }
      std::vector<HopId> hops;
      for (const Label* at = &label; at->parent != kNone; at = &labels_[at->parent])
        unpack(*at, labels_[at->parent], hops);
      std::ranges::reverse(hops);
      best_.offer(criteria_.trip.leg(hops));
    }
    best_.lower_bound = best_.value;
  }

 private:
  // A vertex's undominated labels, by their first cost. With two costs, the second then falls.
  struct Entry {
    Distance first, second;
    uint32_t label;
  };
  using Skyline = std::vector<Entry>;

  bool is_covered(const Label& label) const {
    if (numbers_->find(label.vertex) == kNone) return false;
    const Skyline& skyline = skylines_[numbers_->find(label.vertex)];
    auto entry = std::ranges::upper_bound(skyline, label.totals[0], {}, &Entry::first);
    while (entry != skyline.begin()) {
      --entry;
      const bool may_cover = entry->second <= label.totals[1];
      if (criteria_.size() <= 2) return may_cover;
      if (may_cover && covers(labels_[entry->label].totals, label.totals)) return true;
    }
    return false;
  }

  void add_to_skyline(const Label& label) {
    if (numbers_->find(label.vertex) == kNone) skylines_.emplace_back();
    Skyline& skyline = skylines_[numbers_->number(label.vertex)];
    const auto position = std::ranges::lower_bound(skyline, label.totals[0], {}, &Entry::first);
    const auto is_dominated = [&](const Entry& entry) {
      if (entry.second < label.totals[1]) return false;
      Label& old = labels_[entry.label];
      old.is_dominated = covers(label.totals, old.totals);
      return old.is_dominated;
    };
    const size_t index = position - skyline.begin();
    skyline.erase(std::remove_if(position, skyline.end(), is_dominated), skyline.end());
    skyline.insert(skyline.begin() + index,
                   {label.totals[0], label.totals[1], uint32_t(labels_.size())});
  }

  Criteria& criteria_;
  Incumbent& best_;
  const Budget& budget_;
  ScoreBounds bounds_;
  Lease<Numbering> numbers_{criteria_.trip.size()};  // into `skylines_`
  std::vector<Skyline> skylines_;
  std::deque<Label> labels_;
  Heap<double> queue_;
};

}  // namespace byway
