// Turns a route of arcs into a byway.v1.Route in the user's own nodes and edges.
#pragma once

#include "battery/battery.hpp"
#include "clock/timetable.hpp"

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

struct RouteOptions {
  double cost;  // a total, a weighted one, or a score
  bool has_path;
  Timing timing = {};
  const View* steps_on = nullptr;  // null without steps
  Span<std::string> details = {};
  const BatteryUse* battery = nullptr;
};

// The bytes of the route as one entry of Answer.routes. A leg that ends at a charger has no visit,
// and is written as one with the next.
std::string encode_route(const Metrics& metrics, const Places& places, const Route& route,
                         Span<Visit> visits, const RouteOptions& options);

// Likewise, by public transport. The options' `timing` needs no timetable.
struct TransitRoute;
std::string encode_route(const View& view, const TransitRoute& route, Span<Visit> visits,
                         const RouteOptions& options);

// Likewise an entry of `snaps`, for the query's field of this name.
std::string encode_snaps(std::string_view name, Span<Snap> snaps);

}  // namespace byway
