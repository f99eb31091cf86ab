// The problems of Rice, "Algorithms for Constrained Route Planning in Road Networks", part III: a
// route that makes each of some stops at any one of its candidates.
#pragma once

#include "graph/site_list.hpp"
#include "solvers/tours/cost_table.hpp"

namespace byway {

struct Choice {
  uint32_t stop, candidate;
};

// What a method found. A default one has no route and proves nothing.
struct Plan {
  std::vector<Choice> visits;
  Distance cost = kInfinity;
  Distance lower_bound = 0;  // kInfinity if there is proven to be no route
  double prize = 0;
  Distance end = 0;  // the moment, under a clock whose cost is not just that

  // More prize first, where stops have prizes; then less cost; then an earlier end.
  bool is_beaten_by(double other_prize, Distance other_cost, Distance other_end = kInfinity) const {
    if (other_cost >= kInfinity || cost >= kInfinity) return other_cost < cost;
    const double tolerance = 1e-14 * std::max(prize, other_prize);
    return other_prize > prize + tolerance ||
           (other_prize >= prize - tolerance &&
            Progress{other_cost, other_end} < Progress{cost, end});
  }

  void keep_better(const Plan& other) {
    if (is_beaten_by(other.prize, other.cost, other.end))
      *this = {other.visits, other.cost, lower_bound, other.prize, other.end};
  }
};

struct Errands {
  const View& view;
  Site start;
  std::optional<Site> end;
  std::vector<const SiteList*> stops;
  Precedence precedence;
  bool is_sequence = false;

  // Orienteering: the stops are optional, and the route costs at most `cost_limit`.
  bool is_orienteering = false;
  std::vector<double> prizes = {};
  Distance cost_limit = kInfinity - 1;

  uint32_t stop_count() const { return uint32_t(stops.size()); }
  const Site& site_of(Choice choice) const { return stops[choice.stop]->sites[choice.candidate]; }
  double prize_of(uint64_t made) const {
    double prize = 0;
    for (size_t stop = 0; stop < prizes.size(); ++stop)
      prize += made >> stop & 1 ? prizes[stop] : 0;
    return prize;
  }
};

// For each stop, the candidates that are still in question.
using Selection = std::vector<std::vector<uint32_t>>;

// The sites of a selection in one list: the start, the candidates stop by stop, and the end if any.
struct FlatSites {
  FlatSites(const Errands& errands, const Selection& selection) : sites{errands.start}, choices(1) {
    for (uint32_t stop = 0; stop < selection.size(); ++stop) {
      for (const uint32_t candidate : selection[stop]) {
        choices.push_back({stop, candidate});
        sites.push_back(errands.site_of(choices.back()));
      }
      first.push_back(uint32_t(sites.size()));
    }
    if (errands.end) sites.push_back(*errands.end);
  }

  auto of_stop(uint32_t stop) const { return ids_between(first[stop], first[stop + 1]); }
  uint32_t end() const { return first.back(); }

  std::vector<Site> sites;
  std::vector<Choice> choices;
  std::vector<uint32_t> first = {1};
};

}  // namespace byway
