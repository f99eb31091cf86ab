#include "routing/doors.hpp"

#include "graph/course.hpp"

namespace byway {
namespace {

// An address joins its own street, unless another road is this much nearer.
constexpr double kOtherStreetMetres = 150;
// A point that is nearer to the road's line lies on neither side.
constexpr double kOnLineMetres = 0.5;

Heading heading_for(const View& view, Point point, const Snap& snap, Side side) {
  if (snap.site.is_node() || snap.metres < kOnLineMetres) return {};
  const Graph& graph = view.graph();
  std::array<ArcId, 2> ways = {ArcId(kNone), ArcId(kNone)};  // falling, and rising
  view.weighted().for_each_arc_at(snap.site, kForward,
                                  [&](ArcId arc) { ways[rises_on(graph, arc, snap.site)] = arc; });
  if (ways[0] == kNone || ways[1] == kNone) return {};
  const Course course(graph, snap.site);
  const size_t piece = course.piece_at(snap.site.fraction);
  const bool is_left_if_rising =
      std::remainder(bearing(snap.position, point) - course.bearing_of(piece, true), 360) < 0;
  const bool is_wanted_left = view.file().signs.keeps_left(ways[1]) == (side == Side::kCurb);
  const double degrees = course.bearing_of(piece, is_left_if_rising == is_wanted_left);
  return std::isnan(degrees) ? Heading{} : Heading{float(std::fmod(degrees + 360, 360)), 1};
}

}  // namespace

std::optional<Snap> snap_door(const View& view, Point point, const Door& door, double radius,
                              SnapRole role) {
  const Graph& graph = view.graph();
  auto options = view.snapping(radius, door.heading, role);
  if (door.street != kNone && !graph.edge_street.empty()) {
    options.max_penalty += kOtherStreetMetres;
    options.penalty = [&, usual = options.penalty](ArcId arc, double metres, bool has_heading) {
      const bool is_other = graph.edge_street[graph.arc_edge[arc]] != door.street;
      return is_other * kOtherStreetMetres + (usual ? usual(arc, metres, has_heading) : 0);
    };
  }
  auto snap = view.file().segments.snap(point, options);
  if (snap && door.side != Side::kEither && !door.heading.is_given())
    snap->site.heading = heading_for(view, point, *snap, door.side);
  return snap;
}

}  // namespace byway
