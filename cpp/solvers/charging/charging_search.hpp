// The label-setting search with a battery, on the product of the roads and the stops made.
//
// Under a clock, a label that takes more at its last charger is later by that long, as if the roads
// since had been the same. So its times are right only while the roads stay as they are.
#pragma once

#include "solvers/charging/charging_bound.hpp"

namespace byway {

// What a search gives up to be quicker. With the defaults it is exact.
struct Shortcuts {
  // Of the labels that can have about the same level, to so many kWh, only one stays: the earliest,
  // after its energy has been counted at `price`.
  double band = 0, price = 0;
  // It ignores time and the clock, and keeps the highest level. That finds a route if there is any.
  bool is_untimed = false;
  // It charges to a few fixed levels at once, so its times are right under any clock.
  bool is_eager = false;
  // It stops at a charger only to be rid of a turn.
  bool takes_nothing = false;
  // Far fewer labels stay if the battery may be overdrawn. The best route then is a lower bound,
  // and is the true best if it takes no overdraft.
  double overdraft = INFINITY;
};

class ChargingSearch : Traveller {
 public:
  using State = ProductState;
  using Label = ChargeLabel;
  using Key = double;
  struct Step {
    ArcId arc = kNone;
    bool is_plugged_in = false;
  };

  // Between routes that end equally early, this decides for the one with fewer charges.
  static constexpr double kSecondsAgainstAStop = 1e-5;

  // `bound` may be null. Only labels whose key is below `limit` are kept.
  ChargingSearch(const ChargingProblem& problem, Shortcuts shortcuts, ChargingBound* bound,
                 double limit, const Budget& budget);

  using Traveller::weighted;
  const ChargingProblem& problem;
  const Account battery;
  const Consumption consumption{weighted.metrics, battery};
  RoadProduct roads;
  LabelSearch<ChargingSearch, ChargingSearch, ProductTable> labels{*this, *this};
  bool has_run_flat = false;  // whether the battery has stopped any label

  // Returns the label's index. Call labels.frontier() first.
  uint32_t settle();
  bool is_end(uint32_t label) const {
    const uint32_t vertex = labels[label].state.vertex;
    return vertex > roads.start_vertex && roads.choice_of(vertex).stop == roads.end_stop;
  }
  // The way to a label at the end. Its charges are yet to be settled.
  ChargingPlan plan_of(uint32_t label) const;
  // Whether the times of all labels are right, up to this one.
  bool is_steady_for(double seconds);

  Label drive(const Label& at, ArcId arc, const Site& from, const Site& to);
  Label turn_into(const Label& at, ArcId arc);
  Label end(const Label& at) {
    const Label ended = at.with_at_least(battery, battery.end);
    has_run_flat |= at.is_reached() && !ended.is_reached();
    return ended;
  }

  // The model and the space. A step can give several labels, so the space offers them itself.
  size_t criteria() const { return shortcuts_.band > 0 || shortcuts_.is_untimed ? 2 : SIZE_MAX; }
  std::pair<uint64_t, uint64_t> plane(const Label& at) const;
  bool dominates(const Label& a, const Label& b) const {
    if (criteria() != 2) return a.dominates(battery, b);
    const auto ours = plane(a), theirs = plane(b);
    return ours.first <= theirs.first && ours.second <= theirs.second;
  }
  std::optional<double> key(const Label& at, State state);
  void for_each_step(const auto& from, Direction, auto&&) {
    offer_all_after(from.label, from.state);
  }

 private:
  struct Stage {
    std::vector<uint32_t> next, goals;
    double stays = 0;
  };

  void offer_all_after(const Label& from, State state);
  void offer(State state, const Label& at, Step step) {
    if (at.seconds < limit_) labels.offer(state, at, step, settled_);
  }
  void begin_stay(Label at, const Stay* stay, uint32_t candidate, auto&& visit);
  void plug_in(State state, const Label& at, ArcId arc, double kw);
  Label timed(Label at, auto&& move);
  Moment moment_of(const Label& at) const { return origin.now + clock->ticks_of(at.seconds); }
  const Stage& stage_of(uint32_t stage);

  const Shortcuts shortcuts_;
  ChargingBound* const bound_;
  const double limit_;
  const double least_pace_ = problem.most_kw() > 0
                                 ? 3600 / std::min(problem.most_kw(), battery.curve[0].second)
                                 : 0;
  const Budget& budget_;
  Poll poll_{budget_};
  const double seconds_of_a_unit_ = clock ? 1.0 / kSecond : weighted.cost.scale.resolution();
  std::unordered_map<uint32_t, Stage> stages_;
  std::pair<uint32_t, const Stage*> last_stage_ = {0, nullptr};
  uint32_t settled_ = 0;
  double latest_ = 0;  // of any label, had it taken all that it could
};

}  // namespace byway
