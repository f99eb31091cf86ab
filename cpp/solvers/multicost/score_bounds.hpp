// Bounds for a score that tie the costs together. A bound from each cost alone imagines a path that
// is best in all of them; the least value of a weighted sum, which one search finds, does not.
//
// A convex score lies above each of its tangent planes, and a plane is a weighted sum. It is laid
// where the score is least among mixtures of the paths known so far. For any other score, a few
// weighted sums enclose the front, and that caps each of them for every better path.
#pragma once

#include <deque>

#include "solvers/multicost/enclosure.hpp"

namespace byway {

// The point of least score between `from` and `to`, by ternary search. That is exact if the score
// is convex.
inline Figures least_between(const Score& score, const Figures& from, const Figures& to) {
  const auto at = [&](double share) {
    Figures mixed;
    for (size_t i = 0; i < kMaxCosts; ++i) mixed[i] = from[i] + share * (to[i] - from[i]);
    return mixed;
  };
  double low = 0, high = 1;
  for (int step = 0; step < 30; ++step) {
    const double third = (high - low) / 3;
    if (score(at(low + third)) < score(at(high - third))) {
      high -= third;
    } else {
      low += third;
    }
  }
  return at((low + high) / 2);
}

class ScoreBounds {
 public:
  // Offers `best` each path that it meets, and raises its lower bound, often to its value.
  ScoreBounds(Criteria& criteria, Incumbent& best, const Budget& budget)
      : criteria_(criteria),
        best_(best),
        budget_(budget),
        least_(criteria.least(kForward, criteria.trip.source())) {
    offer_shortest_paths();
    if (!is_done() && !lay_tangents()) enclose();
  }

  // No path that reaches `vertex` with these totals scores less in the end, or it is no better.
  double operator()(VertexId vertex, const Totals& so_far) {
    double bound = -INFINITY;
    for (auto& [sum, ceiling, offset] : planes_) {
      const double room = (best_.value - offset) / sum.weigh.unit * (1 + 1e-14) + 1;
      if (room < double(ceiling)) ceiling = Distance(std::max(room, 0.0));
      const Distance whole = sum.weigh(so_far) + sum.rest(vertex, ceiling);
      if (whole > ceiling) return INFINITY;
      bound = std::max(bound, offset + sum.weigh.unit * double(whole));
    }
    return bound;
  }

 private:
  struct Plane {
    Plane(Criteria& criteria, const Weighting& weighting, const Budget& budget)
        : sum(criteria, weighting, false, budget) {}

    WeightedSum sum;
    Distance ceiling = kInfinity - 1;
    double offset = -INFINITY;  // a tangent is this plus the sum, in the weighting's unit
  };

  bool is_done() const { return best_.lower_bound >= best_.value; }

  void offer_shortest_paths() {
    best_.lower_bound = covers(least_, best_.cost_limits) ? best_.score_of(least_) : INFINITY;
    for (size_t i = 0; i < criteria_.size() && !is_done(); ++i) {
      known_.push_back(best_.offer(criteria_.shortest(i)));
    }
  }

  // The less time a better path can take, the better it is known when it can be on each road, and
  // the nearer a weighted sum comes to its true time.
  void limit_time() {
    if (!criteria_.clock) return;
    Weighting time_alone{{}, 1};
    time_alone.multipliers[criteria_.time] = 1;
    criteria_.most_time = Enclosure(best_, least_, floors_).ceiling(time_alone);
  }

  // Returns whether the bound is tight. Only the plane that stays needs an exact search; inflated
  // ones, at a fraction of its cost, find the paths that tell where to lay it.
  bool lay_tangents() {
    constexpr int kInflatedPlanes = 2, kExactPlanes = 3;
    constexpr double kGapWorthAPlane = 0.02;
    const Score& score = best_.score;
    const bool is_linear = score.curvature == Curvature::kLinear;
    Figures point = criteria_.figures(known_[0]);
    for (int plane = is_linear ? kInflatedPlanes : 0; plane < kInflatedPlanes + kExactPlanes;
         ++plane) {
      // The best mixture of two paths is exact for two costs, and a good start for more.
      for (const Totals& other : known_) {
        const Figures mixed =
            least_between(score, criteria_.figures(known_.back()), criteria_.figures(other));
        if (score(mixed) < score(point)) point = mixed;
      }
      for (const Totals& totals : known_)
        point = least_between(score, point, criteria_.figures(totals));
      const Figures slopes = gradient(point);
      const auto weighting = new_weighting(slopes);
      if (!weighting) return false;
      limit_time();
      if (plane < kInflatedPlanes) {
        WeightedSum inflated(criteria_, *weighting, true, budget_);
        if (!offer_lightest(inflated)) plane = kInflatedPlanes - 1;
        continue;
      }
      const bool is_new = lay_plane(*weighting);
      double rise = 0;
      for (size_t i = 0; i < criteria_.size(); ++i) {
        rise += slopes[i] * criteria_.scale(i).exact_units(point[i]);
      }
      const double size = std::abs(score(point)) + rise;
      if (score.curvature == Curvature::kAny || !std::isfinite(size) || !score.is_exact_at(point))
        return false;
      planes_.front().offset = score(point) - rise - size * 1e-14;
      const double floor = planes_.front().offset + weighting->unit * double(floors_.back().least);
      const double gap = best_.value - floor;
      // A linear score is its own tangent, up to rounding.
      const bool is_closed = best_.leg && gap <= 1e-13 * std::abs(best_.value);
      best_.lower_bound = is_closed ? best_.value : std::max(best_.lower_bound, floor);
      if (is_closed || gap <= kGapWorthAPlane * std::abs(floor)) return true;
      if (!is_new) break;
    }
    return false;
  }

  // Each further plane is laid to cut off the most promising corner, while that corner is wide.
  void enclose() {
    constexpr size_t kMaxPlanes = 6;
    constexpr double kGapWorthAPlane = 0.002;
    for (bool is_cutting = true;;) {
      const Enclosure enclosure(best_, least_, floors_);
      best_.lower_bound =
          std::max(best_.lower_bound, std::min(best_.value, enclosure.least_score()));
      if (enclosure.empty()) return;
      for (size_t i = 0; i < planes_.size(); ++i) {
        const auto& [weigh, least] = floors_[planes_.size() - 1 - i];
        planes_[i].ceiling = enclosure.ceiling(weigh);
        is_cutting &= double(planes_[i].ceiling - least) > kGapWorthAPlane * double(least);
      }
      if (!is_cutting || planes_.size() == kMaxPlanes) return;
      auto weighting = new_weighting(gradient(criteria_.figures(enclosure.most_promising())));
      if (!weighting) weighting = new_weighting(chord_round(enclosure.most_promising()));
      if (!weighting) return;
      limit_time();
      lay_plane(*weighting);
    }
  }

  // Nothing if it would tell no more than a single cost does, or than a plane that is there.
  std::optional<Weighting> new_weighting(const Figures& slopes) const {
    const auto weighting = Weighting::of(criteria_, slopes);
    if (!weighting || std::ranges::count(weighting->multipliers, 0) >= int(kMaxCosts) - 1)
      return std::nullopt;
    const auto is_parallel = [&](const Enclosure::Floor& floor) {
      const auto share = [&](const Weighting& weigh, size_t i) {
        return double(weigh.multipliers[i] * least_[i]) / double(weigh(least_));
      };
      return std::ranges::all_of(std::views::iota(size_t{0}, kMaxCosts), [&](size_t i) {
        return std::abs(share(floor.weigh, i) - share(*weighting, i)) < 1e-3;
      });
    };
    return std::ranges::any_of(floors_, is_parallel) ? std::nullopt : weighting;
  }

  // For one unit of each cost.
  Figures gradient(const Figures& at) const {
    Figures slopes = best_.score.gradient(at);
    for (size_t i = 0; i < criteria_.size(); ++i) slopes[i] *= criteria_.scale(i).resolution();
    return slopes;
  }

  // With two costs, the slopes of the line between the known paths on either side of the point.
  Figures chord_round(const Totals& point) const {
    Figures slopes{};
    for (size_t i = 0; i < criteria_.size(); ++i) slopes[i] = 1 / double(point[i] + 1);
    if (criteria_.size() != 2) return slopes;
    const Totals &left = best_within(known_, point, 0), &right = best_within(known_, point, 1);
    return {double(left[1]) - double(right[1]), double(right[0]) - double(left[0])};
  }

  // Both return whether the path is a new one.
  bool offer_lightest(WeightedSum& sum) {
    const auto lightest = sum.lightest();
    const Totals found = lightest ? best_.offer(*lightest) : known_[0];
    const bool is_new = !std::ranges::count(known_, found);
    if (is_new) known_.push_back(found);
    return is_new;
  }

  bool lay_plane(const Weighting& weighting) {
    WeightedSum& sum = planes_.emplace_front(criteria_, weighting, budget_).sum;
    const bool is_new = offer_lightest(sum);
    floors_.push_back({weighting, std::min(sum.rest(criteria_.trip.source(), 0), kInfinity / 2)});
    return is_new;
  }

  Criteria& criteria_;
  Incumbent& best_;
  const Budget& budget_;
  const Totals least_;
  std::vector<Totals> known_;  // of the paths found
  std::deque<Plane> planes_;   // the latest first
  std::vector<Enclosure::Floor> floors_;
};

}  // namespace byway
