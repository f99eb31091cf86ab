#include "bindings/handles.hpp"
#include "cch/customization.hpp"

namespace byway {
namespace {

using Numbers = Array<uint32_t>;

void require_below(Span<uint32_t> indexes, size_t bound) {
  if (std::ranges::any_of(indexes,
                          [&](uint32_t index) { return index >= bound && index != kNone; }))
    throw py::index_error();
}

// The arguments are the columns of LiveRows.
std::shared_ptr<LiveState> read_rows(const std::shared_ptr<GraphFile>& file, const Numbers& edges,
                                     const Numbers& sources, const Numbers& targets,
                                     const Array<uint8_t>& is_closed,
                                     const std::vector<Array<double>>& values,
                                     const Array<double>& paces, std::optional<uint32_t> timed,
                                     std::optional<uint32_t> length) {
  LiveRows rows{
      span_of(edges), span_of(sources),      span_of(targets),      span_of(is_closed), {},
      span_of(paces), timed.value_or(kNone), length.value_or(kNone)};
  rows.values = to_vector(values, span_of<double>);
  require_below(rows.edges, file->graph.edge_ids.size());
  for (const auto nodes : {rows.sources, rows.targets})
    require_below(nodes, file->graph.node_count());
  const py::gil_scoped_release released;
  return std::make_shared<LiveState>(file, rows);
}

void prepare(const std::shared_ptr<LiveState>& live) {
  const Metrics& metrics = live->file->metrics;
  const Filter open(metrics.classes);
  for (size_t cost = 0; cost < metrics.costs.size(); ++cost) {
    if (live->changes(cost)) View(live->file, cost, open, {live, {}, {}}).indexes().prepare_live();
  }
}

// None if they close nothing that is open.
std::optional<std::shared_ptr<Closures>> find_closures(const GraphFile& file,
                                                       std::optional<const LiveState*> live,
                                                       const Numbers& edges,
                                                       const std::vector<Array<double>>& areas,
                                                       const Budget& budget) {
  require_below(span_of(edges), file.graph.edge_ids.size());
  const py::gil_scoped_release released;
  auto closures = live ? std::make_shared<Closures>((*live)->metrics->closures)
                       : std::make_shared<Closures>(file.graph);
  close_edges(file, span_of(edges), *closures);
  for (const auto& degrees : areas) {
    const Span<double> values = span_of(degrees);
    std::vector<Point> corners;
    for (size_t i = 0; i + 1 < values.size(); i += 2)
      corners.push_back(Point::from_degrees(values[i], values[i + 1]));
    budget.check();
    close_area(file, Area(std::move(corners)), budget, *closures);
  }
  return closures->arcs().empty() ? std::nullopt : std::optional(closures);
}

// For the benchmarks: the seconds of one full customization, alone.
double time_customization(const View& view) {
  const auto topology = view.file().topology.get(Budget());
  if (!topology) throw std::invalid_argument("the graph has no small cuts");
  const auto began = Budget::Clock::now();
  const Customization made(topology, view.metric(), Budget());
  return std::chrono::duration<double>(Budget::Clock::now() - began).count();
}

}  // namespace

void bind_changes(py::module_& module) {
  py::register_exception<TooHeavy>(module, "TooHeavyError", PyExc_OverflowError);
  py::class_<Closures, std::shared_ptr<Closures>>(module, "Closures");
  py::class_<LiveState, std::shared_ptr<LiveState>>(module, "LiveState")
      .def(py::init(&read_rows), "file"_a, "edges"_a, "sources"_a, "targets"_a, "is_closed"_a,
           "values"_a, "paces"_a, "timed"_a, "length"_a)
      .def_property_readonly("fits",
                             [](const LiveState& self) { return to_array(self.metrics->fits); })
      .def("prepare", prepare, WithoutGil());
  py::class_<OwnSpeed, std::shared_ptr<OwnSpeed>>(module, "OwnSpeed")
      .def(py::init([](const GraphFile& file, std::optional<const LiveState*> live, double factor,
                       double max_kmh) {
             const py::gil_scoped_release released;
             return std::make_shared<OwnSpeed>(usual_metrics(file, live.value_or(nullptr)),
                                               Speed{factor, max_kmh});
           }),
           "file"_a, "live"_a, "factor"_a, "max_kmh"_a, py::keep_alive<1, 2>());
  module.def("find_closures", find_closures, "file"_a, "live"_a, "edges"_a, "areas"_a, "budget"_a);
  module.def("time_customization", time_customization, WithoutGil());
}

}  // namespace byway
