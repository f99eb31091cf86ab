// Routes under a clock: A* on the real graph, or the view's own searches while the roads are
// steady. Sites are given in the clock's direction, and legs come back in the order of travel.
#pragma once

#include "clock/road_search.hpp"
#include "routing/router.hpp"

namespace byway {

class TimedRouter : public RoadSearch {
 public:
  // Method::kDijkstra uses no index.
  TimedRouter(const Clock& of, Method method, const Budget& allowed)
      : RoadSearch(of.view, &of, of.direction, allowed), method_(method) {}

  // By the best way. If `leg` is given, that way is put there.
  Progress arrive(const Site& from, const Site& to, Progress at, Leg* leg = nullptr);

  // Any trip between the same sites that lies within these moments takes as long as the only one
  // since forget().
  std::pair<Moment, Moment> validity_interval();

  // Leg by leg, so it is the best route unless may_have_missed() says otherwise. There is a call at
  // each site after the first, as far as they go. With `passes`, see Passages.
  Progress through(Span<Site> sites, Span<Call> calls, bool passes, Route& route);

 private:
  Progress search(const Site& from, const Site& to, const Approaches& ends, Progress at, Leg* leg);

  const Method method_;
  std::optional<Bounds> bounds_;
  Moment left_at_ = 0, steady_until_ = 0;  // of the last trip
};

}  // namespace byway
