#include "answer/route_message.hpp"
#include "base/parallel.hpp"
#include "bindings/handles.hpp"
#include "builder/steps.hpp"
#include "routing/doors.hpp"

namespace byway {
namespace {

using SharedGraph = std::shared_ptr<GraphFile>;

auto strings(const GraphFile& file, const std::string& name, size_t first, size_t last) {
  const Strings all(file.graph.file, name);
  std::vector<std::string_view> list;
  for (size_t i = first; i < std::min(last, all.size()); ++i) list.push_back(all[i]);
  return list;
}

// For a GraphInfo.
Fields graph_counts(const GraphFile& file) {
  const Graph& graph = file.graph;
  return py::dict("node_count"_a = graph.node_count(), "edge_count"_a = graph.edge_ids.size(),
                  "vertex_count"_a = graph.vertex_count(), "arc_count"_a = graph.arc_count());
}

// For a CostInfo.
Fields cost_header(const GraphFile& file, size_t index) {
  const Cost& cost = file.metrics.costs.at(index);
  return py::dict("resolution"_a = cost.scale.resolution(), "rounded"_a = bool(cost.is_rounded));
}

auto section_sizes(const GraphFile& file) {
  std::map<std::string, size_t> sizes;
  for (const auto& name : file.graph.file.names())
    sizes[name] = file.graph.file.get<char>(name).size();
  return sizes;
}

// Raises a KeyError that holds the index of the first unknown id.
template <class IdList>
SharedSites find_nodes(const SharedGraph& file, const IdList& ids) {
  std::vector<Site> sites(ids.size());
  for (size_t i = 0; i < sites.size(); ++i) {
    const NodeId node(file->graph.node_ids.find(ids[i]));
    if (node == kNone) {
      py::set_error(PyExc_KeyError, py::int_(i));
      throw py::error_already_set();
    }
    sites[i] = site_of(file->graph, node);
  }
  return std::make_shared<SitesHandle>(file, std::move(sites));
}

template <class Id>
std::optional<SiteHandle> find_node(const GraphFile& file, Id id) {
  const NodeId node(file.graph.node_ids.find(id));
  if (node == kNone) return std::nullopt;
  return SiteHandle(file.graph, site_of(file.graph, node));
}

// Each list is empty, or has an entry for each place. A heading may be NaN, and a street kNone.
struct Doors {
  std::vector<float> headings, tolerances;
  std::vector<uint32_t> sides, streets;

  bool is_empty() const { return headings.empty() && sides.empty() && streets.empty(); }
  Door operator[](size_t i) const {
    Door door;
    if (i < headings.size() && !std::isnan(headings[i]))
      door.heading = {headings[i],
                      i < tolerances.size() ? tolerances[i] : Heading::kUsualTolerance};
    if (i < sides.size()) door.side = Side(sides[i]);
    if (i < streets.size()) door.street = streets[i];
    return door;
  }
};

SharedSites with_headings(const SharedGraph& file, const SitesHandle& of, const Doors& doors) {
  std::vector<Site> sites = of.sites;
  for (size_t i = 0; i < sites.size(); ++i) {
    if (doors[i].heading.is_given()) sites[i].heading = doors[i].heading;
  }
  return std::make_shared<SitesHandle>(file, std::move(sites), of.places, of.stops);
}

// The sites, and their pieces of an Answer. There are no sites if a point is refused. Then follow
// the first point that is off the globe, or else the first beyond the radius, with its metres from
// the nearest road. Those are infinite if the view has no road for it.
using Snapped = std::tuple<std::optional<SharedSites>, std::vector<py::bytes>,
                           std::optional<size_t>, std::optional<double>>;

Snapped snap(const SharedGraph& file, const View& view, const Array<double>& lats,
             const Array<double>& lons, double radius, const Budget& budget, std::string_view field,
             size_t max_in_piece, const Doors& doors, SnapRole role, double walk_kmh) {
  const size_t count = std::min(lats.size(), lons.size());
  for (size_t i = 0; i < count; ++i) {
    if (!Point::is_on_globe(lats.data()[i], lons.data()[i]))
      return {std::nullopt, {}, i, std::nullopt};
  }
  const auto snap_options = view.snapping(radius, {}, role);
  std::vector<Snap> snaps(count);
  {
    const py::gil_scoped_release released;
    parallel_for(count, 512, 0, [&](size_t first, size_t last, unsigned) {
      for (size_t i = first; i < last; ++i) {
        budget.check();
        const auto point = Point::from_degrees(lats.data()[i], lons.data()[i]);
        const auto found = doors.is_empty() ? file->segments.snap(point, snap_options)
                                            : snap_door(view, point, doors[i], radius, role);
        if (!found) return;
        snaps[i] = *found;
        snaps[i].site.walk = Walk::between(point, found->position, walk_kmh);
      }
    });
  }
  std::vector<Site> sites;
  for (const Snap& snap : snaps) {
    if (snap.site.node == kNone) return {std::nullopt, {}, sites.size(), INFINITY};
    if (snap.metres > radius) return {std::nullopt, {}, sites.size(), snap.metres};
    sites.push_back(snap.site);
  }
  std::vector<py::bytes> pieces;
  for (size_t first = 0; first < count; first += max_in_piece) {
    const auto some = std::span(snaps).subspan(first, std::min(max_in_piece, count - first));
    pieces.emplace_back(encode_snaps(field, some));
  }
  return {std::make_shared<SitesHandle>(file, std::move(sites)), pieces, std::nullopt,
          std::nullopt};
}

SharedSites place_sites(const SharedGraph& file, const Array<uint32_t>& wanted, double walk_kmh) {
  std::vector<Site> sites;
  std::vector<uint32_t> places;
  for (const uint32_t place : span_of(wanted)) {
    if (place >= file->places.sites.size()) throw py::index_error();
    if (file->places.sites[place].node == kNone) continue;
    Site& site = sites.emplace_back(file->places.sites[place]);
    if (walk_kmh > 0)
      site.walk = Walk::between(file->places.points[place], position(file->graph, site), walk_kmh);
    places.push_back(place);
  }
  return std::make_shared<SitesHandle>(file, std::move(sites), std::move(places));
}

SharedSites node_sites(const SharedGraph& file, const Array<int64_t>& nodes) {
  const auto site_at = [&](int64_t node) {
    if (node < 0 || node >= file->graph.node_count()) throw py::index_error("no such node");
    return site_of(file->graph, NodeId(node));
  };
  return std::make_shared<SitesHandle>(file, to_vector(span_of(nodes), site_at));
}

// A read-only array over the mapping, which it keeps open.
py::array_t<uint8_t> section(const py::object& self, const std::string& name) {
  const auto bytes = self.cast<const GraphFile&>().graph.file.get<uint8_t>(name);
  py::array_t<uint8_t> array(py::ssize_t(bytes.size()), bytes.data(), self);
  array.attr("setflags")(false);
  return array;
}

void bind_sites(py::module_& module) {
  py::class_<SiteHandle>(module, "Site", "A place on the graph: a node, or a spot in mid-segment.")
      .def_property_readonly(
          "node", [](const SiteHandle& site) { return unless_none(site.at); },
          "The node's index into `Graph.node_ids`; None between two nodes.")
      .def_property_readonly(
          "heading",
          [](const SiteHandle& site) {
            return site.has_heading() ? std::optional(site.heading.degrees) : std::nullopt;
          },
          "In degrees from north, if it has one. Every method of a view heeds it.")
      .def("__eq__",
           [](const SiteHandle& site, const py::object& other) {
             return py::isinstance<SiteHandle>(other) && site == other.cast<Site>() &&
                    site.stop == other.cast<SiteHandle>().stop;
           })
      .def("__hash__", [](const Site& site) { return size_t(site.node) * 31 + site.other; });

  py::class_<SitesHandle, SharedSites>(module, "Sites", "A packed sequence of sites.")
      .def("__len__", [](const SitesHandle& self) { return self.sites.size(); })
      .def("__getitem__",
           [](const SitesHandle& self, py::ssize_t index) {
             const Site& site = self.sites.at(index += index < 0 ? self.sites.size() : 0);
             return SiteHandle(self.owner->graph, site, self.stop_of(index));
           })
      .def("__getitem__", [](const SitesHandle& self, const py::slice& slice) {
        py::ssize_t index = 0, stop = 0, step = 0, count = 0;
        if (!slice.compute(py::ssize_t(self.sites.size()), &index, &stop, &step, &count))
          throw py::error_already_set();
        std::vector<Site> sites;
        std::vector<uint32_t> places, stops;
        for (; count > 0; --count, index += step) {
          sites.push_back(self.sites[index]);
          if (!self.places.empty()) places.push_back(self.places[index]);
          if (!self.stops.empty()) stops.push_back(self.stops[index]);
        }
        return std::make_shared<SitesHandle>(self.owner, std::move(sites), std::move(places),
                                             std::move(stops));
      });
}

}  // namespace

void bind_graph(py::module_& module) {
  bind_sites(module);
  py::native_enum<SnapRole>(module, "SnapRole", "enum.Enum")
      .value("STOP", SnapRole::kStop)
      .value("START", SnapRole::kStart)
      .value("END", SnapRole::kEnd)
      .finalize();
  py::class_<Doors>(module, "Doors")
      .def(py::init<std::vector<float>, std::vector<float>, std::vector<uint32_t>,
                    std::vector<uint32_t>>(),
           "headings"_a, "tolerances"_a, "sides"_a, "streets"_a);
  py::class_<Box>(module, "Box", "In ten-millionths of a degree.")
      .def(py::init<int32_t, int32_t, int32_t, int32_t>(), "south"_a, "west"_a, "north"_a, "east"_a)
      .def_readonly("south", &Box::south)
      .def_readonly("west", &Box::west)
      .def_readonly("north", &Box::north)
      .def_readonly("east", &Box::east);
  py::class_<GraphFile, SharedGraph>(module, "GraphFile")
      .def(py::init([](const py::bytes& path, std::optional<int> opened, size_t view_cache_bytes) {
             return std::make_shared<GraphFile>(upgraded(Sections::map(path, opened)),
                                                view_cache_bytes);
           }),
           "path"_a, "opened"_a, "view_cache_bytes"_a)
      .def_property_readonly("format_version",
                             [](const GraphFile& self) { return self.graph.file.format_version(); })
      .def_property_readonly("size",
                             [](const GraphFile& self) { return self.graph.file.file_size(); })
      .def_readonly("is_expanded", &GraphFile::is_expanded)
      .def(
          "write_expanded",
          [](const GraphFile& self, int file) {
            Sections copy = self.graph.file;
            copy.put<uint64_t>("file.origin", {copy.format_version(), copy.file_size()});
            if (!copy.write_to(file)) throw FileError(copy.path() + ": " + std::strerror(errno));
          },
          "file"_a, WithoutGil())
      .def("verify", &GraphFile::verify, WithoutGil())
      .def("has_section", [](const GraphFile& self,
                             const std::string& name) { return self.graph.file.has_packed(name); })
      .def("is_tolerance",
           [](const GraphFile& self, size_t limit) {
             const auto values = self.metrics.limit_values.at(limit);
             return !values.empty() && values.back() < 0;
           })
      .def("section", section)
      .def("strings", strings, "name"_a, "first"_a = 0, "last"_a = SIZE_MAX)
      .def_property_readonly("counts", graph_counts)
      .def_property_readonly("section_sizes", section_sizes)
      .def("cost_header", cost_header)
      .def("find_node", find_node<int64_t>)
      .def("find_name", find_node<std::string_view>)
      .def("find_nodes", [](const SharedGraph& self,
                            const Array<int64_t>& ids) { return find_nodes(self, span_of(ids)); })
      .def("find_names", find_nodes<std::vector<std::string>>)
      .def("gather",
           [](const SharedGraph& self, const std::vector<SiteHandle>& given) {
             auto sites =
                 to_vector(given, [&](const Site& site) { return checked(self->graph, site); });
             return std::make_shared<SitesHandle>(self, std::move(sites), std::vector<uint32_t>(),
                                                  to_vector(given, &SiteHandle::stop));
           })
      .def("with_headings", with_headings)
      .def("place_sites", place_sites)
      .def("places_of", [](const GraphFile&, const SitesHandle& sites) { return sites.places; })
      .def("place_point",
           [](const GraphFile& self, size_t place) -> std::optional<std::pair<double, double>> {
             if (place >= self.places.sites.size() || self.places.sites[place].node == kNone)
               throw py::index_error();
             Point point = self.places.points[place];
             if (!point.is_known()) point = position(self.graph, self.places.sites[place]);
             if (!point.is_known()) return std::nullopt;
             return std::pair(point.latitude(), point.longitude());
           })
      .def("node_sites", node_sites)
      .def("bounds", [](const GraphFile& self) { return self.segments.bounds(); })
      .def("snap", snap, "view"_a, "lats"_a, "lons"_a, "radius"_a, "budget"_a, "field"_a,
           "max_in_piece"_a, "doors"_a, "role"_a, "walk_kmh"_a = 0)
      .def("lacks_small_cuts", &GraphFile::lacks_small_cuts, WithoutGil())
      .def("indexes_held_and_built",
           [](const GraphFile& self) { return self.indexes.held_and_built(); });
}

}  // namespace byway
