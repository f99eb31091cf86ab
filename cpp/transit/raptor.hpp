// RAPTOR: round k finds the earliest arrivals with k rides, by scanning each route that can be
// boarded at a stop which round k - 1 improved. Source: Delling, Pajor and Werneck, "Round-Based
// Public Transit Routing", section 3.
//
// A stop has two labels here: when it is *reached* by a ride, and when one is *ready* to board
// there. Walks lead only from the first kind to the second, so no journey walks twice in a row, and
// the walks need not be transitively closed, as the paper's must be.
#pragma once

#include "transit/walks.hpp"

namespace byway {

// The last walks to some targets, by the stop at which they begin.
struct Egress {
  struct Walk {
    uint32_t target, spot;
    Millis time;
  };

  // `near` gives the stops of a spot. A target is reached at any of its spots.
  Egress(const Runs<Spot>& targets, Walks::Search& near, size_t stop_count);

  const size_t target_count;
  Runs<Walk> from_stop;
};

class Raptor {
 public:
  // Times are those of the direction.
  struct Rules {
    Direction direction;
    uint32_t max_rides;
    Millis change, first_boarding, last_boarding, last_alighting;
  };
  struct Arrival {
    Millis time = kNever;
    uint32_t ride = kNone, spot = kNone;  // the last ride, and the target's spot
  };
  struct Ride {
    uint32_t route, run, from, to;  // the run within its route, and two positions
    uint32_t before;                // a ride, or else kSource plus the number of a source
  };
  static constexpr uint32_t kSource = 1u << 31;

  Raptor(const Service& service, const Walks& walks, const Rules& rules, const Egress& egress);

  void clear();
  void set_out(Span<NearStop> near, int64_t time, uint32_t source = 0);
  // Arrivals after `limit` are of no use. Returns false once no further ride can improve any.
  bool next_round(Millis limit);
  void run(Millis limit) {
    while (next_round(limit)) continue;
  }

  uint32_t source_of(uint32_t ride) const {
    while (ride < kSource) ride = rides[ride].before;
    return ride - kSource;
  }
  // By a ride.
  Arrival at_stop(uint32_t stop) const { return {reached_[stop], reached_by_[stop]}; }

  std::vector<Arrival> arrivals;  // at each target: the earliest, and then with the fewest rides
  std::vector<Ride> rides;

 private:
  void scan(uint32_t route, uint32_t position, Millis limit);
  void change_from(uint32_t stop, Millis limit);
  void make_ready(uint32_t stop, Millis time, uint32_t by);

  const Routes& routes_;
  const Walks::Changes& changes_;
  const Rules rules_;
  const Egress& egress_;
  const size_t stop_count_;
  uint32_t round_ = 0;
  std::vector<Millis> reached_, ready_;
  std::vector<uint32_t> reached_by_, ready_by_, first_position_;
  std::vector<uint8_t> is_ready_anew_, is_reached_anew_;
  std::vector<uint32_t> ready_anew_, reached_anew_;
  std::vector<NearStop> improving_;
};

}  // namespace byway
