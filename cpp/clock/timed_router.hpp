// Routes and tables under a clock: A* on the real graph, or the view's own searches while the roads
// are steady.
#pragma once

#include "base/search.hpp"
#include "clock/bounds.hpp"
#include "clock/stay.hpp"
#include "clock/travel_time.hpp"
#include "routing/router.hpp"

namespace byway {

// A stop at the end of a leg.
struct Call {
  const Stay* stay;
  uint32_t candidate;
};

struct Timetable {
  struct Entry {
    Moment arrival, begin, leave;
    bool has_unreadable_hours;
    std::vector<Wait> waits;
    std::vector<Moment> entered;  // each arc
  };
  Moment departure;
  std::vector<Entry> legs;

  Moment end() const { return legs.back().leave; }
};

class TimedRouter {
 public:
  // Method::kDijkstra uses no index.
  TimedRouter(const Clock& clock, Method method, const Budget& budget);

  // kInfinity if there is no way. If `arcs` is given, the path is put there.
  Moment arrive(const Site& from, const Site& to, Moment now, std::vector<ArcId>* arcs = nullptr);

  // Any trip between the same sites that lies within these moments takes as long as the last one.
  std::pair<Moment, Moment> validity_interval();

  void arrive_at_all(const Site& from, Span<Site> ends, Moment now, Moment* arrivals);

  // These are empty if there is no route. With `passes`, see pass_through().
  Route through(Span<Site> sites, Span<Call> calls, bool passes, Moment now);
  // Finds the latest departure, to a millisecond, that arrives by the clock's last moment.
  Route leaving_last(Span<Site> sites, bool passes, Moment& departure);

  Timetable timetable(const Route& route, Span<Call> calls, Moment now);

 private:
  struct Ends : Sparse<char, VertexId> {};

  Moment search(const Leg& leg, const Approaches& ends, Moment now, std::vector<ArcId>* arcs);
  template <class Key, class Settle>
  void explore(Span<Anchor> origins, Moment now, const Moment& enough, Key&& key, Settle&& settle);

  const Clock& clock_;
  const Method method_;
  const Budget& budget_;
  TravelTimeFunction travel_time_;
  std::optional<Bounds> bounds_;
  Lease<Search<VertexId, ArcId>> labels_;
  Lease<Ends> is_end_;
  size_t settled_ = 0;
  Moment left_at_ = 0, steady_until_ = 0;  // of the last trip
};

// Up to this many, A* for each end is quicker than one Dijkstra search for all.
constexpr size_t kFewTimedEnds = 8;

// In seconds. A matrix is filled row by row.
void timed_pairs(const Clock& clock, Method method, Span<Site> starts, Span<Site> ends,
                 const Budget& budget, double* costs);
void timed_matrix(const Clock& clock, Method method, Span<Site> starts, Span<Site> ends,
                  const Budget& budget, double* costs);

}  // namespace byway
