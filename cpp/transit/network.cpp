#include "transit/network.hpp"

#include "graph/course.hpp"

namespace byway {
namespace {

constexpr double kMaxMetresFromRoad = 500, kAtNodeMetres = 1;

Site site_near(const View& view, Point point) {
  const Graph& graph = view.graph();
  const auto snap = view.file().segments.snap(point, view.snapping(kMaxMetresFromRoad));
  if (!snap || snap->metres > kMaxMetresFromRoad) return {};
  if (snap->site.is_node()) return snap->site;
  const Course course(graph, snap->site);
  const size_t piece = course.piece_at(snap->site.fraction);
  for (const size_t index : {piece, piece + 1}) {
    const NodeId node = index == 0               ? snap->site.node
                        : index == course.last() ? snap->site.other
                                                 : course.node(index);
    if (node != kNone && metres_between(course.point(index), snap->position) <= kAtNodeMetres)
      return site_of(graph, node);
  }
  return snap->site;
}

// In units of latitude; `shrink` is the length of a unit of longitude in those.
float squared_distance(Point point, Point from, Point to, float shrink) {
  const float x = shrink * float(eastward(from.lon, point.lon));
  const float y = float(double(point.lat) - from.lat);
  const float east = shrink * float(eastward(from.lon, to.lon));
  const float north = float(double(to.lat) - from.lat);
  const float along =
      std::clamp((x * east + y * north) / (east * east + north * north + 1), 0.f, 1.f);
  return (x - along * east) * (x - along * east) + (y - along * north) * (y - along * north);
}

}  // namespace

TransitNetwork::TransitNetwork(std::shared_ptr<const GraphFile> owner) : owner_(std::move(owner)) {
  validate();
  const View view(owner_, 0, Filter(owner_->metrics.classes));
  sites_ = to_vector(stops, [&](const Stop& stop) { return site_near(view, stop.point); });
  is_served_.resize(stops.size());
  for (const Call& call : patterns_.values) is_served_[call.stop] = true;
  const auto count = uint32_t(stops.size());
  const auto station_of = [&](const Stop& stop) { return std::min(stop.station, count); };
  by_station_ = {to_vector(stops, station_of), count + 1};
  by_name_ = {to_vector(stops, &Stop::name), stop_names.size()};
}

void TransitNetwork::validate() const {
  for (const Strings* strings : {&feed_names, &modes, &stop_ids, &stop_names, &platforms, &trip_ids,
                                 &headsigns, &line_names, &colors, &agencies})
    strings->validate(file_);
  const auto require = [&](const char* section, const auto& rows, auto&& is_possible) {
    file_.require(std::ranges::all_of(rows, is_possible), section, "has an impossible entry");
  };
  const auto is_time = [](int32_t seconds) { return 0 <= seconds && seconds <= kMaxSeconds; };
  file_.require(platforms.size() == stops.size() && colors.size() == line_names.size() &&
                    agencies.size() == line_names.size(),
                "transit.line.names", "has the wrong length");
  require("transit.stops", stops, [&](const Stop& stop) {
    return Point::is_on_globe(stop.point.latitude(), stop.point.longitude()) &&
           stop.name < stop_names.size() && stop.feed < feed_names.size();
  });
  require("transit.pattern.calls", patterns_.values,
          [&](const Call& call) { return call.stop < stops.size(); });
  require("transit.profile.times", ids_below<size_t>(profiles_.size()), [&](size_t profile) {
    int32_t now = -kMaxSeconds;
    return std::ranges::all_of(profiles_.of(profile), [&](const Times& at) {
      return std::exchange(now, at.departure) <= at.arrival && at.arrival <= at.departure &&
             is_time(at.departure);
    });
  });
  const size_t service_count = file_.get<int32_t>("transit.service.weeks").size() / 3;
  require("transit.trips", trips, [&](const Trip& trip) {
    return trip.line < line_names.size() && trip.pattern < patterns_.size() &&
           trip.profile < profiles_.size() && trip.service < service_count &&
           trip.headsign < headsigns.size() && trip.feed < feed_names.size() &&
           trip.mode < modes.size() && (trip.shape == kNone || trip.shape < shapes_.size()) &&
           calls_of(trip).size() > 1 && calls_of(trip).size() == times_of(trip).size();
  });
  require("transit.runs", runs,
          [&](const Run& run) { return run.trip < trips.size() && is_time(run.start); });
  require("transit.transfers", transfers, [&](const Transfer& transfer) {
    return std::max(transfer.from, transfer.to) < stops.size() && transfer.seconds <= kMaxSeconds;
  });
}

std::vector<Spot> TransitNetwork::spots_of(uint32_t given) const {
  const uint32_t stop = given & ~kWithNamesakes;
  if (stop >= stops.size()) throw std::out_of_range("there is no such stop");
  std::vector<uint32_t> found;
  for (const uint32_t one :
       given == stop ? Span<uint32_t>(&stop, 1) : by_name_.of(stops[stop].name)) {
    if (metres_between(stops[stop].point, stops[one].point) > kNamesakeMetres) continue;
    const auto own = by_station_.of(one).empty() ? Span<uint32_t>(&one, 1) : by_station_.of(one);
    found.insert(found.end(), own.begin(), own.end());
  }
  sort_unique(found);
  return to_vector(found, [&](uint32_t one) { return spot_of(one); });
}

// A shape may pass a stop twice, so the calls are matched to its pieces in order: by the least sum
// of their distances.
std::vector<Point> TransitNetwork::course(const Trip& trip, uint32_t from, uint32_t to) const {
  constexpr size_t kMaxCells = 20'000'000;
  const auto calls = calls_of(trip);
  const auto point_of = [&](const Call& call) { return stops[call.stop].point; };
  const auto shape = trip.shape == kNone ? Span<Point>() : shapes_.of(trip.shape);
  if (shape.size() < 2 || shape.size() * calls.size() > kMaxCells)
    return to_vector(calls.subspan(from, to - from + 1), point_of);
  const size_t pieces = shape.size() - 1;
  const auto shrink = float(std::cos(shape[0].lat * kRadiansPerUnit));
  std::vector<float> sums(pieces);
  std::vector<uint32_t> best_up_to(calls.size() * pieces);
  for (size_t call = 0; call < calls.size(); ++call) {
    uint32_t* const best = &best_up_to[call * pieces];
    float least = INFINITY;
    for (uint32_t piece = 0, at = 0; piece < pieces; ++piece) {
      const float own =
          sums[piece] + std::sqrt(squared_distance(point_of(calls[call]), shape[piece],
                                                   shape[piece + 1], shrink));
      if (own < least) least = own, at = piece;
      sums[piece] = least, best[piece] = at;
    }
  }
  std::vector<uint32_t> piece_of(calls.size() + 1, uint32_t(pieces - 1));
  for (size_t call = calls.size(); call-- > 0;)
    piece_of[call] = best_up_to[call * pieces + piece_of[call + 1]];
  std::vector<Point> line = {point_of(calls[from])};
  line.insert(line.end(), &shape[piece_of[from] + 1], &shape[piece_of[to] + 1]);
  line.push_back(point_of(calls[to]));
  return line;
}

}  // namespace byway
