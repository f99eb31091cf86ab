#include "answer/bundle.hpp"
#include "answer/route_message.hpp"
#include "answer/wire.hpp"
#include "field_numbers.hpp"

namespace byway {

std::optional<Trip> find_trip(const PlainQuery& query, bool is_route,
                              std::shared_ptr<const View> view, double snap_radius) {
  constexpr std::string_view kFieldNames[2][2] = {{"pairs.starts", "pairs.ends"},
                                                  {"route.start", "route.end"}};
  const Graph& graph = view->graph();
  Trip trip{std::move(view), {}, query.id, {}};
  for (const Direction side : {kForward, kBackward}) {
    const PlainQuery::Place& place = query.ends[side];
    if (const auto* const degrees = std::get_if<PlainQuery::Degrees>(&place)) {
      if (graph.points.empty() || !Point::is_on_globe(degrees->lat, degrees->lon))
        return std::nullopt;
      const auto* const other = std::get_if<PlainQuery::Degrees>(&query.ends[side == kForward]);
      const bool is_round_trip = other && other->lat == degrees->lat && other->lon == degrees->lon;
      const SnapRole role = is_round_trip      ? SnapRole::kStop
                            : side == kForward ? SnapRole::kStart
                                               : SnapRole::kEnd;
      const auto snap =
          trip.view->file().segments.snap(Point::from_degrees(degrees->lat, degrees->lon),
                                          trip.view->snapping(snap_radius, {}, role));
      if (!snap || snap->metres > snap_radius) return std::nullopt;
      trip.ends[side] = snap->site;
      trip.snaps += encode_snaps(kFieldNames[is_route][side], {&*snap, 1});
      continue;
    }
    const auto* const name = std::get_if<std::string>(&place);
    const NodeId node(name ? graph.node_ids.find(*name)
                           : graph.node_ids.find(std::get<int64_t>(place)));
    if (node == kNone) return std::nullopt;
    trip.ends[side] = site_of(graph, node);
  }
  return trip;
}

std::string encode_route_answer(const Trip& trip, double cost, std::string_view route) {
  Wire out;
  out.text(field::answer::kId, trip.id);
  out.real(field::answer::kLowerBound, cost);
  return (out.bytes() + trip.snaps).append(route);
}

std::string encode_pair_answer(const Trip& trip, double cost) {
  Wire out, table;
  table.number(field::table::kRows, 1);
  table.number(field::table::kColumns, 1);
  table.reals(field::table::kCosts, {&cost, 1});
  out.text(field::answer::kId, trip.id);
  out.message(field::answer::kTable, table);
  return out.bytes() + trip.snaps;
}

}  // namespace byway
