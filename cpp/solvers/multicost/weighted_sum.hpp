// A weighted sum of a trip's costs, and its least value from each vertex to the end: A* from the
// end, resumed as vertices are asked about.
#pragma once

#include <optional>

#include "solvers/multicost/criteria.hpp"

namespace byway {

// Whole multipliers, as large as they can be while the sum of any simple path stays below 2^59.
struct Weighting {
  // The slopes are for one unit of each cost. Rounding down keeps `unit` times the sum below
  // theirs.
  static std::optional<Weighting> of(const Criteria& criteria, const Figures& slopes) {
    double heaviest = 0;
    for (size_t i = 0; i < criteria.size(); ++i) {
      if (!(slopes[i] >= 0)) return std::nullopt;
      heaviest += slopes[i] * double(criteria.longest(i) + 1);
    }
    if (!std::isnormal(heaviest * 0x1p-128)) return std::nullopt;
    Weighting weighting{{}, std::ldexp(1, std::ilogb(heaviest) - 57)};
    for (size_t i = 0; i < criteria.size(); ++i) {
      weighting.multipliers[i] = Distance(slopes[i] / weighting.unit);
    }
    return weighting;
  }

  Distance operator()(const Totals& totals) const {
    Distance sum = 0;
    for (size_t i = 0; i < kMaxCosts; ++i) sum += multipliers[i] * totals[i];
    return sum;
  }

  Totals multipliers;
  double unit;
};

// With two costs: of the known paths that are within `point` in one cost, the best in the other.
inline const Totals& best_within(Span<Totals> known, const Totals& point, size_t cost) {
  return *std::ranges::min_element(known, {}, [&](const Totals& totals) {
    return std::pair(totals[cost] > point[cost], totals[1 - cost]);
  });
}

class WeightedSum {
 public:
  // An inflated search is weighted A*: it overrates what is left, so it is quick, and its path is
  // good but not the best.
  WeightedSum(Criteria& criteria, const Weighting& weighting, bool is_inflated,
              const Budget& budget)
      : weigh(weighting), criteria_(criteria), is_inflated_(is_inflated), poll_(budget) {
    for (size_t i = 0; i < criteria.size(); ++i) {
      if (criteria.is_static(i))
        terms_.push_back(
            {weigh.multipliers[i], &criteria.cost(i), &criteria.potential(kBackward, i)});
    }
    search_->relax(trip_.target(), 0, kNone, kNone);
  }

  const Weighting weigh;

  // Both give up once every way is known to weigh more than `ceiling` from start to end.
  std::optional<Leg> lightest(Distance ceiling = kInfinity - 1) {
    if (rest(trip_.source(), ceiling) >= kInfinity) return std::nullopt;
    std::vector<HopId> hops;
    for (VertexId at = trip_.source(); at != trip_.target(); at = search_->parent(at)) {
      hops.push_back(search_->via(at));
    }
    return trip_.leg(hops);
  }

  Distance rest(VertexId vertex, Distance ceiling) {
    while (!search_->is_settled(vertex)) {
      if (search_->frontier() > ceiling) return kInfinity;
      settle();
    }
    return search_->distance(vertex);
  }

 private:
  struct Term {
    Distance multiplier;
    const Cost* cost;
    TripPotential* from_start;
  };

  [[gnu::flatten]] void settle() {
    poll_(4);
    const VertexId vertex = search_->settle();
    const Distance distance = search_->distance(vertex);
    trip_.for_each_hop(vertex, kBackward, [&](HopId hop, VertexId next) {
      if (search_->is_settled(next)) return;
      Distance to_next = distance, before = 0;
      for (const Term& term : terms_) to_next += term.multiplier * trip_.weight(*term.cost, hop);
      if (criteria_.clock) {
        const Moment least = criteria_.floor(kBackward, next);
        if (least > kLongestTrip || to_next >= search_->distance(next)) return;
        before = weigh.multipliers[criteria_.time] * least;
        to_next +=
            weigh.multipliers[criteria_.time] * std::min(criteria_.least_time(hop), kLongestTrip);
        if (const uint32_t i = criteria_.surcharge; i != kNone)
          to_next += weigh.multipliers[i] * criteria_.weights(hop)[i];
      }
      if (!search_->improve(next, to_next, vertex, hop)) return;
      for (const Term& term : terms_) {
        const Distance least = (*term.from_start)(next);
        if (least >= kInfinity) return;
        before += term.multiplier * least;
      }
      search_->enqueue(next, to_next + before + (is_inflated_ ? before / 4 : 0));
    });
  }

  Criteria& criteria_;
  const TripGraph& trip_ = criteria_.trip;
  const bool is_inflated_;
  Poll poll_;
  std::vector<Term> terms_;
  Lease<TripSearch> search_{trip_.size()};
};

}  // namespace byway
