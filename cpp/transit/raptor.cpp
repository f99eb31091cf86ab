#include "transit/raptor.hpp"

namespace byway {

Egress::Egress(const Runs<Spot>& targets, Walks::Search& near, size_t stop_count)
    : target_count(targets.size()) {
  std::vector<uint32_t> stops;
  std::vector<Walk> walks;
  for (uint32_t target = 0; target < targets.size(); ++target) {
    for (uint32_t spot = targets.first[target]; spot < targets.first[target + 1]; ++spot) {
      for (const auto [stop, time] : near(targets.values[spot]))
        stops.push_back(stop), walks.push_back({target, spot, time});
    }
  }
  Groups groups(stops, stop_count);
  from_stop = {std::move(groups.first),
               to_vector(groups.order, [&](uint32_t index) { return walks[index]; })};
}

Raptor::Raptor(const Service& service, const Walks& walks, const Rules& rules, const Egress& egress)
    : routes_(service.routes(rules.direction)),
      changes_(walks.changes[rules.direction]),
      rules_(rules),
      egress_(egress),
      stop_count_(service.network->stops.size()),
      reached_by_(stop_count_),
      ready_by_(stop_count_),
      first_position_(routes_.routes.size(), kNone),
      is_ready_anew_(stop_count_),
      is_reached_anew_(stop_count_) {
  clear();
}

void Raptor::clear() {
  for (auto* labels : {&reached_, &ready_}) labels->assign(stop_count_, kNever);
  for (const uint32_t stop : ready_anew_) is_ready_anew_[stop] = false;
  ready_anew_.clear(), rides.clear();
  arrivals.assign(egress_.target_count, {});
}

inline void Raptor::make_ready(uint32_t stop, Millis time, uint32_t by) {
  ready_[stop] = time, ready_by_[stop] = by;
  if (!std::exchange(is_ready_anew_[stop], true)) ready_anew_.push_back(stop);
}

void Raptor::set_out(Span<NearStop> near, int64_t time, uint32_t source) {
  round_ = 0;
  for (const auto [stop, walk] : near) {
    const int64_t ready = std::max<int64_t>(time + walk, rules_.first_boarding);
    if (ready <= rules_.last_boarding && ready < ready_[stop])
      make_ready(stop, Millis(ready), kSource + source);
  }
}

void Raptor::scan(uint32_t number, uint32_t position, Millis limit) {
  const Routes::Route route = routes_.routes[number];
  const auto* const calls = &routes_.calls[route.first_call];
  const Millis* const ready = ready_.data();
  Millis* const reached = reached_.data();
  const Routes::Times* times = nullptr;  // of the run that is ridden
  Ride ride{number, route.run_count, 0, 0, 0};
  for (; position < route.call_count; ++position) {
    const auto [stop, may_board, may_alight] = calls[position];
    if (times && times[position].arrival < reached[stop] && times[position].arrival <= limit &&
        may_alight) {
      reached[stop] = times[position].arrival;
      if (!std::exchange(is_reached_anew_[stop], true)) reached_anew_.push_back(stop);
      reached_by_[stop] = uint32_t(rides.size()), ride.to = position, rides.push_back(ride);
    }
    // At any other stop, an earlier round has boarded already.
    if (!is_ready_anew_[stop] || !may_board || (times && times[position].departure < ready[stop]))
      continue;
    const Millis* const first = routes_.departures_at(route, position).data();
    // The run before the one that is ridden lies next to it in `times`, and so is read there.
    if (ride.run == 0 || (times ? (times - route.call_count)[position].departure
                                : first[ride.run - 1]) < ready[stop])
      continue;
    const Millis* found = first;
    for (size_t count = ride.run; count > 1; count -= count / 2)
      found += (found[count / 2 - 1] < ready[stop]) * (count / 2);
    if (*found > std::min(limit, rules_.last_boarding)) continue;
    ride = {number, uint32_t(found - first), position, 0, ready_by_[stop]};
    times = &routes_.times[route.first_time + size_t(ride.run) * route.call_count];
  }
}

void Raptor::change_from(uint32_t stop, Millis limit) {
  const Millis* const ready = ready_.data();
  const auto follow = [&](Span<NearStop> changes, Millis begin) {
    while (!changes.empty() && changes.back().time > limit - begin)
      changes = changes.first(changes.size() - 1);
    // Few improve, and no processor guesses which, so they are picked out without a branch.
    if (improving_.size() <= changes.size()) improving_.resize(changes.size() + 1);
    NearStop* last = improving_.data();
    for (const NearStop change : changes)
      *last = change, last += begin + change.time < ready[change.stop];
    for (const auto [to, time] : std::span(improving_.data(), last))
      make_ready(to, begin + time, reached_by_[stop]);
  };
  const Millis reached = reached_[stop];
  follow(changes_.walked.of(stop), reached + rules_.change);
  follow(changes_.fixed.of(stop), reached);
}

bool Raptor::next_round(Millis limit) {
  const bool may_ride = ++round_ <= rules_.max_rides;
  const auto useful_until = [&] {
    const auto last = std::ranges::max_element(arrivals, {}, &Arrival::time);
    return std::min({limit, rules_.last_alighting, last == arrivals.end() ? kNever : last->time});
  };
  for (const uint32_t stop : may_ride ? Span<uint32_t>(ready_anew_) : Span<uint32_t>()) {
    for (const auto [route, position] : routes_.at_stop.of(stop)) {
      first_position_[route] = std::min(first_position_[route], position);
    }
  }
  const Millis until = useful_until();
  for (uint32_t route = 0; route < first_position_.size(); ++route) {
    if (first_position_[route] == kNone) continue;
    scan(route, std::exchange(first_position_[route], kNone), until);
    ++search_counts.swept_vertices;
  }
  for (const uint32_t stop : ready_anew_) is_ready_anew_[stop] = false;
  ready_anew_.clear();

  for (const uint32_t stop : reached_anew_) {
    is_reached_anew_[stop] = false;
    const Millis reached = reached_[stop];
    for (const auto [target, spot, time] : egress_.from_stop.of(stop)) {
      Arrival& best = arrivals[target];
      if (reached + time < best.time) best = {reached + time, reached_by_[stop], spot};
    }
  }
  if (round_ < rules_.max_rides) {
    const Millis last = std::min(useful_until(), rules_.last_boarding);
    for (const uint32_t stop : reached_anew_) change_from(stop, last);
  }
  reached_anew_.clear();
  return !ready_anew_.empty();
}

}  // namespace byway
