#include "clock/timed_router.hpp"

#include "base/parallel.hpp"
#include "metric/dijkstra.hpp"
#include "routing/passing.hpp"

namespace byway {

TimedRouter::TimedRouter(const Clock& clock, Method method, const Budget& budget)
    : clock_(clock),
      method_(method),
      budget_(budget),
      travel_time_(clock),
      labels_(clock.weighted.graph.vertex_count()),
      is_end_(clock.weighted.graph.vertex_count()) {}

// Keys can tie over a wide area at the end of a span. The earlier label then goes first.
template <class Key, class Settle>
void TimedRouter::explore(Span<Anchor> origins, Moment now, const Moment& enough, Key&& key,
                          Settle&& settle) {
  labels_->clear();
  Heap<std::pair<Moment, Moment>, VertexId> queue;
  const auto reach = [&](VertexId vertex, Moment arrival, VertexId parent, ArcId arc) {
    if (arrival > clock_.last || !labels_->improve(vertex, arrival, parent, arc)) return;
    clock_.weighted.prefetch_arcs_from(vertex);
    const Moment bound = key(vertex, arrival);
    if (bound < enough && bound <= clock_.last) queue.push({bound, arrival}, vertex);
  };
  for (const Anchor& at : origins) reach(at.vertex, travel_time_.from_site(at, now), kNone, at.arc);
  for (Poll poll(budget_); !queue.empty() && queue.top().key.first < enough; poll(2)) {
    const auto entry = queue.pop();
    const VertexId vertex = entry.value;
    const Moment arrival = entry.key.second;
    if (arrival != labels_->distance(vertex)) continue;
    ++settled_;
    if ((*is_end_)[vertex]) settle(vertex, arrival);
    clock_.weighted.for_each_arc(vertex, kForward, [&](ArcId arc, VertexId next) {
      if (arrival < labels_->distance(next))
        reach(next, travel_time_.cross(arc, arrival), vertex, arc);
    });
  }
}

Moment TimedRouter::search(const Leg& leg, const Approaches& ends, Moment now,
                           std::vector<ArcId>* arcs) {
  if (now > clock_.last) return kInfinity;
  left_at_ = now;
  steady_until_ = 0;
  settled_ = 0;
  travel_time_.forget();
  is_end_->clear();
  for (const Anchor& at : ends.anchors[kBackward]) is_end_->touch(at.vertex) = true;
  std::optional<TimedPotential> potential;
  if (method_ != Method::kDijkstra) {
    if (!bounds_) bounds_.emplace(clock_, false, budget_);
    potential.emplace(*bounds_, std::span(&leg.to, 1));
    bounds_->narrow_to(now, potential->least(leg.from));
  }
  Anchor last{};
  const Moment arrival = travel_time_.within_horizons(now, [&] {
    const Join join = travel_time_.join(leg.from, leg.to, ends.joining, now);
    Moment best = join.distance;
    last = {kNone, join.arc, 0};
    const auto key = [&](VertexId vertex, Moment at) {
      return potential ? potential->arrival(vertex, at) : at;
    };
    explore(ends.anchors[kForward], now, best, key, [&](VertexId vertex, Moment at) {
      for (const Anchor& anchor : ends.anchors[kBackward]) {
        if (anchor.vertex != vertex) continue;
        const Moment there = travel_time_.to_site(anchor, at);
        if (there >= best) continue;
        best = there;
        last = anchor;
      }
    });
    return best;
  });
  if (bounds_) bounds_->count_settled(settled_);
  if (arrival > clock_.last) return kInfinity;
  if (!arcs) return arrival;
  append_path(*labels_, kForward, last.vertex, *arcs);
  if (last.arc != kNone) arcs->push_back(last.arc);
  return arrival;
}

Moment TimedRouter::arrive(const Site& from, const Site& to, Moment now, std::vector<ArcId>* arcs) {
  if (now > clock_.last) return kInfinity;
  left_at_ = now;
  steady_until_ = kInfinity;
  if (coincide(from, to)) return now;
  steady_until_ = method_ == Method::kDijkstra ? 0 : clock_.steady_until(now);
  if (steady_until_) {
    const Distance distance = Router(clock_.view, method_, 1, budget_).distance(from, to, arcs);
    if (distance >= kInfinity) return kInfinity;
    const Moment arrival = now + clock_.ticks(distance);
    if (arrival <= steady_until_) return arrival > clock_.last ? kInfinity : arrival;
    if (arcs) arcs->clear();
  }
  Approaches ends;
  clock_.weighted.find_approaches(from, to, ends);
  clock_.weighted.for_each_joining(from, to,
                                   [&](const Anchor& by) { ends.joining.push_back(by.arc); });
  return search({from, to, {}}, ends, now, arcs);
}

std::pair<Moment, Moment> TimedRouter::validity_interval() {
  if (steady_until_ == kInfinity) return {0, kInfinity};
  if (steady_until_) return {Calendar::Reader(clock_.calendar).at(left_at_).from, steady_until_};
  const auto [from, until] = travel_time_.unchanged_round(left_at_);
  if (!bounds_) return {from, until};
  return {std::max(from, bounds_->from), std::min(until, bounds_->until)};
}

void TimedRouter::arrive_at_all(const Site& from, Span<Site> ends, Moment now, Moment* arrivals) {
  using Target = std::pair<Anchor, size_t>;
  const auto vertex_of = [](const Target& target) { return target.first.vertex; };
  std::vector<Target> targets;
  is_end_->clear();
  for (size_t end = 0; end < ends.size(); ++end) {
    clock_.weighted.for_each_anchor(ends[end], kBackward, [&](const Anchor& at) {
      targets.emplace_back(at, end);
      is_end_->touch(at.vertex) = true;
    });
  }
  std::ranges::sort(targets, {}, vertex_of);
  const std::span all(arrivals, ends.size());
  travel_time_.within_horizons(now, [&] {
    for (size_t end = 0; end < ends.size(); ++end)
      all[end] = travel_time_.join(from, ends[end], now).distance;
    size_t missing = std::ranges::count(all, kInfinity);
    Moment enough = missing ? kInfinity : std::ranges::max(all);
    const auto reach_ends = [&](VertexId vertex, Moment at) {
      for (const auto& [anchor, end] : std::ranges::equal_range(targets, vertex, {}, vertex_of)) {
        const Moment there = travel_time_.to_site(anchor, at);
        if (there >= all[end]) continue;
        const bool is_first = all[end] == kInfinity;
        all[end] = there;
        if (is_first && --missing == 0) enough = std::ranges::max(all);
      }
    };
    const auto key = [](VertexId, Moment at) { return at; };
    explore(clock_.weighted.anchors(from, kForward), now, enough, key, reach_ends);
    return std::ranges::max(all);
  });
}

Route TimedRouter::through(Span<Site> sites, Span<Call> calls, bool passes, Moment now) {
  if (passes) {
    return pass_through(clock_.weighted, sites, now, std::bind_front(&TimedRouter::search, this),
                        budget_);
  }
  Route route;
  size_t arc_count = 0;
  for (size_t i = 0; i + 1 < sites.size(); ++i) {
    Leg& leg = route.emplace_back(Leg{sites[i], sites[i + 1], {}});
    now = arrive(leg.from, leg.to, now, &leg.arcs);
    if (i < calls.size()) now = calls[i].stay->leave(calls[i].candidate, now);
    if (now > clock_.last) return {};
    arc_count += leg.arcs.size();
    budget_.check_memory(kBytesOfAnArc * double(arc_count));
  }
  return route;
}

// A route that is in time is put off for as long as it can be. Then a search from just after that
// either finds another that is in time, or proves that there is none.
Route TimedRouter::leaving_last(Span<Site> sites, bool passes, Moment& departure) {
  constexpr Moment kStep = kSecond / 1000;
  const Moment deadline = clock_.last;
  const auto arrival = [&](const Route& route, Moment now) {
    for (const Leg& leg : route) now = travel_time_.along(leg, now);
    return route.empty() ? kInfinity : now;
  };
  Route best;
  for (Moment lead = 0; best.empty(); lead = 3 * lead + kHour / 4) {
    departure = (deadline - std::min(lead, kLongestTrip)) / kStep * kStep;
    best = through(sites, {}, passes, departure);
    if (best.empty() && lead >= kLongestTrip) return {};
  }
  while (true) {
    const auto steps = ids_between(departure / kStep, deadline / kStep + 1);
    const auto is_in_time = [&](Moment step) { return arrival(best, step * kStep) <= deadline; };
    departure = *(std::ranges::partition_point(steps, is_in_time) - 1) * kStep;
    Route other = through(sites, {}, passes, departure + kStep);
    if (arrival(other, departure + kStep) > deadline) return through(sites, {}, passes, departure);
    best = std::move(other);
    departure += kStep;
  }
}

Timetable TimedRouter::timetable(const Route& route, Span<Call> calls, Moment now) {
  Timetable table{now, std::vector<Timetable::Entry>(route.size())};
  for (size_t i = 0; i < route.size(); ++i) {
    Timetable::Entry& entry = table.legs[i];
    entry.arrival = entry.begin = entry.leave =
        travel_time_.along(route[i], now, &entry.waits, &entry.entered);
    if (i < calls.size()) {
      const auto [stay, candidate] = calls[i];
      entry.begin = stay->begin(candidate, entry.arrival);
      entry.leave = entry.begin + stay->duration;
      entry.has_unreadable_hours = stay->hours && stay->hours->is_unreadable[candidate];
    }
    now = entry.leave;
  }
  return table;
}

namespace {

// Whether a cost of the view is also that of a trip that leaves now.
auto steadiness(const Clock& clock, Method method, Moment now) {
  const Moment until =
      method == Method::kDijkstra ? 0 : std::min(clock.steady_until(now), clock.last);
  const double seconds = until ? double(until - now) / kSecond : -1;
  return [=](double cost) { return seconds >= 0 && (cost <= seconds || std::isinf(cost)); };
}

}  // namespace

void timed_pairs(const Clock& clock, Method method, Span<Site> starts, Span<Site> ends,
                 const Budget& budget, double* costs) {
  const Moment now = clock.departure;
  const auto holds = steadiness(clock, method, now);
  if (holds(0)) pair_costs(clock.view, method, starts, ends, budget, costs);
  parallel_for(starts.size(), 64, 0, [&](size_t first, size_t last, unsigned) {
    TimedRouter router(clock, method, budget);
    for (size_t i = first; i < last; ++i) {
      if (!holds(0) || !holds(costs[i]))
        costs[i] = clock.seconds_to(router.arrive(starts[i], ends[i], now));
    }
  });
}

void timed_matrix(const Clock& clock, Method method, Span<Site> starts, Span<Site> ends,
                  const Budget& budget, double* costs) {
  const Moment now = clock.departure;
  const auto holds = steadiness(clock, method, now);
  if (holds(0)) matrix_costs(clock.view, method, starts, ends, budget, costs);
  if (ends.empty()) return;
  const size_t grain = searches_in_a_task(clock.view.graph());
  parallel_for(starts.size(), grain, 0, [&](size_t first, size_t last, unsigned) {
    TimedRouter router(clock, method, budget);
    std::vector<Moment> arrivals(ends.size());
    for (size_t row = first; row < last; ++row) {
      const std::span cells(costs + row * ends.size(), ends.size());
      if (holds(0) && std::ranges::all_of(cells, holds)) continue;
      budget.check();
      if (method != Method::kDijkstra && ends.size() <= kFewTimedEnds) {
        for (size_t i = 0; i < ends.size(); ++i)
          arrivals[i] = router.arrive(starts[row], ends[i], now);
      } else {
        router.arrive_at_all(starts[row], ends, now, arrivals.data());
      }
      for (size_t i = 0; i < ends.size(); ++i) cells[i] = clock.seconds_to(arrivals[i]);
    }
  });
}

}  // namespace byway
