// The search on the product of the roads and the stops made, under a clock. Source: Rice,
// "Algorithms for Constrained Route Planning in Road Networks", section 6.3.
//
// The thesis searches from both ends. The moment of the far end is not known, so this search runs
// in the clock's direction only, and can use A* potentials instead.
#include "solvers/stops/product_search.hpp"
#include "solvers/windows/methods.hpp"

namespace byway {
namespace {

// Both the model and the space. After the graph's vertices come the start, and each candidate.
class TimedProduct : public Traveller {
 public:
  using State = ProductState;
  using Step = ArcId;

  TimedProduct(const TimeWindowProblem& problem, bool uses_potentials, const Budget& budget)
      : Traveller(problem.view, &problem.clock, kForward), problem_(problem), budget_(budget) {
    for (const SiteList* stop : problem.stops) {
      budget.check();
      by_node_.push_back(&stop->by_node(weighted.graph, problem.passages));
      first_.push_back(first_.back() + stop->sites.size());
    }
    if (first_.back() >= kNone) throw Stopped(StopCause::kMemory);
    if (problem.end)
      for_each_anchor(end_, opposite(direction),
                      [&](const Anchor& at) { end_anchors_.push_back(at); });
    if (uses_potentials) prepare_potentials();
  }

  TimedPlan solve() {
    const auto search = [&] {
      labels_.clear();
      labels_.offer({start_vertex_, 0}, origin, kNone);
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
    for (size_t i = 0; state.vertex < start_vertex_ && i < ahead.potentials.size(); ++i)
      at.cost = std::max(at.cost, ahead.potentials[i]->least_cost(VertexId(state.vertex), then));
    return is_wanted(at) ? std::optional(at) : std::nullopt;
  }

  void for_each_step(const auto& from, Direction, auto&& visit) {
    const uint32_t stage = from.state.stage;
    const auto make = [&](Choice choice, ArcId arc, const Site& leaving) {
      poll_();
      visit(
          {uint32_t(first_[choice.stop] + choice.candidate), stage + stages_.step_of(choice.stop)},
          arc, leaving, site_of(choice), Call{&problem_.stays[choice.stop], choice.candidate});
    };
    const auto for_each_near = [&](NodeId node, auto&& near) {
      for (const uint32_t stop : stage_bound(stage).next)
        by_node_[stop]->for_each(node, [&](uint32_t candidate) { near(Choice{stop, candidate}); });
    };
    const bool may_end = problem_.is_orienteering || stage_bound(stage).next.empty();
    if (const VertexId vertex(from.state.vertex); vertex < start_vertex_) {
      for_each_near(weighted.graph.node_of(vertex), [&](Choice choice) {
        for_each_anchor(choice, opposite(direction), [&](const Anchor& at) {
          if (at.vertex == vertex) make(choice, at.arc, Site{});
        });
      });
      for (const Anchor& at : end_anchors_) {
        if (at.vertex == vertex && may_end)
          finish(extend(from.label, at.arc, {}, site_of(end_)), at.arc);
      }
      return weighted.for_each_arc(vertex, direction,
                                   [&](ArcId arc, VertexId next) { visit({next, stage}, arc); });
    }
    const Choice here = choice_of(from.state.vertex);
    const Site& site = site_of(here);
    if (here.stop == kNone && !problem_.has_start) {
      for (const uint32_t stop : stage_bound(stage).next) {
        for (uint32_t i = 0; i < problem_.stops[stop]->sites.size(); ++i)
          make({stop, i}, kNone, site_of({stop, i}));
      }
      return;
    }
    for_each_anchor(here, direction,
                    [&](const Anchor& at) { visit({at.vertex, stage}, at.arc, site, Site{}); });
    for (const NodeId node : {site.node, site.other}) {
      if (node == kNone) continue;
      for_each_near(node, [&](Choice choice) {
        for (const ArcId arc : arcs_joining(here, choice)) make(choice, arc, site);
      });
    }
    if (may_end && !problem_.end) return finish(from.label, kNone);
    for (const ArcId arc : may_end ? arcs_joining(here, end_) : std::vector<ArcId>())
      finish(extend(from.label, arc, site, site_of(end_)), arc);
  }

 private:
  // A bound on completing the stops that remain.
  struct StageBound {
    Moment stays = 0, deadline = kInfinity;
    std::vector<uint32_t> next;
    std::vector<TimedPotential*> potentials;
  };

  // The start is a choice of the stop kNone, and the end is one of a stop after the last.
  Choice choice_of(uint32_t vertex) const {
    const auto stop = uint32_t(std::ranges::upper_bound(first_, vertex) - first_.begin() - 1);
    return {stop, stop == kNone ? 0 : uint32_t(vertex - first_[stop])};
  }
  const Site& site_of(Choice at) const {
    if (at.stop == kNone) return problem_.start;
    return at.stop == end_.stop ? *problem_.end : problem_.site_of(at);
  }
  void for_each_anchor(Choice at, Direction side, auto&& visit) const {
    if (!problem_.passages) return weighted.for_each_anchor(site_of(at), side, visit);
    for (const Anchor& by :
         problem_.passages->waypoints[at.stop + 1].passages[at.candidate].anchors[side]) {
      if (by.arc == kNone || weighted.is_open(by.arc, site_of(at), side)) visit(by);
    }
  }
  std::vector<ArcId> arcs_joining(Choice from, Choice to) const {
    if (!problem_.passages) return joining(site_of(from), site_of(to));
    return problem_.passages->between(to.stop + 1, from.candidate, to.candidate).joining;
  }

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
    for (uint32_t stop = 0; stop < problem_.stop_count(); ++stop) {
      if (stages_.is_made(stop, stage)) continue;
      if (stages_.may_be_next(stop, stage)) found.next.push_back(stop);
      if (problem_.is_orienteering) continue;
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
      if (reached.state.vertex <= start_vertex_) continue;
      const Site& site = site_of(best_.visits.emplace_back(choice_of(reached.state.vertex)));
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
  const Stages stages_{problem_};
  const Choice end_{problem_.stop_count(), 0};
  const uint32_t start_vertex_ = weighted.graph.vertex_count();
  std::vector<uint64_t> first_ = {start_vertex_ + 1};  // the first vertex of each stop
  std::vector<const SiteList::ByNode*> by_node_;
  std::vector<Anchor> end_anchors_;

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
