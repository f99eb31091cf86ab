// What the messages of a route and of a journey share.
#pragma once

#include "answer/route_message.hpp"
#include "answer/wire.hpp"

namespace byway {

inline double seconds_between(Moment from, Moment until) { return double(until - from) / kSecond; }

void write_totals(Wire& out, uint32_t number, const Metrics& metrics, Span<double> totals);
void write_point(Wire& out, uint32_t number, Point point);
// `last` is the street before the leg, and then its own last.
void write_streets(Wire& out, const Graph& graph, const Leg& leg, uint32_t& last);
void write_times(Wire& visit, const Timetable::Entry& entry, const Timing& timing);

// What stands in place of a leg's step `arrive`: nothing, or a charge that lasts for `pause`.
struct Ending {
  bool arrives = true;
  const Charge* charge = nullptr;
  double pause = 0;
};
// `time` is the index of that cost.
void write_steps(Wire& out, const RouteOptions& options, const Leg& leg,
                 const Timetable::Entry* entry, size_t time, const Ending& ending);

Wire visit_message(const Metrics& metrics, const Places& places, const Visit& visit, Point point,
                   size_t nodes_passed, Span<double> totals);
Wire route_message(const Route& route, Span<Visit> visits, const RouteOptions& options);

}  // namespace byway
