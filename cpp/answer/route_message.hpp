// Turns a route of arcs into a byway.v1.Route in the user's own nodes and edges.
#pragma once

#include "battery/battery.hpp"
#include "clock/timetable.hpp"
#include "guidance/instructions.hpp"

namespace byway {

// The stop that is made at the end of a leg.
struct Visit {
  uint32_t stop;
  uint32_t candidate;
  uint32_t place;  // among the graph's places, or kNone
};

struct Timing {
  const Timetable* timetable = nullptr;  // null without a clock
  size_t cost_index = 0;
  std::function<std::string(Moment)> format_time;
};

// What a query wants to be told of each route.
struct RouteParts {
  bool has_path = true;
  std::shared_ptr<const Language> language = {};  // of the steps; null without those
  bool has_intersections = false, has_segments = false;
  std::vector<std::string> details = {};

  bool has_legs() const { return has_path || language || has_segments; }
};

struct RouteOptions {
  const View& view;
  const RouteParts& parts;
  double cost;  // a total, a weighted one, or a score
  Timing timing = {};
  const BatteryUse* battery = nullptr;
};

// The bytes of the route as one entry of Answer.routes. A leg that ends at a charger has no visit,
// and is written as one with the next.
std::string encode_route(const Route& route, Span<Visit> visits, const RouteOptions& options);

// Likewise, by public transport. The options' `timing` needs no timetable.
struct TransitRoute;
std::string encode_route(const TransitRoute& route, Span<Visit> visits,
                         const RouteOptions& options);

// Likewise an entry of `snaps`, for the query's field of this name.
std::string encode_snaps(std::string_view name, Span<Snap> snaps);

}  // namespace byway
