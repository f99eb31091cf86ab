#include "bindings/handles.hpp"
#include "drawing/tiles.hpp"

namespace byway {
namespace {

struct RoadNear {
  double lat, lon, metres;
  std::string street, edge;
  std::array<int64_t, 2> nodes;  // on either side; 0 if ids are text
};

std::vector<RoadNear> roads_near(const View& view, double lat, double lon, double radius,
                                 size_t max_count) {
  const Graph& graph = view.graph();
  std::vector<RoadNear> found;
  for (const Snap& snap :
       view.file().segments.near(Point::from_degrees(lat, lon), view.snapping(radius), max_count)) {
    ArcId road = kNone;
    view.weighted().for_each_arc_at(snap.site, kForward, [&](ArcId arc) { road = arc; });
    if (road == kNone) continue;
    const Course course(graph, snap.site);
    const size_t piece = course.piece_at(snap.site.fraction);
    const auto id = [&](size_t index, NodeId otherwise) {
      const NodeId node = course.node(index) == kNone ? otherwise : course.node(index);
      return graph.node_ids.is_text() ? 0 : graph.node_ids.number(node);
    };
    found.push_back({snap.position.latitude(),
                     snap.position.longitude(),
                     snap.metres,
                     std::string(view.file().signs.name(road)),
                     graph.edge_ids.as_text(graph.arc_edge[road]),
                     {id(piece, snap.site.node), id(piece + 1, snap.site.other)}});
  }
  return found;
}

// A row for a spot on every few hundred metres of each named street: its index, and the point.
py::array_t<int32_t> street_spots(const GraphFile& file) {
  constexpr double kMetresApart = 300;
  const Graph& graph = file.graph;
  std::vector<int32_t> rows;
  if (!graph.edge_street.empty()) {
    const py::gil_scoped_release released;
    for (const ArcId arc : file.segments.within(file.segments.bounds(), SIZE_MAX)) {
      const uint32_t street = graph.edge_street[graph.arc_edge[arc]];
      if (graph.street_names[street].empty()) continue;
      const Course course(graph, segment_of(graph, arc));
      const double count = std::min(std::floor(course.metres() / kMetresApart) + 1, 1000.0);
      for (double i = 0.5; i < count; ++i) {
        const Point point = course.position_at(i / count);
        rows.insert(rows.end(), {int32_t(street), point.lat, point.lon});
      }
    }
  }
  return to_array(rows);
}

// A row for each straight piece, with its two points and whether the view leaves it open.
py::array_t<int32_t> pieces_within(const View& view, const Box& box, size_t max_count) {
  std::vector<int32_t> rows;
  for (const ArcId arc : view.file().segments.within(box, max_count)) {
    Site spot = segment_of(view.graph(), arc);
    const Course course(view.graph(), spot);
    for (size_t piece = 0; piece < course.last(); ++piece) {
      const Point from = course.point(piece), to = course.point(piece + 1);
      spot.fraction = float(course.middle_of(piece));
      rows.insert(rows.end(),
                  {from.lat, from.lon, to.lat, to.lon, view.weighted().is_usable(spot)});
    }
  }
  return to_array(rows);
}

template <class Source, auto kDraw>
py::bytes tile(const Source& source, uint32_t zoom, uint32_t x, uint32_t y) {
  return without_gil([&] { return kDraw(source, TileFrame(zoom, x, y)); });
}

}  // namespace

void bind_drawing(py::module_& module) {
  py::class_<RoadNear>(module, "RoadNear")
      .def_readonly("lat", &RoadNear::lat)
      .def_readonly("lon", &RoadNear::lon)
      .def_readonly("metres", &RoadNear::metres)
      .def_readonly("street", &RoadNear::street)
      .def_readonly("edge", &RoadNear::edge)
      .def_readonly("nodes", &RoadNear::nodes);
  module.def("roads_near", roads_near, "view"_a, "lat"_a, "lon"_a, "radius"_a, "max_count"_a);
  module.def("street_spots", street_spots, "file"_a);
  module.def("pieces_within", pieces_within, "view"_a, "box"_a, "max_count"_a);
  module.def("map_tile", tile<GraphFile, map_tile>, "file"_a, "zoom"_a, "x"_a, "y"_a);
  module.def("traffic_tile", tile<View, traffic_tile>, "view"_a, "zoom"_a, "x"_a, "y"_a);
}

}  // namespace byway
