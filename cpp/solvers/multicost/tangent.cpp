#include "solvers/multicost/tangent.hpp"

namespace byway {
namespace {

// The point of least score between `from` and `to`, which is a single valley if the score is
// convex.
Figures least_between(const Score& score, const Figures& from, const Figures& to) {
  const auto at = [&](double share) {
    Figures mixed;
    for (size_t i = 0; i < kMostCosts; ++i) mixed[i] = from[i] + share * (to[i] - from[i]);
    return mixed;
  };
  double low = 0, high = 1;
  for (int step = 0; step < 30; ++step) {
    const double third = (high - low) / 3;
    score(at(low + third)) < score(at(high - third)) ? high -= third : low += third;
  }
  return at((low + high) / 2);
}

}  // namespace

Tangent::Tangent(Criteria& criteria, Incumbent& best, std::vector<Totals> known,
                 const Budget& budget)
    : criteria_(criteria), best_(best), poll_(budget), search_(criteria.trip.size()) {
  // Only the plane that stays needs an exact search. Hasty ones, at a fraction of its cost, find
  // the paths that tell where to lay it. A further plane pays only while the gap is wide.
  constexpr int kHastyPlanes = 2, kExactPlanes = 4;
  constexpr double kGapWorthAPlane = 0.02;
  Figures point = criteria.figures(known[0]);
  for (int plane = 0; plane < kHastyPlanes + kExactPlanes; ++plane) {
    // The best mixture of two paths is exact for two costs, and a good start for more.
    for (const Totals& other : known) {
      const Figures mixed =
          least_between(best.score, criteria.figures(known.back()), criteria.figures(other));
      if (best.score(mixed) < best.score(point)) point = mixed;
    }
    for (const Totals& totals : known)
      point = least_between(best.score, point, criteria.figures(totals));
    if (!lay_plane(point)) return;
    is_hasty_ = plane < kHastyPlanes;
    const Totals found = best.offer(search_to_source());
    if (!best.score.is_convex && !is_hasty_) return;
    const bool is_new = !std::ranges::count(known, found);
    if (is_new) known.push_back(found);
    is_bound_ = !is_hasty_;
    if (is_hasty_) {
      if (!is_new) plane = kHastyPlanes - 1;
      continue;
    }
    // A later plane can lie lower than an earlier one, and only the last bounds the labels.
    const double floor = on_plane(weighted(found));
    best.lower_bound = std::max(best.lower_bound, floor);
    if (!is_new || best.value - floor <= kGapWorthAPlane * std::abs(floor)) return;
  }
}

bool Tangent::lay_plane(const Figures& at) {
  Figures slopes = best_.score.gradient(at);
  double offset = best_.score(at), size = std::abs(offset), steepest = 0, longest = 1;
  for (size_t i = 0; i < criteria_.size(); ++i) {
    if (!(slopes[i] >= 0)) return false;
    offset -= slopes[i] * at[i];
    size += slopes[i] * at[i];
    steepest = std::max(steepest, slopes[i] *= criteria_.cost(i).scale.resolution());
    longest += std::min(double(kMostTotalWeight),
                        double(criteria_.cost(i).heaviest_arc) * criteria_.trip.size());
  }
  if (!std::isfinite(size) || !std::isnormal(steepest * 0x1p-64) || !best_.score.is_exact_at(at))
    return false;
  // A power of two, as small as leaves every sum below 2^59.
  unit_ = std::ldexp(1, std::ilogb(steepest) + std::ilogb(longest) - 57);
  offset_ = offset - size * 1e-14;
  terms_.clear();
  for (size_t i = 0; i < criteria_.size(); ++i) {
    terms_.push_back(
        {Distance(slopes[i] / unit_), &criteria_.cost(i), &criteria_.potential(kBackward, i)});
  }
  return true;
}

Distance Tangent::weighted(const Totals& totals) const {
  Distance sum = 0;
  for (size_t i = 0; i < terms_.size(); ++i) sum += terms_[i].multiplier * totals[i];
  return sum;
}

double Tangent::on_plane(Distance weighted_sum) const {
  return offset_ + unit_ * double(weighted_sum);
}

void Tangent::settle() {
  poll_(4);
  const VertexId vertex = search_->settle();
  const Distance distance = search_->distance(vertex);
  const TripGraph& trip = criteria_.trip;
  trip.for_each_step(vertex, kBackward, [&](StepId step, VertexId next) {
    if (search_->is_settled(next)) return;
    Distance to_next = distance, rest = 0;
    for (const Term& term : terms_) to_next += term.multiplier * trip.weight(*term.cost, step);
    if (!search_->improve(next, to_next, vertex, step)) return;
    for (const Term& term : terms_) {
      const Distance before = (*term.from_start)(next);
      if (before >= kInfinity) return;
      rest += term.multiplier * before;
    }
    search_->enqueue(next, to_next + rest + (is_hasty_ ? rest / 4 : 0));
  });
}

Leg Tangent::search_to_source() {
  const TripGraph& trip = criteria_.trip;
  search_->clear();
  search_->relax(trip.target(), 0, kNone, kNone);
  while (!search_->is_settled(trip.source()) && search_->frontier() < kInfinity) settle();
  if (!search_->is_settled(trip.source()))
    throw std::logic_error("the hierarchy contradicts the graph");
  std::vector<StepId> steps;
  for (VertexId at = trip.source(); at != trip.target(); at = search_->parent(at))
    steps.push_back(search_->via(at));
  return trip.leg(steps);
}

double Tangent::bound(VertexId vertex, const Totals& so_far) {
  if (!is_bound_) return -INFINITY;
  while (!search_->is_settled(vertex)) {
    // Every path through a vertex that is not settled weighs at least the frontier.
    const Distance frontier = search_->frontier();
    if (frontier >= kInfinity || on_plane(frontier) >= best_.value) return INFINITY;
    settle();
  }
  return on_plane(weighted(so_far) + search_->distance(vertex));
}

}  // namespace byway
