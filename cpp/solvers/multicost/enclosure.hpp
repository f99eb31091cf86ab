// Where the totals of a better path could still lie, as boxes. It holds for any monotone score.
//
// No path lies below the least value of a weighted sum, and none that scores above the incumbent is
// of use. A box that lies wholly on the wrong side of either is dropped; the others are halved.
#pragma once

#include "solvers/multicost/incumbent.hpp"
#include "solvers/multicost/weighted_sum.hpp"

namespace byway {

class Enclosure {
 public:
  // No path has a lower weighted sum than `least`.
  struct Floor {
    Weighting weigh;
    Distance least;
  };

  Enclosure(const Incumbent& best, const Totals& least, Span<Floor> floors)
      : best_(best), floors_(floors) {
    constexpr size_t kMaxHalvings = 2000;
    if (Box whole = outermost(least); shrink(whole)) boxes_.push_back(whole);
    size_t first = 0;
    for (; first < boxes_.size() && first < kMaxHalvings; ++first) {
      const Box box = boxes_[first];
      const auto width = [&](size_t i) {
        return double(box.high[i] - box.low[i]) / double(box.low[i] + 1);
      };
      const size_t widest = std::ranges::max(std::views::iota(size_t{0}, kMaxCosts), {}, width);
      if (box.low == box.high) break;
      std::array halves = {box, box};
      halves[0].high[widest] = (box.low[widest] + box.high[widest]) / 2;
      halves[1].low[widest] = halves[0].high[widest] + 1;
      for (Box& half : halves) {
        if (shrink(half)) boxes_.push_back(half);
      }
    }
    boxes_.erase(boxes_.begin(), boxes_.begin() + first);
    for (const Box& box : boxes_) {
      const double score = best.score_of(box.low);
      if (score < least_score_) {
        least_score_ = score;
        most_promising_ = box.low;
      }
    }
  }

  bool empty() const { return boxes_.empty(); }
  double least_score() const { return least_score_; }
  const Totals& most_promising() const { return most_promising_; }

  // The most that a better path can weigh.
  Distance ceiling(const Weighting& weigh) const {
    Distance most = 0;
    for (const Box& box : boxes_) most = std::max(most, weigh(box.high));
    return most;
  }

 private:
  struct Box {
    Totals low, high;
  };

  // In each cost, as far as the score stays below the incumbent while the others are at their
  // least.
  Box outermost(const Totals& least) const {
    Box box{least, least};
    for (size_t i = 0; i < best_.criteria.size(); ++i) {
      const Distance most = std::min(best_.cost_limits[i], best_.criteria.longest(i));
      const auto totals = std::views::iota(least[i], std::max(least[i], most));
      const auto is_better = [&](Distance total) {
        Totals trial = least;
        trial[i] = total;
        return best_.score_of(trial) < best_.value;
      };
      box.high[i] += std::ranges::partition_point(totals, is_better) - totals.begin();
    }
    return box;
  }

  // Raises the lower corner to the floors. False if no better path can lie in the box.
  bool shrink(Box& box) const {
    for (const auto& [weigh, least] : floors_) {
      if (weigh(box.high) < least) return false;
      const Distance spare = weigh(box.high) - least;
      for (size_t i = 0; i < kMaxCosts; ++i) {
        const Distance multiplier = weigh.multipliers[i];
        if (multiplier * (box.high[i] - box.low[i]) > spare)
          box.low[i] = box.high[i] - spare / multiplier;
      }
    }
    return best_.score_of(box.low) < best_.value;
  }

  const Incumbent& best_;
  Span<Floor> floors_;
  std::vector<Box> boxes_;
  double least_score_ = INFINITY;
  Totals most_promising_ = {};
};

}  // namespace byway
