// One query's public transport: journeys, and tables of them. Moments are those of a clock, so a
// backward one finds the latest departure by the same code.
#pragma once

#include "clock/timetable.hpp"
#include "routing/router.hpp"
#include "transit/raptor.hpp"

namespace byway {

constexpr Moment kMilli = kSecond / 1000;

// In real time.
struct Journey {
  struct Ride {
    const TransitNetwork::Trip* trip;
    uint32_t from, to;                             // positions among its calls
    std::vector<std::pair<Moment, Moment>> times;  // of those calls, and of the ones between
    int64_t delay;                                 // in milliseconds
  };

  Spot from, to;
  Moment departure, arrival;
  std::vector<Ride> rides = {};
  std::vector<std::optional<Leg>> walks = {};  // before each ride, and after the last
};

// A journey for each leg, and when the stop at the end of each begins and is over.
struct TransitRoute {
  std::shared_ptr<const TransitNetwork> network;
  std::vector<Journey> legs;
  std::vector<Timetable::Entry> stays = {};

  Moment departure() const { return legs[0].departure; }
  Moment end() const {
    return stays.size() == legs.size() ? stays.back().leave : legs.back().arrival;
  }
};

// A row for each origin and a column for each target, or one cell for each pair. Under a backward
// clock, the origins are the ends of the journeys.
struct TransitTable {
  const Runs<Spot>&origins, &targets;
  bool is_matrix;
  const Stay* stay;       // to be made at each target, under the clock; may be null
  double limit;           // in seconds; a cell above it may be infinite
  double *costs, *rides;  // `rides` may be null
};

struct Transit {
  std::shared_ptr<const Service> service;
  std::shared_ptr<const Walks> walks;
  uint32_t max_rides;
  Millis change;
  Moment since, until;  // in real time: when a ride may leave
  uint32_t minutes = 1, percentile = 50;

  const View& view() const { return *walks->view; }
  const TransitNetwork& network() const { return *service->network; }

  Raptor::Rules rules(Direction direction) const;
  // Between a clock's moments and the times of a search in its direction.
  int64_t time_of(const Clock& clock, Moment moment) const;
  Moment moment_of(const Clock& clock, int64_t time) const;

  // In milliseconds, row by row; kNoWalk where there is none. The rows are the origins.
  static constexpr int64_t kNoWalk = int64_t{1} << 50;
  std::vector<int64_t> walks_between(Span<Spot> origins, Span<Spot> targets, Direction direction,
                                     const Budget& budget) const;

  // From any of some spots to any of others, for a forward clock: each journey that ends sooner
  // than all with fewer rides, so that the last is the best. They lack their walks.
  std::vector<Journey> front(const Clock& clock, Moment departure, Span<Spot> from, Span<Spot> to,
                             bool may_walk_all_the_way, const Budget& budget) const;
  void add_walks(Journey& journey, const Budget& budget) const;

  // When the best journey from some origins to some targets ends, under any clock.
  Moment best(const Clock& clock, Moment departure, Span<Spot> origins, Span<Spot> targets,
              bool may_walk_all_the_way, const Budget& budget) const;

  void fill(const Clock& clock, const TransitTable& table, const Budget& budget) const;
};

inline Runs<Spot> as_one_place(Span<Spot> spots) {
  return {{0, uint32_t(spots.size())}, to_vector(spots)};
}

}  // namespace byway
