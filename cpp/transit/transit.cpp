#include "transit/transit.hpp"

#include "base/parallel.hpp"
#include "transit/raptor_lanes.hpp"

namespace byway {
namespace {

Millis clamped(int64_t time) { return Millis(std::clamp<int64_t>(time, -kNever, kNever - 1)); }

// A search from some spots to others, beside the walk all the way.
struct Trip {
  Trip(const Transit& transit, const Clock& clock, Moment departure, Span<Spot> origins,
       Span<Spot> targets, bool may_walk, const Budget& budget)
      : start(transit.time_of(clock, departure)),
        egress([&] {
          Walks::Search near(*transit.walks, opposite(clock.direction), budget);
          return Egress(as_one_place(targets), near, transit.network().stops.size());
        }()),
        raptor(*transit.service, *transit.walks, transit.rules(clock.direction), egress) {
    Walks::Search near(*transit.walks, clock.direction, budget);
    for (uint32_t i = 0; i < origins.size(); ++i) raptor.set_out(near(origins[i]), start, i);
    if (!may_walk || origins.empty() || targets.empty()) return;
    const auto walks = transit.walks_between(origins, targets, clock.direction, budget);
    walked_pair = size_t(std::ranges::min_element(walks) - walks.begin());
    walk = walks[walked_pair];
  }

  // A ride must end sooner than the walk to be of use.
  Millis limit() const { return clamped(start + walk - 1); }

  const int64_t start;
  const Egress egress;
  Raptor raptor;
  int64_t walk = Transit::kNoWalk;
  size_t walked_pair = 0;
};

// One thread's rows of a table. Each origin sets out at every minute of the window, in a lane.
class Rows {
 public:
  Rows(const Transit& transit, const Clock& clock, const TransitTable& table, const Budget& budget)
      : transit_(transit),
        clock_(clock),
        table_(table),
        budget_(budget),
        near_(*transit.walks, clock.direction, budget),
        raptor_(*transit.service, *transit.walks, transit.rules(clock.direction)) {}

  static size_t at_a_time(const Transit& transit) {
    return std::max<size_t>(1, RaptorLanes::kLanes / transit.minutes);
  }

  // `walks` are those all the way: for each row from the first on, to each of its targets. The
  // egress of pairs has one target for each row.
  void fill(size_t first, const std::vector<std::vector<int64_t>>& walks, const Egress& egress) {
    const size_t minutes = transit_.minutes, width = walks[0].size();
    std::vector<std::vector<NearStop>> near(walks.size());
    for (size_t row = 0; row < walks.size(); ++row) {
      for (const Spot& spot : table_.origins.of(first + row))
        std::ranges::copy(near_(spot), std::back_inserter(near[row]));
    }
    samples_.resize(walks.size() * width * minutes);
    for (size_t done = 0, all = walks.size() * minutes; done < all; done += RaptorLanes::kLanes) {
      const auto for_each_lane = [&](auto&& visit) {
        for (size_t lane = 0; lane < std::min(RaptorLanes::kLanes, all - done); ++lane) {
          const size_t row = (done + lane) / minutes, minute = (done + lane) % minutes;
          const Moment departure = clock_.departure + minute * 60 * kSecond;
          visit(lane, row, minute, departure, transit_.time_of(clock_, departure));
        }
      };
      budget_.check();
      raptor_.clear();
      for_each_lane([&](size_t lane, size_t row, size_t, Moment, int64_t start) {
        const auto longest = std::min<int64_t>(std::ranges::max(walks[row]),
                                               std::llround(std::min(1000 * table_.limit, 1e12)));
        raptor_.set_out(lane, near[row], start, clamped(start + longest));
      });
      raptor_.run(egress);
      for_each_lane([&](size_t lane, size_t row, size_t minute, Moment departure, int64_t start) {
        for (uint32_t column = 0; column < width; ++column) {
          const size_t target = table_.is_matrix ? column : row;
          int64_t sample = walks[row][column] << kRideBits;
          if (const Millis time = raptor_.arrivals[target][lane]; time < kNever)
            sample = std::min(sample, (time - start) << kRideBits | raptor_.rides[target][lane]);
          samples_[(row * width + column) * minutes + minute] =
              table_.stay ? stayed(sample, column, departure) : sample;
        }
      });
    }
    for (size_t cell = 0; cell < walks.size() * width; ++cell)
      write(first * width + cell, std::span(samples_).subspan(cell * minutes, minutes));
  }

 private:
  // A sample holds the milliseconds, and in these low bits the rides.
  static constexpr int kRideBits = 6, kRideMask = (1 << kRideBits) - 1;

  int64_t stayed(int64_t sample, uint32_t target, Moment departure) const {
    if (sample >> kRideBits >= Transit::kNoWalk) return sample;
    const Moment left = table_.stay->leave(target, departure + (sample >> kRideBits) * kMilli);
    if (left > clock_.last) return Transit::kNoWalk << kRideBits;
    return int64_t((left - departure + kMilli / 2) / kMilli) << kRideBits | (sample & kRideMask);
  }

  void write(size_t cell, std::span<int64_t> samples) const {
    const auto chosen = samples.begin() + (transit_.percentile * samples.size() + 99) / 100 - 1;
    std::ranges::nth_element(samples, chosen);
    const int64_t time = *chosen >> kRideBits;
    const bool is_reached = time < Transit::kNoWalk;
    table_.costs[cell] = is_reached ? double(time) / 1000 : INFINITY;
    if (table_.rides) table_.rides[cell] = is_reached ? double(*chosen & kRideMask) : INFINITY;
  }

  const Transit& transit_;
  const Clock& clock_;
  const TransitTable& table_;
  const Budget& budget_;
  Walks::Search near_;
  RaptorLanes raptor_;
  std::vector<int64_t> samples_;
};

// For each target, the shortest of the walks from some rows to its spots.
std::vector<int64_t> by_target(Span<int64_t> rows, const Runs<Spot>& targets) {
  std::vector<int64_t> least(targets.size(), Transit::kNoWalk);
  for (size_t row = 0; row < rows.size(); row += targets.values.size()) {
    for (uint32_t target = 0; target < targets.size(); ++target) {
      for (size_t spot = targets.first[target]; spot < targets.first[target + 1]; ++spot)
        least[target] = std::min(least[target], rows[row + spot]);
    }
  }
  return least;
}

}  // namespace

Raptor::Rules Transit::rules(Direction direction) const {
  const Millis first = clamped((int64_t(since - service->start) + 999) / 1000);
  const Millis last = clamped(int64_t(until - service->start) / 1000);
  if (direction == kForward) return {direction, max_rides, change, first, last, kNever};
  return {direction, max_rides, change, -kNever, -first, -first};
}

int64_t Transit::time_of(const Clock& clock, Moment moment) const {
  const auto since_start = int64_t(clock.real(moment) - service->start);
  const int64_t micros = clock.direction == kForward ? since_start : -since_start;
  return micros / 1000 + (micros % 1000 > 0);
}

Moment Transit::moment_of(const Clock& clock, int64_t time) const {
  return clock.real(service->start + (clock.direction == kForward ? time : -time) * kMilli);
}

std::vector<int64_t> Transit::walks_between(Span<Spot> origins, Span<Spot> targets,
                                            Direction direction, const Budget& budget) const {
  budget.check_memory(16.0 * double(origins.size()) * double(targets.size()));
  // Any site will do for a spot that has none.
  const auto site_of = [](const Spot& spot) {
    return spot.has_road() ? spot.site : Site{NodeId(0)};
  };
  const std::array sites = {to_vector(origins, site_of), to_vector(targets, site_of)};
  std::vector<double> costs(origins.size() * targets.size());
  matrix_costs(view(), Method::kHierarchy, sites[direction], sites[opposite(direction)], budget,
               costs.data());
  std::vector<int64_t> times(costs.size());
  for (size_t i = 0; i < origins.size(); ++i) {
    for (size_t j = 0; j < targets.size(); ++j) {
      double seconds =
          costs[direction == kForward ? i * targets.size() + j : j * origins.size() + i];
      if (!origins[i].has_road() || !targets[j].has_road())
        seconds = origins[i].stop == targets[j].stop ? 0 : INFINITY;
      times[i * targets.size() + j] =
          seconds * kSecond <= kLongestTrip ? int64_t(1000 * seconds + 0.5) : kNoWalk;
    }
  }
  return times;
}

Moment Transit::best(const Clock& clock, Moment departure, Span<Spot> origins, Span<Spot> targets,
                     bool may_walk_all_the_way, const Budget& budget) const {
  Trip trip(*this, clock, departure, origins, targets, may_walk_all_the_way, budget);
  trip.raptor.run(trip.limit());
  if (const Millis time = trip.raptor.arrivals[0].time; time <= trip.limit())
    return moment_of(clock, time);
  return trip.walk < kNoWalk ? departure + trip.walk * kMilli : kInfinity;
}

std::vector<Journey> Transit::front(const Clock& clock, Moment departure, Span<Spot> from,
                                    Span<Spot> to, bool may_walk_all_the_way,
                                    const Budget& budget) const {
  Trip trip(*this, clock, departure, from, to, may_walk_all_the_way, budget);
  const Raptor& raptor = trip.raptor;
  const Routes& routes = service->routes(kForward);
  std::vector<Journey> found;
  if (trip.walk < kNoWalk) {
    found.push_back({from[trip.walked_pair / to.size()], to[trip.walked_pair % to.size()],
                     departure, departure + trip.walk * kMilli});
  }
  for (Millis limit = trip.limit(), goes_on = true; goes_on;) {
    goes_on = trip.raptor.next_round(limit);
    const Raptor::Arrival arrival = raptor.arrivals[0];
    if (arrival.time > limit) continue;
    limit = arrival.time - 1;
    Journey& journey =
        found.emplace_back(Journey{from[raptor.source_of(arrival.ride)], to[arrival.spot],
                                   departure, moment_of(clock, arrival.time)});
    for (uint32_t at = arrival.ride; at < Raptor::kSource; at = raptor.rides[at].before) {
      const Raptor::Ride& ride = raptor.rides[at];
      const Routes::Route& route = routes.routes[ride.route];
      const uint32_t run = routes.runs[route.first_run + ride.run];
      const auto times =
          std::span(routes.times)
              .subspan(route.first_time + size_t(ride.run) * route.call_count + ride.from,
                       ride.to - ride.from + 1);
      const auto moments = [&](const Routes::Times& own) {
        return std::pair(moment_of(clock, own.arrival), moment_of(clock, own.departure));
      };
      journey.rides.push_back({&service->trip_of(run), ride.from, ride.to,
                               to_vector(times, moments),
                               times[0].departure - service->planned(run, ride.from).departure});
    }
    std::ranges::reverse(journey.rides);
  }
  return found;
}

void Transit::add_walks(Journey& journey, const Budget& budget) const {
  Router router(view(), Method::kHierarchy, journey.rides.size() + 1, budget);
  Spot here = journey.from;
  Moment now = journey.departure;
  // The feed may allow a change for which the graph has no walk, or none that is quick enough.
  const auto walk_to = [&](const Spot& there, Moment by) {
    std::optional<Leg>& walk = journey.walks.emplace_back();
    if (!here.has_road() || !there.has_road() || here.site == there.site) return;
    Leg leg{here.site, there.site, {}};
    const Distance length = router.distance(leg.from, leg.to, &leg.arcs);
    if (length < kInfinity && now + millis_of(view().weighted().cost, length) * kMilli <= by)
      walk = std::move(leg);
  };
  for (const Journey::Ride& ride : journey.rides) {
    const auto calls = network().calls_of(*ride.trip);
    walk_to(network().spot_of(calls[ride.from].stop), ride.times.front().second);
    here = network().spot_of(calls[ride.to].stop), now = ride.times.back().first;
  }
  walk_to(journey.to, kInfinity);
}

void Transit::fill(const Clock& clock, const TransitTable& table, const Budget& budget) const {
  const Runs<Spot>&origins = table.origins, &targets = table.targets;
  if (origins.size() == 0 || targets.size() == 0) return;
  const size_t stop_count = network().stops.size(), rows_at_a_time = Rows::at_a_time(*this);
  const size_t width = targets.values.size();
  std::optional<Egress> to_all;
  std::vector<int64_t> direct;
  if (table.is_matrix) {
    budget.check_memory(core_count() * (8.0 * minutes + 450) * targets.size());
    Walks::Search near(*walks, opposite(clock.direction), budget);
    to_all.emplace(targets, near, stop_count);
    direct = walks_between(origins.values, targets.values, clock.direction, budget);
  }
  parallel_for(origins.size(), 64, 0, [&](size_t first, size_t last, unsigned) {
    Rows rows(*this, clock, table, budget);
    Walks::Search near(*walks, opposite(clock.direction), budget);
    for (; first < last; first += rows_at_a_time) {
      std::vector<std::vector<int64_t>> all_the_way;
      Runs<Spot> ends;  // of pairs
      for (size_t row = first; row < std::min(last, first + rows_at_a_time); ++row) {
        if (table.is_matrix) {
          const auto own =
              std::span(direct).subspan(origins.first[row] * width, origins.of(row).size() * width);
          all_the_way.push_back(by_target(own, targets));
        } else {
          const auto own = walks_between(origins.of(row), targets.of(row), clock.direction, budget);
          all_the_way.push_back(by_target(own, as_one_place(targets.of(row))));
          std::ranges::copy(targets.of(row), std::back_inserter(ends.values)), ends.end_run();
        }
      }
      if (to_all) {
        rows.fill(first, all_the_way, *to_all);
      } else {
        rows.fill(first, all_the_way, Egress(ends, near, stop_count));
      }
    }
  });
}

}  // namespace byway
