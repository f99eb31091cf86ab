#include "solvers/charging/charging_search.hpp"

namespace byway {

ChargingSearch::ChargingSearch(const ChargingProblem& of, Shortcuts shortcuts, ChargingBound* bound,
                               double limit, const Budget& budget)
    : Traveller(of.clock ? of.clock->view : of.view, shortcuts.is_untimed ? nullptr : of.clock,
                kForward),
      problem(of),
      battery{of.battery, shortcuts.overdraft},
      roads(of, *this, budget),
      shortcuts_(shortcuts),
      bound_(bound),
      limit_(limit),
      budget_(budget) {
  labels.offer({roads.start_vertex, 0}, {0, battery.start});
}

uint32_t ChargingSearch::settle() {
  poll_(8);
  budget_.check_memory(labels.table().bytes() + double(labels.bytes() + 200 * stages_.size()) +
                       (bound_ ? bound_->bytes() : 0));
  labels.expand(settled_ = labels.pop());
  return settled_;
}

std::pair<uint64_t, uint64_t> ChargingSearch::plane(const Label& at) const {
  const auto whole = [](double value) {
    return uint64_t(int64_t(std::clamp(value + 0.5, 0.0, 9e18)));
  };
  const double room = battery.capacity - at.most_kwh();
  const auto priced = [&](double price, double saving) {
    return whole((at.seconds + price * (battery.capacity - at.kwh) - saving) * 1e6);
  };
  if (shortcuts_.is_untimed) return {0, whole(room / kKwhRounding)};
  if (const double price = shortcuts_.price; shortcuts_.band > 0)
    return {priced(price, at.saving(battery, price)), whole(room / shortcuts_.band)};
  const double dearest = battery.overdraft;
  return {priced(least_pace_, 0),
          dearest < INFINITY ? priced(dearest, at.saving(battery, dearest)) : whole(room * 1e7)};
}

std::optional<double> ChargingSearch::key(const Label& at, State state) {
  const Stage& stage = stage_of(state.stage);
  const bool is_on_road = state.vertex < roads.start_vertex;
  if (problem.has_start && !problem.end && stage.next.empty() &&
      (is_on_road || roads.choice_of(state.vertex).stop == roads.charging_stop))
    return std::nullopt;
  if (shortcuts_.is_untimed) return -at.most_kwh();
  if (clock) latest_ = std::max(latest_, at.with_more(battery, at.spare).seconds);
  double key = at.seconds + stage.stays;
  if (bound_ && is_on_road) key += bound_->least(at, VertexId(state.vertex), stage.goals);
  return key < limit_ ? std::optional(key) : std::nullopt;
}

auto ChargingSearch::stage_of(uint32_t stage) -> const Stage& {
  if (last_stage_.second && last_stage_.first == stage) return *last_stage_.second;
  const auto [entry, is_new] = stages_.try_emplace(stage);
  Stage& found = entry->second;
  last_stage_ = {stage, &found};
  if (!is_new) return found;
  poll_(problem.stop_count());
  found.next = roads.next_stops(stage);
  for (uint32_t stop = 0; stop < problem.stop_count(); ++stop) {
    if (roads.stages.is_made(stop, stage)) continue;
    if (clock) found.stays += double(problem.stays[stop].duration) / kSecond;
    if (!problem.is_sequence || found.goals.empty()) found.goals.push_back(stop);
  }
  if (found.goals.empty() && problem.end) found.goals.push_back(roads.end_stop);
  return found;
}

// `move` advances a Traveller's label.
auto ChargingSearch::timed(Label at, auto&& move) -> Label {
  if (!at.is_reached()) return at;
  const Moment now = clock ? moment_of(at) : 0;
  const Progress there = move(Progress{now, now});
  at.seconds =
      there.is_reached() ? at.seconds + double(there.cost - now) * seconds_of_a_unit_ : INFINITY;
  return at;
}

auto ChargingSearch::drive(const Label& at, ArcId arc, const Site& from, const Site& to) -> Label {
  const Label drained = at.after(battery, consumption.of(arc, from, to));
  has_run_flat |= at.is_reached() && !drained.is_reached();
  return timed(drained, [&](Progress here) { return extend(here, arc, from, to); });
}

auto ChargingSearch::turn_into(const Label& at, ArcId arc) -> Label {
  if (weighted.graph.original(arc) == arc) return at;
  return timed(at, [&](Progress here) { return extend(here, arc, {}, after_turn(arc)); });
}

// Calls visit(label) for each stretch of time in which the stop can begin. A wait is better spent
// at the last charger, and no more may be spent there than lets the stop begin in that stretch.
void ChargingSearch::begin_stay(Label at, const Stay* stay, uint32_t candidate, auto&& visit) {
  constexpr double kMargin = 1e-3;  // seconds, against rounding
  if (!clock) return visit(at);
  latest_ = std::max(latest_, at.with_more(battery, at.spare).seconds);
  while (true) {
    poll_();
    const Moment now = moment_of(at), begin = stay->begin(candidate, now);
    if (begin > clock->last) return;
    const double wait = double(begin - now) / kSecond, began = at.seconds + wait;
    const double slack = double(stay->open_until(candidate, begin) - begin) / kSecond;
    at = at.with_more(battery, at.more_within(battery, wait - kMargin));
    at.seconds = began;
    Label made = at;
    made.spare = at.more_within(battery, slack - kMargin);
    made.seconds += double(stay->duration) / kSecond;
    visit(made);
    if (made.spare >= at.spare - kKwhRounding) return;
    at = at.with_more(battery, at.more_within(battery, slack + kMargin));
  }
}

// It is best to leave the last charger at the end of a step of its curve: where it is no slower
// than this one up to there, and no quicker beyond.
void ChargingSearch::plug_in(State state, const Label& arrived, ArcId arc, double kw) {
  Label at = arrived;
  at.seconds += battery.stop_seconds + kSecondsAgainstAStop;
  if (problem.has_turn_rules()) offer(state, at, {arc, false});
  if (shortcuts_.takes_nothing) return;
  const auto pace_at = [&](double level) {
    double found = INFINITY;
    battery.for_each_step(level, level + kKwhRounding, kw,
                          [&](double, double pace) { found = pace; });
    return found;
  };
  const auto switch_over = [&](double more, double pace_before, double pace_after) {
    Label next = at.with_more(battery, more);
    if (!shortcuts_.is_untimed && (pace_before > pace_at(next.kwh + kKwhRounding) ||
                                   pace_after < pace_at(next.kwh - 2 * kKwhRounding)))
      return;
    next = {next.seconds, next.kwh, battery.capacity - next.kwh, next.kwh, kw, next.rise};
    if (!shortcuts_.is_eager) return offer(state, next, {arc, true});
    constexpr int kLevels = 10;
    for (int level = 1; level <= kLevels; ++level) {
      Label filled = next.with_at_least(battery, battery.capacity * level / kLevels);
      filled.spare = 0;
      if (filled.kwh > next.kwh) offer(state, filled, {arc, true});
    }
  };
  double more = 0, pace_before = 0;
  at.for_each_step(battery, [&](double step, double pace) {
    if (pace != pace_before) switch_over(more, pace_before, pace);
    more += step, pace_before = pace;
  });
  switch_over(at.spare, pace_before, INFINITY);
}

void ChargingSearch::offer_all_after(const Label& from, State here) {
  const auto go_on = [&](State state, ArcId arc, const auto&... ends) {
    if constexpr (sizeof...(ends) > 0) {
      offer(state, drive(from, arc, ends...), {arc});
    } else {
      const Label drained = from.after(battery, consumption.of(arc));
      has_run_flat |= !drained.is_reached();
      offer(state, timed(drained, [&](Progress at) { return extend(at, arc); }), {arc});
    }
  };
  const auto arrive = [&](State state, Choice choice, ArcId arc, const Site& left,
                          const Site& site) {
    const bool is_charger = choice.stop == roads.charging_stop;
    if (is_charger && (problem.kw[choice.candidate] == 0 || state.vertex == here.vertex)) return;
    const Label at = drive(from, arc, left, site);
    if (!at.is_reached()) return;
    if (choice.stop == roads.end_stop) return offer(state, end(at), {arc});
    const Stay* const stay = !clock       ? nullptr
                             : is_charger ? problem.charger_hours
                                          : &problem.stays[choice.stop];
    begin_stay(at, stay, choice.candidate, [&](const Label& made) {
      is_charger ? plug_in(state, made, arc, problem.kw[choice.candidate])
                 : offer(state, made, {arc});
    });
  };
  roads.for_each_step(here, stage_of(here.stage).next, go_on, arrive);
}

bool ChargingSearch::is_steady_for(double seconds) {
  if (!clock || problem.most_kw() == 0) return true;
  const Moment last = origin.now + clock->ticks_of(std::min(seconds, latest_));
  return last <= travel_time_->unchanged_round(origin.now).second &&
         (!bound_ || last <= bound_->steady_until());
}

ChargingPlan ChargingSearch::plan_of(uint32_t label) const {
  ChargingPlan plan{{{problem.start, problem.start, {}}}, {}, {battery}};
  const auto end_leg = [&](const Site& site) {
    plan.legs.back().to = site;
    plan.legs.push_back({site, site, {}});
  };
  for (const auto& reached : labels.path(label)) {
    if (reached.step.arc != kNone) plan.legs.back().arcs.push_back(reached.step.arc);
    if (reached.state.vertex < roads.start_vertex) continue;
    const Choice at = roads.choice_of(reached.state.vertex);
    if (at.stop == roads.charging_stop) {
      const auto& places = problem.chargers->places;
      plan.use.charges.push_back({uint32_t(plan.legs.size() - 1), at.candidate,
                                  places.empty() ? kNone : places[at.candidate],
                                  reached.step.is_plugged_in ? reached.label.kwh : NAN});
      end_leg(roads.site_of(at));
    } else if (problem.passages) {
      // A waypoint stands for all the sites in a row that coincide. The start and the end are no
      // visits.
      const auto& waypoint = problem.passages->waypoints[at.stop + 1];
      for (size_t i = at.stop >= roads.end_stop; i < waypoint.count; ++i) {
        plan.visits.push_back({uint32_t(plan.visits.size()), 0});
        end_leg(waypoint.site.on_road());
      }
    } else if (at.stop < roads.end_stop) {
      end_leg(roads.site_of(plan.visits.emplace_back(at)));
    }
  }
  if (problem.end) plan.legs.back().to = *problem.end;
  if (!problem.end) plan.legs.pop_back();
  return plan;
}

}  // namespace byway
