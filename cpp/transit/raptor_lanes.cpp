#include "transit/raptor_lanes.hpp"

namespace byway {
namespace {

using Times = RaptorLanes::Times;

Times all(Millis time) {
  Times times;
  times.fill(time);
  return times;
}

template <class Pack>
Pack packed(const Times& times) {
  Pack pack;
  pack.load(times);
  return pack;
}

template <class Pack>
Millis least_of(const Pack& pack) {
  auto least = pack.vectors[0];
  for (const auto& vector : pack.vectors) least = vector < least ? vector : least;
  Millis time = least[0];
  for (size_t i = 1; i < sizeof least / sizeof time; ++i) time = std::min<Millis>(time, least[i]);
  return time;
}

}  // namespace

RaptorLanes::RaptorLanes(const Service& service, const Walks& walks, const Raptor::Rules& rules)
    : routes_(service.routes(rules.direction)),
      changes_(walks.changes[rules.direction]),
      rules_(rules),
      stop_count_(service.network->stops.size()),
      boarding_(stop_count_, all(kNever)),
      queued_(routes_.routes.size()) {}

void RaptorLanes::clear() {
  for (Labels* labels : {&reached_, &ready_}) {
    labels->offered.assign(stop_count_, all(kNever));
    labels->best = labels->offered;
    labels->is_offered.assign(stop_count_, false);
  }
  until_ = all(-kNever);
}

void RaptorLanes::set_out(size_t lane, Span<NearStop> near, int64_t time, Millis limit) {
  until_[lane] = std::min(limit, rules_.last_alighting);
  for (const auto [stop, walk] : near) {
    Millis& ready = ready_.offered[stop][lane];
    ready = Millis(std::min<int64_t>(ready, std::max<int64_t>(time + walk, rules_.first_boarding)));
    ready_.is_offered[stop] = true;
  }
}

// Calls visit(stop, times, the least of them). A lane that did not improve has kNever.
template <class Pack>
void RaptorLanes::for_each_improved(Labels& labels, auto&& visit) {
  const Pack until = packed<Pack>(until_);
  for (uint32_t stop = 0; stop < stop_count_; ++stop) {
    if (!std::exchange(labels.is_offered[stop], false)) continue;
    Pack times = packed<Pack>(labels.offered[stop]);
    const Pack best = packed<Pack>(labels.best[stop]);
    times.store(labels.best[stop]);
    for (size_t i = 0; i < Pack::kVectors; ++i) {
      auto& own = times.vectors[i];
      own = (own < best.vectors[i]) & (own <= until.vectors[i]) ? own : kNever;
    }
    if (const Millis least = least_of(times); least < kNever) visit(stop, times, least);
  }
}

// Returns the least time by which a lane missed the run, at a call before which it had not boarded.
template <class Pack>
Millis RaptorLanes::scan(const Routes::Route& route, uint32_t run, uint32_t position) {
  const auto* const calls = &routes_.calls[route.first_call];
  const auto* const times = &routes_.times[route.first_time + size_t(run) * route.call_count];
  Times* const reached = reached_.offered.data();
  uint8_t* const is_offered = reached_.is_offered.data();
  const Times* const boarding = boarding_.data();
  const Millis last_boarding = rules_.last_boarding;
  Pack is_aboard = packed<Pack>(all(0)), missed = packed<Pack>(all(kNever));
  for (const uint32_t count = route.call_count; position < count; ++position) {
    const auto [stop, may_board, may_alight] = calls[position];
    const Millis arrival = may_alight ? times[position].arrival : kNever;
    const Millis departure = times[position].departure;
    Pack arrivals;
    for (size_t i = 0; i < Pack::kVectors; ++i)
      arrivals.vectors[i] = kNever + (is_aboard.vectors[i] & (arrival - kNever));
    arrivals.push(reached[stop], 0);
    is_offered[stop] = true;
    if (!may_board || departure > last_boarding) continue;
    const Pack ready = packed<Pack>(boarding[stop]);
    for (size_t i = 0; i < Pack::kVectors; ++i) {
      const auto late = ready.vectors[i] - departure;
      is_aboard.vectors[i] |= late <= 0;
      const auto counted = is_aboard.vectors[i] ? kNever : late;
      missed.vectors[i] = counted < missed.vectors[i] ? counted : missed.vectors[i];
    }
  }
  return least_of(missed);
}

template <class Pack>
void RaptorLanes::ride() {
  for (const uint32_t stop : boarding_stops_) boarding_[stop] = all(kNever);
  boarding_stops_.clear();
  for_each_improved<Pack>(ready_, [&](uint32_t stop, const Pack& times, Millis least) {
    times.store(boarding_[stop]);
    boarding_stops_.push_back(stop);
    for (const auto [route, position] : routes_.at_stop.of(stop)) {
      Queued& own = queued_[route];
      own = {std::min(own.position, position), std::min(own.earliest, least)};
    }
  });
  const Millis last = std::min(std::ranges::max(until_), rules_.last_boarding);
  for (uint32_t number = 0; number < queued_.size(); ++number) {
    if (queued_[number].position == kNone) continue;
    const auto [position, earliest] = std::exchange(queued_[number], {});
    const Routes::Route& route = routes_.routes[number];
    const auto departures = routes_.departures_at(route, position);
    const auto shifts = std::span(routes_.shifts).subspan(route.first_run, route.run_count);
    const auto ends = routes_.departures_at(route, route.call_count - 1);
    auto run = uint32_t(std::ranges::lower_bound(ends, earliest) - ends.begin());
    while (run < route.run_count && departures[run] <= last) {
      const int64_t wanted = shifts[run] + scan<Pack>(route, run, position);
      ++search_counts.swept_vertices;
      if (wanted > shifts.back()) break;
      while (shifts[run] < wanted) ++run;
    }
  }
}

template <class Pack>
void RaptorLanes::walk(const Egress& egress, bool may_change) {
  Times* const ready = ready_.offered.data();
  uint8_t* const is_offered = ready_.is_offered.data();
  for_each_improved<Pack>(reached_, [&](uint32_t stop, const Pack times, Millis) {
    for (const auto [target, spot, time] : egress.from_stop.of(stop))
      times.push(offered_arrivals_[target], time);
    const auto follow = [&](Span<NearStop> changes, Millis extra) {
      for (const auto [to, time] : changes)
        times.push(ready[to], time + extra), is_offered[to] = true;
    };
    if (may_change)
      follow(changes_.walked.of(stop), rules_.change), follow(changes_.fixed.of(stop), 0);
  });
}

template <class Pack>
void RaptorLanes::note_arrivals(uint32_t round) {
  Pack latest = packed<Pack>(all(-kNever));
  for (size_t target = 0; target < arrivals.size(); ++target) {
    const Pack now = packed<Pack>(offered_arrivals_[target]),
               before = packed<Pack>(arrivals[target]);
    Pack counts = packed<Pack>(rides[target]);
    for (size_t i = 0; i < Pack::kVectors; ++i) {
      counts.vectors[i] = now.vectors[i] < before.vectors[i] ? Millis(round) : counts.vectors[i];
      latest.vectors[i] = now.vectors[i] > latest.vectors[i] ? now.vectors[i] : latest.vectors[i];
    }
    now.store(arrivals[target]), counts.store(rides[target]);
  }
  latest.push(until_, 0);
}

void RaptorLanes::run(const Egress& egress) {
  arrivals.assign(egress.target_count, all(kNever));
  rides = offered_arrivals_ = arrivals;
  vectorised<Millis>([&]<class Pack>() {
    for (uint32_t round = 1; round <= rules_.max_rides; ++round) {
      ride<Pack>();
      if (boarding_stops_.empty()) break;
      walk<Pack>(egress, round < rules_.max_rides);
      note_arrivals<Pack>(round);
    }
  });
}

}  // namespace byway
