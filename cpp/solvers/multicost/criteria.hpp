// A trip under several costs at once, with the exact distance to its end in each.
#pragma once

#include <memory>

#include "routing/router.hpp"
#include "routing/trip_potential.hpp"
#include "solvers/multicost/score.hpp"

namespace byway {

class Criteria {
 public:
  Criteria(const View& view, const Site& start, const Site& end, Span<size_t> cost_indexes,
           const Budget& budget)
      : trip(view.weighted(), start, end), budget_(budget) {
    if (cost_indexes.empty() || cost_indexes.size() > kMaxCosts)
      throw std::invalid_argument("one to five costs");
    for (const size_t index : cost_indexes) {
      views_.emplace_back(new View(view.with_cost(index)));
      potentials_[kForward].emplace_back(*views_.back(), trip, kForward, budget);
    }
  }

  const TripGraph trip;

  size_t size() const { return views_.size(); }
  const View& view(size_t i) const { return *views_[i]; }
  const Cost& cost(size_t i) const { return views_[i]->weighted().cost; }
  bool has_route() const { return potentials_[kForward][0].whole() < kInfinity; }

  // No simple path costs more.
  Distance longest(size_t i) const {
    return Distance(std::min(double(kMaxTotalWeight), double(cost(i).heaviest_arc) * trip.size()));
  }

  Totals weights(HopId hop) const {
    return each([&](size_t i) { return trip.weight(cost(i), hop); });
  }
  Totals totals(const Leg& leg) const {
    return each([&](size_t i) { return total(trip.weighted.graph, cost(i), leg); });
  }

  // To the end (kForward), or from the start.
  TripPotential& potential(Direction direction, size_t i) {
    auto& made = potentials_[direction];
    made.reserve(size());  // so that references last
    while (made.size() <= i) made.emplace_back(view(made.size()), trip, direction, budget_);
    return made[i];
  }
  Totals least(Direction direction, VertexId vertex) {
    return each([&](size_t i) { return potential(direction, i)(vertex); });
  }

  Figures figures(const Totals& totals) const {
    Figures values{};
    for (size_t i = 0; i < size(); ++i) values[i] = cost(i).scale.value(totals[i]);
    return values;
  }

  Leg shortest(size_t i) const {
    return Router(view(i), Method::kHierarchy, 1, budget_).through(trip.sites).at(0);
  }

 private:
  template <class Of>
  Totals each(Of&& of) const {
    Totals totals{};
    for (size_t i = 0; i < size(); ++i) totals[i] = of(i);
    return totals;
  }

  const Budget& budget_;
  std::vector<std::unique_ptr<View>> views_;
  std::array<std::vector<TripPotential>, 2> potentials_;
};

}  // namespace byway
