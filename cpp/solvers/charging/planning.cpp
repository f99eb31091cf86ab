// The best route with a battery, by several searches. A rough one finds a good route. If it finds
// none, an untimed one settles whether there is any. The others keep only what can beat the best so
// far: first with ever dearer overdrafts, one of which usually proves the best, and then exactly.
// An eager one is the last resort where changing traffic has spoilt every route.
#include "clock/timetable.hpp"
#include "solvers/charging/charging_search.hpp"

namespace byway {
namespace {

constexpr size_t kLabelsBeforeDoubt = 400'000;
constexpr double kRoughBands = 8, kEagerBands = 20;
constexpr double kDearestOverdraft = 20;  // as a multiple of the first

// The label at the end; kNone if there is none, or none within `max_labels`.
uint32_t advance(ChargingSearch& search, size_t max_labels, double* lower_bound = nullptr) {
  while (search.labels.size() < max_labels) {
    const std::optional<double> frontier = search.labels.frontier();
    if (!frontier) break;
    if (lower_bound) *lower_bound = std::max(*lower_bound, *frontier);
    if (const uint32_t label = search.settle(); search.is_end(label)) return label;
  }
  return kNone;
}

// With a reserve far below zero, the untimed search takes the way whose worst gap is the least.
std::optional<ChargingGap> find_gap(const ChargingProblem& problem, const Budget& budget) {
  Battery bottomless = problem.battery, boundless = problem.battery;
  bottomless.reserve = bottomless.end = -1e9, boundless.capacity = INFINITY;
  const ChargingProblem relaxed{problem, bottomless, problem.kw, problem.clock, nullptr};
  ChargingSearch search(relaxed, {.is_untimed = true}, nullptr, INFINITY, budget);
  const uint32_t end = advance(search, SIZE_MAX);
  if (end == kNone) return std::nullopt;
  const ChargingPlan plan = search.plan_of(end);

  const Graph& graph = problem.view.graph();
  const Consumption real(problem.view.metrics(), problem.battery),
      uncut(problem.view.metrics(), boundless);
  ChargingGap gap{kNone, kNone, 0, 0, problem.battery.start, NAN, {}};
  Drain whole;
  double level = gap.has_kwh;
  auto charge = plan.use.charges.begin();
  for (uint32_t leg = 0; leg < plan.legs.size(); ++leg) {
    for_each_part(plan.legs[leg], kForward, [&](ArcId arc, const Site& from, const Site& to) {
      Site spot = segment_of(graph, arc);
      const bool is_rising = rises_on(graph, arc, spot);
      const double first = from.is_node() ? !is_rising : from.fraction;
      const double last = to.is_node() ? is_rising : to.fraction;
      const auto lasts_to = [&](double at) {
        return real.between(arc, first, at).needs <= level + kKwhRounding;
      };
      if (std::isnan(gap.lasts_metres) && !lasts_to(last)) {
        double inside = first, outside = last;
        for (int halving = 0; halving < 20; ++halving) {
          const double middle = (inside + outside) / 2;
          (lasts_to(middle) ? inside : outside) = middle;
        }
        gap.lasts_metres = gap.metres + real.metres_of(arc) * std::abs(inside - first);
        spot.fraction = float(inside);
        if (has_points(graph, spot)) gap.last_point = position(graph, spot);
      }
      gap.metres += real.metres_of(arc) * std::abs(last - first);
      level = real.between(arc, first, last).after(level);
      whole = whole.then(uncut.between(arc, first, last));
    });
    if (charge == plan.use.charges.end() || charge->leg != leg) continue;
    gap.to = (charge++)->candidate;
    if (!std::isnan(gap.lasts_metres)) break;
    gap = {gap.to, kNone, 0, 0, level = problem.battery.capacity, NAN, {}};
    whole = {};
  }
  gap.needs_kwh = std::max(whole.needs, gap.to == kNone ? whole.kwh + problem.battery.end : 0);
  if (std::isnan(gap.lasts_metres)) gap.lasts_metres = gap.metres;
  return gap;
}

class ChargingPlanner {
 public:
  ChargingPlanner(const ChargingProblem& problem, const ChargingEffort& effort,
                  const Budget& budget)
      : problem_(problem), effort_(effort), budget_(budget) {}

  ChargingPlan solve() {
    bool is_proven = false;
    finishes([&] { is_proven = search(); }, [&] { return to_beat_ < INFINITY; });
    best_.is_proven = is_proven;
    best_.lower_bound = is_proven ? std::min(best_.cost, effort_.to_beat) : lower_bound_;
    return std::move(best_);
  }

 private:
  // Returns whether the best is proven.
  bool search() {
    ChargingBound bound(problem_, effort_.quickest, budget_);
    if (!search_roughly(bound)) return true;
    const double cheapest = problem_.clock ? INFINITY : bound.least_overdraft;
    for (double price = cheapest; price < kDearestOverdraft * cheapest; price *= 2) {
      if (const std::optional<bool> is_proven = search_with(price, bound)) return *is_proven;
    }
    if (search_with(INFINITY, bound) == true) return true;
    if (problem_.clock && to_beat_ == INFINITY) {
      const Shortcuts shortcuts{.band = room() / kEagerBands, .is_eager = true};
      ChargingSearch eager(problem_, shortcuts, &bound, INFINITY, budget_);
      consider(eager, advance(eager, SIZE_MAX));
    }
    return false;
  }

  // Returns false if there is no route.
  bool search_roughly(ChargingBound& bound) {
    ChargingSearch rough(problem_, {room() / kRoughBands, bound.usual_price}, &bound, limit(),
                         budget_);
    uint32_t end = advance(rough, kLabelsBeforeDoubt);
    if (end == kNone && to_beat_ == INFINITY && !has_any_route()) return false;
    consider(rough, end == kNone ? advance(rough, effort_.max_labels) : end);
    return true;
  }

  // Whether the best is proven; nothing if a further search may help.
  std::optional<bool> search_with(double overdraft, ChargingBound& bound) {
    const double limit = this->limit();
    ChargingSearch search(problem_, {.overdraft = overdraft}, &bound, limit, budget_);
    // Where the roads change, it proves nothing, so it may not take long.
    double unchecked = 0;
    double& reached = problem_.clock ? unchecked : lower_bound_;
    uint32_t end = advance(search, std::min(kLabelsBeforeDoubt, effort_.max_labels), &reached);
    if (end == kNone && search.is_steady_for(limit))
      end = advance(search, effort_.max_labels, &reached);
    const bool is_spent = end == kNone && !search.labels.frontier();
    consider(search, end);
    if (!search.is_steady_for(to_beat_)) return std::nullopt;
    lower_bound_ = std::max(lower_bound_, is_spent ? limit : reached);
    const double rounding = problem_.clock ? 0.005 : ChargingSearch::kSecondsAgainstAStop;
    if (to_beat_ <= lower_bound_ + rounding) return true;
    return end == kNone || this->limit() <= lower_bound_ ? std::optional(false) : std::nullopt;
  }

  double room() const {
    return problem_.battery.capacity - problem_.battery.reserve + kKwhRounding;
  }

  bool has_any_route() {
    {
      ChargingSearch untimed(problem_, {.is_untimed = true}, nullptr, INFINITY, budget_);
      if (const uint32_t end = advance(untimed, SIZE_MAX); end != kNone)
        return consider(untimed, end), true;
    }
    finishes([&] { best_.gap = find_gap(problem_, budget_); }, [] { return true; });
    return false;
  }

  double limit() const {
    return (to_beat_ - ChargingSearch::kSecondsAgainstAStop / 2) / (1 + effort_.epsilon);
  }

  // Works out the route's charges and its true time, and keeps it if it is the best.
  void consider(const ChargingSearch& search, uint32_t end) {
    if (end == kNone) return;
    ChargingPlan plan = search.plan_of(end);
    if (!plan.use.settle(problem_.view.metrics(), plan.legs, problem_.kw)) return;
    plan.cost = cost_of(plan);
    const double ranked =
        plan.cost + double(plan.use.charges.size()) * ChargingSearch::kSecondsAgainstAStop;
    if (ranked < to_beat_) to_beat_ = ranked, best_ = std::move(plan);
  }

  double cost_of(const ChargingPlan& plan) const {
    if (const Clock* const clock = problem_.clock) {
      const std::vector<Stay> stays = plan.stays(problem_);
      TravelTimeFunction travel_time(*clock, kForward);
      const auto calls = to_vector(stays, [](const Stay& stay) { return Call{&stay}; });
      const Moment end = end_of(travel_time, plan.legs, calls, clock->departure);
      return end > clock->last ? INFINITY : clock->seconds_to(end);
    }
    const Cost& cost = problem_.view.weighted().cost;
    double seconds = 0;
    for (const Leg& leg : plan.legs)
      seconds += cost.scale.value(total(problem_.view.graph(), cost, leg));
    for (const Charge& charge : plan.use.charges) seconds += charge.seconds;
    return seconds;
  }

  const ChargingProblem& problem_;
  const ChargingEffort effort_;
  const Budget& budget_;
  ChargingPlan best_{{}, {}, {problem_.battery}};
  double to_beat_ = effort_.to_beat, lower_bound_ = 0;
};

}  // namespace

std::vector<Stay> ChargingPlan::stays(const ChargingProblem& problem) const {
  std::vector<Stay> made;
  auto charge = use.charges.begin();
  for (auto visit = visits.begin(); visit != visits.end() || charge != use.charges.end();) {
    if (charge != use.charges.end() && charge->leg == made.size()) {
      made.push_back(problem.charger_hours->at(charge->candidate));
      made.back().duration = problem.clock->ticks_of((charge++)->seconds);
    } else {
      made.push_back(problem.stays[visit->stop].at(visit->candidate));
      ++visit;
    }
  }
  return made;
}

ChargingPlan plan_charging(const ChargingProblem& problem, const ChargingEffort& effort,
                           const Budget& budget) {
  return ChargingPlanner(problem, effort, budget).solve();
}

}  // namespace byway
