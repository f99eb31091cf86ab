// Undominated paths that cover a front of two costs within a factor, without listing that front.
//
// What the paths so far leave uncovered is a row of boxes. One search, for the weighted sum along
// the chord over a box, mostly finds a path in it or shows that there is none. Only where the front
// bends away from the chord are labels needed.
#include "solvers/multicost/methods.hpp"
#include "solvers/multicost/weighted_sum.hpp"

namespace byway {
namespace {

class Cover {
 public:
  Cover(Criteria& criteria, Span<Leg> known, const Budget& budget)
      : criteria_(criteria), budget_(budget) {
    for (const Leg& leg : known) add(leg);
    add(WeightedSum(criteria, positive({0, 1}), false, budget).lightest().value());
  }

  // An undominated path with at most these totals.
  std::optional<Leg> within(const Totals& box) {
    while (true) {
      const Totals &left = best_within(known_, box, 0), &right = best_within(known_, box, 1);
      if (covers(left, box)) return legs_[&left - known_.data()];
      const auto gap = [&](size_t i) { return std::abs(double(left[i]) - double(right[i])); };
      const Weighting weigh = positive({gap(1), gap(0)});
      auto path = WeightedSum(criteria_, weigh, false, budget_).lightest(weigh(box));
      if (!path) return std::nullopt;
      if (!add(std::move(*path))) return by_labels(weigh, box);
    }
  }

 private:
  // With no multiplier zero, the lightest path is undominated.
  Weighting positive(const Figures& slopes) const {
    Weighting weighting = Weighting::of(criteria_, slopes).value_or(Weighting{{}, 1});
    for (const size_t i : {0, 1}) weighting.multipliers[i] += weighting.multipliers[i] == 0;
    return weighting;
  }

  // Whether it is new.
  bool add(Leg leg) {
    const Totals totals = criteria_.totals(leg);
    if (std::ranges::count(known_, totals)) return false;
    known_.push_back(totals);
    legs_.push_back(std::move(leg));
    return true;
  }

  std::optional<Leg> by_labels(const Weighting& weigh, const Totals& box) {
    using enum Score::Operation;
    Score::Program program;
    for (const size_t i : {0, 1}) {
      const double slope = criteria_.cost(i).scale.exact_units(double(weigh.multipliers[i]));
      program.insert(program.end(), {{kCost, double(i)}, {kNumber, slope}, {kMultiply, 0}});
    }
    program.push_back({kAdd, 0});
    const Score sum(program, Curvature::kLinear);
    Incumbent best{criteria_, sum, box};
    label_search(criteria_, best, budget_);
    return best.leg;
  }

  Criteria& criteria_;
  const Budget& budget_;
  std::vector<Leg> legs_;
  std::vector<Totals> known_;  // of each leg
};

}  // namespace

void cover_front(Criteria& criteria, double factor, Distance below, const Budget& budget,
                 std::vector<Leg>& front) {
  assert(criteria.size() == 2);
  const Totals least = criteria.least(kForward, criteria.trip.source());
  if (below <= least[1]) return;
  Cover cover(criteria, front, budget);
  std::vector<Totals> boxes = {{criteria.longest(0), below - 1}};
  for (size_t next = 0; next < boxes.size(); ++next) {
    const auto path = cover.within(boxes[next]);
    if (!path) continue;
    front.push_back(*path);
    const Totals totals = criteria.totals(*path);
    for (const size_t i : {0, 1}) {
      Totals box = boxes[next];
      box[i] = covered_from(totals[i], factor);
      if (box[i] <= least[i]) continue;
      --box[i];
      boxes.push_back(box);
    }
  }
}

}  // namespace byway
