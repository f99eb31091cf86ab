#include "bindings/handles.hpp"
#include "solvers/tours/methods.hpp"

namespace byway {
namespace {

struct TourHandle {
  SharedView view;
  CostTable table;

  Outcome outcome(const Tour& tour) const {
    std::optional<Visits> visits;
    if (tour.cost < kInfinity) {
      visits.emplace();
      for (const uint32_t stop : tour.order) visits->emplace_back(stop, 0);
    }
    return {visits, view->weighted().cost.scale.value(tour.lower_bound),
            tour.lower_bound >= tour.cost};
  }

  auto gap(const Budget& budget) const { return find_gap(table, budget); }

  template <auto kMethod>
  Outcome solve(const Budget& budget) const {
    return outcome(kMethod(table, budget));
  }

  Outcome expand(const Budget& budget, bool cache, bool filter, bool bound) const {
    return outcome(expand_permutations(*view, table, {cache, filter, bound}, budget));
  }

  Outcome search(const Budget& budget, double effort) const {
    constexpr double kArcsPerLeg = 500;
    const Budget rest = budget.leaving_time_for(kArcsPerLeg * table.size());
    Tour tour = local_search(table, effort, budget.share(0.9));
    tour.lower_bound = tour_lower_bound(table, tour.cost, rest);
    return outcome(tour);
  }
};

TourHandle make_tour(SharedView view, const Site& start, const std::optional<Site>& end,
                     const std::vector<SharedSites>& stops,
                     const std::vector<std::pair<uint32_t, uint32_t>>& precedence,
                     const Budget& budget) {
  const py::gil_scoped_release released;
  std::vector<std::vector<Site>> candidates;
  for (const auto& stop : stops) candidates.push_back({stop->on(*view).sites.at(0)});
  if (end) checked(view->graph(), *end);
  return {
      view,
      {*view, checked(view->graph(), start), end, candidates, {stops.size(), precedence}, budget}};
}

}  // namespace

void bind_tours(py::module_& module) {
  module.attr("MAX_HELD_KARP_STOPS") = kMaxHeldKarpStops;
  module.attr("MAX_EXPANDED_STOPS") = kMaxExpandedStops;
  py::class_<TourHandle>(module, "Tour")
      .def(py::init(&make_tour), "view"_a, "start"_a, "end"_a, "stops"_a, "precedence"_a,
           "budget"_a)
      .def("find_gap", &TourHandle::gap, "budget"_a, WithoutGil())
      .def("held_karp", &TourHandle::solve<held_karp>, "budget"_a, WithoutGil())
      .def("spanning_tree", &TourHandle::solve<spanning_tree_tour>, "budget"_a, WithoutGil())
      .def("expand_permutations", &TourHandle::expand, "budget"_a, "cache"_a, "filter"_a, "bound"_a,
           WithoutGil())
      .def("local_search", &TourHandle::search, "budget"_a, "effort"_a, WithoutGil());
}

}  // namespace byway
