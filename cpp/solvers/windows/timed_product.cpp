// The search on the product of the roads and the stops made, under a clock. Source: Rice,
// "Algorithms for Constrained Route Planning in Road Networks", section 6.3.
//
// The thesis searches from both ends. The moment of the far end is not known, so this search runs
// in the clock's direction only, and can use A* potentials instead.
#include "solvers/windows/methods.hpp"

namespace byway {
namespace {

class TimedProduct : public Traveller {
 public:
  using State = ProductState;
  using Step = ArcId;

  TimedProduct(const TimeWindowProblem& problem, bool uses_potentials, const Budget& budget)
      : Traveller(problem.view, &problem.clock, kForward), problem_(problem), budget_(budget) {
    if (uses_potentials) prepare_potentials();
  }

  TimedPlan solve() {
    const auto search = [&] {
      labels_.clear();
      labels_.offer({roads_.start_vertex, 0}, origin, kNone);
      while (is_wanted(labels_.frontier().value_or(Progress{}))) {
        poll_(4);
        budget_.check_memory(labels_.table().bytes() +
                             double(labels_.bytes() + 200 * stage_bounds_.size()));
        labels_.expand(settled_ = labels_.pop());
      }
      if (bounds_) bounds_->count_settled(labels_.size());
      return is_wanted({problem_.cost_limit, 0}) ? problem_.cost_limit : best_.cost;
    };
    // Fronts take far longer to show that there is no route.
    const auto has_any_route = [&] {
      const Clock unpriced = clock->unpriced();
      TimeWindowProblem timing(problem_, unpriced, problem_.stays, INFINITY);
      timing.passages = problem_.passages;
      return timed_product(timing, bounds_.has_value(), budget_).cost < kInfinity;
    };
    const auto all_rounds = [&] {
      const Distance cost = within_horizons(origin.now, search);
      if (may_have_missed(cost) &&
          (best_.cost < kInfinity || problem_.is_orienteering || has_any_route()))
        search_with_fronts(origin.now, cost, search);
      best_.lower_bound = best_.cost;
    };
    best_.is_proven = finishes(all_rounds, [&] { return best_.cost < kInfinity; });
    return best_;
  }

  std::optional<Progress> key(Progress at, State state) {
    const StageBound& ahead = stage_bound(state.stage);
    if (at.now > ahead.deadline) note_that_time_matters(at);
    if (at.now > ahead.deadline || !at.is_reached()) return std::nullopt;
    const Progress then{at.cost + ahead.stays * counts_time(), at.now + ahead.stays};
    at.cost = then.cost;
    for (size_t i = 0; state.vertex < roads_.start_vertex && i < ahead.potentials.size(); ++i)
      at.cost = std::max(at.cost, ahead.potentials[i]->least_cost(VertexId(state.vertex), then));
    return is_wanted(at) ? std::optional(at) : std::nullopt;
  }

  void for_each_step(const auto& from, Direction, auto&& visit) {
    const auto arrive = [&](State state, Choice at, ArcId arc, const Site& left, const Site& site) {
      if (at.stop == roads_.end_stop) return finish(extend(from.label, arc, left, site), arc);
      visit(state, arc, left, site, Call{&problem_.stays[at.stop], at.candidate});
    };
    roads_.for_each_step(from.state, stage_bound(from.state.stage).next, visit, arrive);
  }

 private:
  // A bound on completing the stops that remain.
  struct StageBound {
    Moment stays = 0, deadline = kInfinity;
    std::vector<uint32_t> next;
    std::vector<TimedPotential*> potentials;
  };

  void prepare_potentials() {
    constexpr size_t kMaxCandidates = 256;
    const size_t max_potentials = problem_.is_sequence && is_priced() ? 64 : 12;
    bounds_.emplace(*clock, true, budget_);
    if (problem_.end)
      to_end_ = &potentials_.emplace_back(*bounds_, std::span(&*problem_.end, 1), direction);
    by_way_of_.resize(problem_.stop_count());
    Moment stays = 0;
    TimedPotential* then = to_end_;
    for (uint32_t stop = problem_.stop_count(); stop-- > 0;) {
      const auto& sites = problem_.stops[stop]->sites;
      stays += problem_.stays[stop].duration;
      if (problem_.is_orienteering || sites.size() > kMaxCandidates ||
          potentials_.size() > max_potentials)
        continue;
      by_way_of_[stop] = &potentials_.emplace_back(*bounds_, sites, direction, then);
      if (problem_.is_sequence) then = by_way_of_[stop];
    }
    if (!counts_time()) return;
    Moment least = 0;
    for (size_t i = 0; problem_.has_start && i < potentials_.size(); ++i)
      least = std::max(least, potentials_[i].least(problem_.start));
    bounds_->narrow_to(origin.now, least + std::min(stays, kWeek));
  }

  const StageBound& stage_bound(uint32_t stage) {
    if (stage_bound_ && stage == stage_bound_stage_) return *stage_bound_;
    const auto [entry, is_new] = stage_bounds_.try_emplace(stage);
    StageBound& found = entry->second;
    stage_bound_ = &found;
    stage_bound_stage_ = stage;
    if (!is_new) return found;
    poll_(problem_.stop_count());
    found.next = roads_.next_stops(stage);
    for (uint32_t stop = 0; stop < problem_.stop_count(); ++stop) {
      if (roads_.stages.is_made(stop, stage) || problem_.is_orienteering) continue;
      found.stays = std::min(found.stays + problem_.stays[stop].duration, kLongestTrip + 1);
      found.deadline = std::min(found.deadline, problem_.stays[stop].deadline());
      if (bounds_ && by_way_of_[stop] && (!problem_.is_sequence || found.potentials.empty()))
        found.potentials.push_back(by_way_of_[stop]);
    }
    if (to_end_ && found.potentials.empty()) found.potentials.push_back(to_end_);
    return found;
  }

  // Whether a route that comes to this, and has this prize, would be the best.
  bool is_wanted(Progress at, double prize) const {
    return at.cost <= problem_.cost_limit &&
           best_.is_beaten_by(prize, at.cost, is_priced() ? at.now : kInfinity);
  }
  bool is_wanted(Progress at) const { return is_wanted(at, all_prize_); }

  // A route ends, by one more arc from the label that is being expanded.
  void finish(Progress at, ArcId last) {
    const double prize = problem_.prize_of(labels_[settled_].state.stage);
    if (!is_wanted(at, prize)) return;
    best_ = {{{}, at.cost, 0, prize, at.now}, false, {{problem_.start, problem_.start, {}}}};
    for (const auto& reached : labels_.path(settled_)) {
      if (reached.step != kNone) best_.legs.back().arcs.push_back(reached.step);
      if (reached.state.vertex <= roads_.start_vertex) continue;
      const Site& site =
          roads_.site_of(best_.visits.emplace_back(roads_.choice_of(reached.state.vertex)));
      best_.legs.back().to = site;
      best_.legs.push_back({site, site, {}});
    }
    if (last != kNone) best_.legs.back().arcs.push_back(last);
    if (problem_.end) best_.legs.back().to = *problem_.end;
    if (!problem_.end && !best_.visits.empty()) best_.legs.pop_back();
  }

  const TimeWindowProblem& problem_;
  const Budget& budget_;
  Poll poll_{budget_};
  const double all_prize_ = problem_.prize_of(UINT64_MAX);
  RoadProduct roads_{problem_, *this, budget_};

  std::optional<Bounds> bounds_;
  std::deque<TimedPotential> potentials_;
  TimedPotential* to_end_ = nullptr;
  std::vector<TimedPotential*> by_way_of_;  // of each stop; may be null
  std::unordered_map<uint32_t, StageBound> stage_bounds_;
  StageBound* stage_bound_ = nullptr;
  uint32_t stage_bound_stage_ = 0, settled_ = 0;

  LabelSearch<TimedProduct, TimedProduct, ProductTable> labels_{*this, *this, direction};
  TimedPlan best_;
};

}  // namespace

TimedPlan timed_product(const TimeWindowProblem& problem, bool uses_potentials,
                        const Budget& budget) {
  return TimedProduct(problem, uses_potentials, budget).solve();
}

}  // namespace byway
