#include "solvers/multicost/weighted_sum.hpp"

namespace byway {

std::optional<Weighting> Weighting::of(const Criteria& criteria, const Figures& slopes) {
  double steepest = 0, longest = 1;
  for (size_t i = 0; i < criteria.size(); ++i) {
    if (!(slopes[i] >= 0)) return std::nullopt;
    steepest = std::max(steepest, slopes[i]);
    longest += double(criteria.longest(i));
  }
  if (!std::isnormal(steepest * 0x1p-64)) return std::nullopt;
  Weighting weighting{{}, std::ldexp(1, std::ilogb(steepest) + std::ilogb(longest) - 57)};
  for (size_t i = 0; i < criteria.size(); ++i) {
    weighting.multipliers[i] = Distance(slopes[i] / weighting.unit);
  }
  return weighting;
}

WeightedSum::WeightedSum(Criteria& criteria, const Weighting& weighting, bool is_hasty,
                         const Budget& budget)
    : weigh(weighting),
      trip_(criteria.trip),
      is_hasty_(is_hasty),
      poll_(budget),
      search_(trip_.size()) {
  for (size_t i = 0; i < criteria.size(); ++i) {
    terms_.push_back({weigh.multipliers[i], &criteria.cost(i), &criteria.potential(kBackward, i)});
  }
  search_->relax(trip_.target(), 0, kNone, kNone);
}

void WeightedSum::settle() {
  poll_(4);
  const VertexId vertex = search_->settle();
  const Distance distance = search_->distance(vertex);
  trip_.for_each_hop(vertex, kBackward, [&](HopId hop, VertexId next) {
    if (search_->is_settled(next)) return;
    Distance to_next = distance, before = 0;
    for (const Term& term : terms_) to_next += term.multiplier * trip_.weight(*term.cost, hop);
    if (!search_->improve(next, to_next, vertex, hop)) return;
    for (const Term& term : terms_) {
      const Distance least = (*term.from_start)(next);
      if (least >= kInfinity) return;
      before += term.multiplier * least;
    }
    search_->enqueue(next, to_next + before + (is_hasty_ ? before / 4 : 0));
  });
}

std::optional<Leg> WeightedSum::lightest(Distance ceiling) {
  if (rest(trip_.source(), ceiling) >= kInfinity) return std::nullopt;
  std::vector<HopId> hops;
  for (VertexId at = trip_.source(); at != trip_.target(); at = search_->parent(at)) {
    hops.push_back(search_->via(at));
  }
  return trip_.leg(hops);
}

}  // namespace byway
