// The search on the product of the roads and the stops made, under a clock. Source: Rice,
// "Algorithms for Constrained Route Planning in Road Networks", section 6.3.
//
// Earlier is never worse, so one label for each state is enough. The thesis searches from both
// ends; the moment of the end is not known, so this search runs forward only, and can use A*
// potentials instead.
#include <deque>

#include "base/flat_map.hpp"
#include "base/path_tree.hpp"
#include "solvers/stops/product_search.hpp"
#include "solvers/windows/methods.hpp"

namespace byway {
namespace {

using Stage = uint32_t;  // see Stages

class TimedProduct {
 public:
  TimedProduct(const TimeWindowProblem& problem, bool uses_potentials, const Budget& budget)
      : problem_(problem),
        weighted_(problem.clock.weighted),
        budget_(budget),
        travel_time_(problem.clock) {
    for (const SiteList* stop : problem.stops) {
      budget.check();
      by_node_.push_back(&stop->by_node());
    }
    if (problem.end) end_anchors_ = weighted_.anchors(*problem.end, kBackward);
    if (uses_potentials) prepare_potentials();
  }

  TimedPlan run() {
    const Moment departure = problem_.clock.departure;
    try {
      travel_time_.within_horizons(departure, [&] {
        queue_.clear();
        visits_ = {};
        labels_ = FlatMap<Moment>(kInfinity);
        leave(problem_.start, 0, departure, visits_.add(kNone, {}));
        while (!queue_.empty() && is_wanted(queue_.top().key.first)) scan();
        return is_wanted(problem_.cost_limit) ? problem_.cost_limit : best_.cost;
      });
      best_.is_proven = true;
      best_.lower_bound = best_.cost;
    } catch (const Stopped& stopped) {
      if (stopped.cause == StopCause::kCancelled || best_.cost >= kInfinity) throw;
    }
    if (bounds_) bounds_->count_settled(settled_);
    best_.missed =
        most_urgent(problem_, [&](uint32_t stop) { return stages_.is_made(stop, furthest_); });
    return best_;
  }

 private:
  struct State {
    uint32_t vertex;  // kNone on leaving the site of `visit`
    Stage stage;
    uint32_t visit;  // the last one made
  };
  // A bound on completing the stops that remain.
  struct StageBound {
    Moment stays = 0, deadline = kInfinity;
    std::vector<uint32_t> next;
    std::vector<TimedPotential*> potentials;
  };

  void prepare_potentials() {
    constexpr size_t kMaxPotentials = 12, kMaxCandidates = 256;
    bounds_.emplace(problem_.clock, true, budget_);
    if (problem_.end) to_end_ = &potentials_.emplace_back(*bounds_, std::span(&*problem_.end, 1));
    by_way_of_.resize(problem_.stop_count());
    Moment least = to_end_ ? to_end_->least(problem_.start) : 0, stays = 0;
    TimedPotential* then = to_end_;
    for (uint32_t stop = problem_.stop_count(); stop-- > 0;) {
      const auto& sites = problem_.stops[stop]->sites;
      stays += problem_.stays[stop].duration;
      if (problem_.is_orienteering || sites.size() > kMaxCandidates ||
          potentials_.size() > kMaxPotentials)
        continue;
      by_way_of_[stop] = &potentials_.emplace_back(*bounds_, sites, then);
      least = std::max(least, by_way_of_[stop]->least(problem_.start));
      if (problem_.is_sequence) then = by_way_of_[stop];
    }
    bounds_->narrow_to(problem_.clock.departure, least + std::min(stays, kWeek));
  }

  const StageBound& stage_bound(Stage stage) {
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

  // Whether a route that ends then could be the best.
  bool is_wanted(Moment end) const {
    return end <= problem_.cost_limit && best_.is_beaten_by(all_prize_, end);
  }

  void reach(VertexId vertex, Stage stage, Moment now, uint32_t visit) {
    const StageBound& ahead = stage_bound(stage);
    if (now > ahead.deadline || now >= labels_.get(stage, vertex)) return;
    Moment key = now + ahead.stays;
    for (TimedPotential* potential : ahead.potentials)
      key = std::max(key, potential->arrival(vertex, now + ahead.stays));
    if (!is_wanted(key)) return;
    labels_(stage, vertex) = now;
    queue_.push({key, now}, {vertex, stage, visit});
  }

  static uint64_t key_of(Stage stage, Choice choice) {
    return uint64_t(choice.stop + 1) << 32 | stage;
  }

  void arrive(Choice choice, Stage stage, Moment now, uint32_t visit) {
    const Moment left = problem_.stays[choice.stop].leave(choice.candidate, now);
    stage += stages_.step_of(choice.stop);
    if (!is_wanted(left) || left >= labels_.get(key_of(stage, choice), choice.candidate)) return;
    labels_(key_of(stage, choice), choice.candidate) = left;
    queue_.push({left, left}, {kNone, stage, visits_.add(visit, choice)});
    if (stages_.size_of(stage) > stages_.size_of(furthest_)) furthest_ = stage;
  }

  bool may_end(Stage stage) { return problem_.is_orienteering || stage_bound(stage).next.empty(); }

  void finish(Stage stage, Moment now, uint32_t visit) {
    if (now <= problem_.cost_limit && best_.is_beaten_by(problem_.prize_of(stage), now))
      best_.keep_better({visits_.path(visit), now, 0, problem_.prize_of(stage)});
  }

  // Calls near(choice) for the candidates that may be next, and are at the node or beside it.
  void for_each_near(NodeId node, Stage stage, auto&& near) {
    for (const uint32_t stop : stage_bound(stage).next) {
      by_node_[stop]->for_each(node, [&](uint32_t candidate) {
        poll_();
        near(Choice{stop, candidate});
      });
    }
  }

  void leave(const Site& site, Stage stage, Moment now, uint32_t visit) {
    weighted_.for_each_anchor(site, kForward, [&](const Anchor& at) {
      reach(at.vertex, stage, travel_time_.from_site(at, now), visit);
    });
    for (const NodeId node : {site.node, site.other}) {
      if (node == kNone) continue;
      for_each_near(node, stage, [&](Choice choice) {
        arrive(choice, stage, travel_time_.join(site, problem_.site_of(choice), now).distance,
               visit);
      });
    }
    if (may_end(stage))
      finish(stage, problem_.end ? travel_time_.join(site, *problem_.end, now).distance : now,
             visit);
  }

  void scan() {
    poll_(4);
    ++settled_;
    budget_.check_memory(1.5 * labels_.bytes() +
                         double(2 * queue_.bytes() + 200 * stage_bounds_.size() + visits_.bytes()));
    const auto entry = queue_.pop();
    const Moment now = entry.key.second;
    const Stage stage = entry.value.stage;
    const uint32_t visit = entry.value.visit;
    if (entry.value.vertex == kNone) {
      const Choice choice = visits_.last_step(visit);
      if (now == labels_.get(key_of(stage, choice), choice.candidate))
        leave(problem_.site_of(choice), stage, now, visit);
      return;
    }
    const VertexId vertex(entry.value.vertex);
    if (now != labels_.get(stage, vertex)) return;
    for_each_near(weighted_.graph.node_of(vertex), stage, [&](Choice choice) {
      weighted_.for_each_anchor(problem_.site_of(choice), kBackward, [&](const Anchor& at) {
        if (at.vertex == vertex) arrive(choice, stage, travel_time_.to_site(at, now), visit);
      });
    });
    for (const Anchor& at : end_anchors_) {
      if (at.vertex == vertex && may_end(stage))
        finish(stage, travel_time_.to_site(at, now), visit);
    }
    weighted_.for_each_arc(vertex, kForward, [&](ArcId arc, VertexId next) {
      reach(next, stage, travel_time_.cross(arc, now), visit);
    });
  }

  const TimeWindowProblem& problem_;
  const WeightedGraph& weighted_;
  const Budget& budget_;
  Poll poll_{budget_};
  TravelTimeFunction travel_time_;
  const double all_prize_ = problem_.prize_of(UINT64_MAX);
  const Stages stages_{problem_};
  std::vector<const SiteList::ByNode*> by_node_;
  std::vector<Anchor> end_anchors_;

  std::optional<Bounds> bounds_;
  std::deque<TimedPotential> potentials_;
  TimedPotential* to_end_ = nullptr;
  std::vector<TimedPotential*> by_way_of_;  // of each stop; may be null
  std::unordered_map<Stage, StageBound> stage_bounds_;
  StageBound* stage_bound_ = nullptr;
  Stage stage_bound_stage_ = 0, furthest_ = 0;

  FlatMap<Moment> labels_{kInfinity};
  Heap<std::pair<Moment, Moment>, State> queue_;
  PathTree<Choice> visits_;
  size_t settled_ = 0;
  TimedPlan best_;
};

}  // namespace

TimedPlan timed_product(const TimeWindowProblem& problem, bool uses_potentials,
                        const Budget& budget) {
  return TimedProduct(problem, uses_potentials, budget).run();
}

}  // namespace byway
