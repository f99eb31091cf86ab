// What a plugin needs for a method of its own, beyond routes and tables.
#include "bindings/handles.hpp"
#include "ch/query/rphast.hpp"
#include "include/byway/roads.hpp"

namespace byway {
namespace {

py::array_t<double> fill(size_t count, auto&& value) {
  py::array_t<double> values(py::ssize_t(count), nullptr);
  double* const out = values.mutable_data();
  const py::gil_scoped_release released;
  for (size_t i = 0; i < count; ++i) out[i] = value(i);
  return values;
}

py::array_t<double> arc_costs(const View& view) {
  const WeightedGraph& weighted = view.weighted();
  return fill(view.graph().arc_count(), [&](size_t arc) {
    return weighted.allows(ArcId(arc)) ? weighted.cost.scale.value(weighted.cost[ArcId(arc)])
                                       : INFINITY;
  });
}

auto anchors(const View& view, const Site& site, bool backward) {
  const auto found = view.weighted().anchors(checked(view.graph(), site), Direction(backward));
  return to_vector(found, [&](const Anchor& at) {
    return std::pair<uint32_t, double>(at.vertex, view.weighted().cost.scale.value(at.offset));
  });
}

py::array_t<double> sweep(const View& view, const SitesHandle& sources, const Array<double>& costs,
                          const SitesHandle& targets, const Budget& budget, bool backward) {
  const Span<Site> from = sources.on(view).sites, to = targets.on(view).sites;
  if (size_t(costs.size()) != from.size())
    throw std::invalid_argument("a sweep needs one cost for each source");
  const Scale scale = view.weighted().cost.scale;
  budget.check_memory(double(sizeof(Row<Distance>) * (from.size() + to.size())));
  Rphast<Distance>::Rows seeds(from.size(), Row<Distance>::infinite()), results(to.size());
  for (size_t i = 0; i < from.size(); ++i) {
    const double cost = costs.data()[i];
    if (!(cost >= 0)) throw std::invalid_argument("a source's cost is negative or not a number");
    if (scale.exact_units(cost) < double(kInfinity)) seeds[i][0] = scale.units(cost);
  }
  {
    const py::gil_scoped_release released;
    const auto hierarchy = view.hierarchy(budget);
    Rphast<Distance>::Scratch scratch;
    Rphast<Distance>(view.weighted(), *hierarchy, Direction(backward), from, to, budget)
        .run(0, seeds, results.data(), scratch);
  }
  return fill(to.size(), [&](size_t i) { return scale.value(results[i][0]); });
}

struct PotentialHandle {
  PotentialHandle(SharedView of, const Site& goal, const Budget& within, bool backward)
      : view(std::move(of)),
        budget(within),
        potential(view->weighted(), *hierarchy, Direction(backward), checked(view->graph(), goal),
                  budget) {}

  // It remembers what it finds, so the interpreter's lock is kept.
  double at(uint32_t vertex) {
    if (vertex >= view->graph().vertex_count()) throw py::index_error("there is no such vertex");
    poll();
    return view->weighted().cost.scale.value(potential(VertexId(vertex)));
  }

  SharedView view;
  Budget budget;
  Poll poll{budget};
  SharedHierarchy hierarchy = view->hierarchy(budget);
  ChPotential potential;
};

RouteHandle route_along(const SharedView& view, const Site& start,
                        const std::vector<uint32_t>& numbers, const Site& end) {
  const std::vector<ArcId> arcs(numbers.begin(), numbers.end());
  const WeightedGraph& weighted = view->weighted();
  const Graph& graph = weighted.graph;
  for (size_t i = 0; i < arcs.size(); ++i) {
    if (arcs[i] >= graph.arc_count() || !weighted.allows(arcs[i]) ||
        (i > 0 && graph.tail[arcs[i]] != graph.head[arcs[i - 1]]))
      throw std::invalid_argument("arc " + std::to_string(i) + " is closed, or does not follow on");
  }
  Leg leg{checked(graph, start), checked(graph, end), {}};
  const Join join = arcs.empty() ? weighted.join(start, end) : Join{};
  Distance least = join.distance;
  std::array<ArcId, 2> partial = {join.arc, kNone};
  weighted.for_each_anchor(start, kForward, [&](const Anchor& first) {
    weighted.for_each_anchor(end, kBackward, [&](const Anchor& last) {
      const bool fits = arcs.empty() ? first.vertex == last.vertex
                                     : first.vertex == graph.tail[arcs.front()] &&
                                           last.vertex == graph.head[arcs.back()];
      if (fits && first.offset + last.offset < least)
        least = first.offset + last.offset, partial = {first.arc, last.arc};
    });
  });
  if (least >= kInfinity) throw std::invalid_argument("the arcs do not join the start and the end");
  if (partial[0] != kNone) leg.arcs.push_back(partial[0]);
  leg.arcs.insert(leg.arcs.end(), arcs.begin(), arcs.end());
  if (partial[1] != kNone) leg.arcs.push_back(partial[1]);
  return {view, {std::move(leg)}, {}, {}};
}

// Plugins have been compiled against these offsets.
static_assert(sizeof(void*) != 8 ||
              (offsetof(Roads, head) == 40 && offsetof(Roads, resolution) == 48 &&
               offsetof(Roads, must_stop_) == 88));

struct OwnedRoads : Roads {
  SharedView view;
  Budget budget;
  std::vector<uint32_t> is_open;  // with closures, each arc's class: 0 or 1

  static const OwnedRoads& of(const Roads* roads) { return *static_cast<const OwnedRoads*>(roads); }
};

py::object roads(const SharedView& view, const Budget& budget) {
  const Graph& graph = view->graph();
  const Cost& cost = view->weighted().cost;
  const Filter& filter = view->weighted().filter;
  const auto numbers = [](auto ids) { return reinterpret_cast<const uint32_t*>(ids.data()); };
  const Roads fields{
      .vertex_count = graph.vertex_count(),
      .arc_count = graph.arc_count(),
      .first_out = numbers(graph.first_out),
      .first_in = graph.first_in.data(),
      .in_arcs = numbers(graph.in_arcs),
      .tail = numbers(graph.tail),
      .head = numbers(graph.head),
      .resolution = cost.scale.resolution(),
      .arc_class_ = filter.passes_all() ? nullptr : view->file().plain_arc_classes().data(),
      .is_class_allowed_ = filter.signature().data(),
      .weights_ = cost.weights.data(),
      .large_weight_ =
          [](const Roads* self, uint32_t arc) {
            return OwnedRoads::of(self).view->weighted().cost[ArcId(arc)];
          },
      .must_stop_ = [](const Roads* self) { return OwnedRoads::of(self).budget.is_spent(); },
  };
  auto* const owned = new OwnedRoads{fields, view, budget, {}};
  if (view->weighted().closures) {
    for (const ArcId arc : graph.arcs()) owned->is_open.push_back(view->weighted().allows(arc));
    owned->arc_class_ = owned->is_open.data();
    owned->is_class_allowed_ = "\0\1";
  }
  return py::capsule(static_cast<Roads*>(owned), Roads::kCapsuleName,
                     [](PyObject* capsule) { delete &OwnedRoads::of(Roads::from(capsule)); });
}

}  // namespace

void bind_primitives(py::module_& module) {
  py::class_<PotentialHandle>(module, "Potential")
      .def(
          "__call__", &PotentialHandle::at, "vertex"_a,
          "The exact cost between the vertex and the goal. It is worked out when first asked for.");
  py::class_<View, SharedView>(module.attr("View"))
      .def("arc_costs", arc_costs,
           "A new array, with infinity for each arc that the restrictions close.")
      .def("anchors", anchors, "site"_a, py::kw_only(), "backward"_a = false,
           "The vertices by which the site is left (backward: reached), with the cost in between.")
      .def("sweep", sweep, "sources"_a, "costs"_a, "targets"_a, "budget"_a, py::kw_only(),
           "backward"_a = false,
           "For each target, the least sum of a source's cost and the cost from that source "
           "(backward: to it).")
      .def(
          "potential",
          [](const SharedView& view, const Site& goal, const Budget& budget, bool backward) {
            return std::make_unique<PotentialHandle>(view, goal, budget, backward);
          },
          "goal"_a, "budget"_a, py::kw_only(), "backward"_a = false, WithoutGil(),
          "The cost from any vertex to the goal (backward: from the goal).")
      .def("route_along", route_along, "start"_a, "arcs"_a, "end"_a,
           "A path of your own, from an anchor of the start to an anchor of the end.")
      .def("roads", roads, "budget"_a, "For `byway::Roads::from` in C++.");
}

}  // namespace byway
