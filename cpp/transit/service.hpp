// What runs on a few days, with any live changes, laid out for RAPTOR.
#pragma once

#include <mutex>

#include "clock/calendar.hpp"
#include "transit/network.hpp"

namespace byway {

// Milliseconds from the start of a Service, or a length of time. A backward search negates the
// first kind, so that its latest departure is an earliest arrival, and it needs no second form.
using Millis = int32_t;
constexpr Millis kNever = 1 << 30;

// The runs in one direction of time. Those of a *route* call at the same stops, and none overtakes
// another. (A feed's "routes" are called lines here.)
struct Routes {
  struct Route {
    uint32_t first_call, call_count, first_run, run_count;
    size_t first_time;
  };
  struct Times {
    Millis arrival, departure;
  };
  struct Boarding {
    uint32_t route, position;
  };

  std::vector<Route> routes;
  std::vector<TransitNetwork::Call> calls;
  std::vector<Times> times;        // of each route, run by run
  std::vector<Millis> departures;  // the same, call by call
  std::vector<uint32_t> runs;      // indexes into the service's
  // Of each run. At no call does it leave more after an earlier run of its route than they differ.
  std::vector<int64_t> shifts;
  Runs<Boarding> at_stop;

  Span<Millis> departures_at(const Route& route, size_t position) const {
    return {&departures[route.first_time + position * route.run_count], route.run_count};
  }
};

class Service {
 public:
  struct DatedRun {
    uint32_t run;
    int32_t day;  // when its service day begins, in seconds from the service's start
  };
  // A live state of one of them.
  struct Change {
    uint32_t index;
    std::vector<int32_t> delays;  // in seconds: of the arrival and the departure at each call
    std::vector<bool> is_skipped;
  };

  Service(std::shared_ptr<const TransitNetwork> of, Moment begins, std::vector<DatedRun> dated,
          const std::vector<Change>& changes, bool is_for_wheelchair);

  const Routes& routes(Direction direction) const;
  const TransitNetwork::Trip& trip_of(uint32_t index) const {
    return network->trips[network->runs[runs[index].run].trip];
  }
  // By the timetable, without live changes.
  Routes::Times planned(uint32_t index, size_t position) const;

  const std::shared_ptr<const TransitNetwork> network;
  const Moment start;
  const std::vector<DatedRun> runs;

 private:
  void index(Routes& routes) const;

  Routes forward_;
  mutable Routes backward_;
  mutable std::once_flag is_mirrored_;
};

}  // namespace byway
