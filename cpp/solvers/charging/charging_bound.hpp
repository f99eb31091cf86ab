// A lower bound on the time that a route with a battery still takes.
//
// Give energy a *price*, in seconds a kWh. The rest of a route takes at least the least time plus
// priced energy of any way on, less the price of the energy on board, less all that its chargers
// can undercut the price by. That holds for every price. Two searches back from the goal give the
// least for a low price and a high one; in between, it is no less than the straight line.
#pragma once

#include "solvers/charging/charge_label.hpp"
#include "solvers/charging/methods.hpp"

namespace byway {

class ChargingBound {
 public:
  ChargingBound(const ChargingProblem& problem, double quickest, const Budget& budget);

  // The goals are the stops, by way of each to the end; and after them the end.
  double least(const ChargeLabel& at, VertexId vertex, Span<uint32_t> goals);

  // Of a kWh, at the best charger, when it is used for as long as pays.
  double usual_price = 0;
  // It holds for a battery that may be overdrawn at this price, or a higher one.
  double least_overdraft = INFINITY;
  // Under a clock, the bound holds for routes that end by then.
  Moment steady_until();
  double bytes() const { return ways_[0].table.bytes() + ways_[1].table.bytes(); }

 private:
  // The least time and priced energy to each goal. Energy counts without what the difference in
  // height gives back in any case, so that none is negative.
  struct Ways {
    double price;
    ProductTable table = {};
    std::vector<double> beyond = {};               // for vertices that the table lacks
    std::vector<std::vector<double>> onward = {};  // from each of a goal's sites

    double from(VertexId vertex, uint32_t goal);
  };
  struct Price {
    double seconds, of_a_stop;  // what one more stop adds, at the least
    double share;               // of the way from the low price to the high
  };

  void choose_prices(double quickest);
  void search(Ways& ways, uint32_t goal);
  Span<Site> sites_of(uint32_t goal) const;
  std::vector<Site> sites_before(uint32_t goal) const;
  double weight(double price, ArcId arc, const Site& from, const Site& to);
  double from_site(Ways& ways, const Site& site, uint32_t goal);

  const ChargingProblem& problem_;
  const Battery& battery_ = problem_.battery;
  const Budget& budget_;
  const WeightedGraph& weighted_ =
      (problem_.clock ? problem_.clock->view : problem_.view).weighted();
  const Consumption consumption_{weighted_.metrics, battery_};
  std::optional<TravelTimeFunction> travel_time_;
  Moment horizon_ = 0;
  double end_kwh_ = 0;  // that must be left, plus what the rise from the start takes in any case
  std::array<Ways, 2> ways_ = {Ways{0}, Ways{0}};
  std::vector<Price> prices_;
};

}  // namespace byway
