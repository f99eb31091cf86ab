#include "bindings/handles.hpp"
#include "solvers/journeys/methods.hpp"

namespace byway {
namespace {

using SharedNetwork = std::shared_ptr<TransitNetwork>;
using Names = std::vector<std::string>;

struct TransitHandle : Transit {
  std::vector<Spot> spots(const Site& site, uint32_t stop) const {
    if (stop == kNone) return {{checked(view().graph(), site)}};
    std::vector<Spot> own = network().spots_of(stop);
    for (Spot& spot : own) spot.site.heading = site.heading;
    return own;
  }
  std::vector<Spot> spots(const SiteHandle& site) const { return spots(site, site.stop); }
  Runs<Spot> places(const SitesHandle& sites) const {
    Runs<Spot> all;
    for (size_t i = 0; i < sites.on(view()).sites.size(); ++i, all.end_run())
      std::ranges::copy(spots(sites.sites[i], sites.stop_of(i)), std::back_inserter(all.values));
    return all;
  }
  RouteHandle handle(TransitRoute route, Visits visits = {}) const {
    RouteHandle made{clock->view, {}, std::move(visits), {}, clock};
    for (const Journey& journey : route.legs) {
      for (const auto& walk : journey.walks) {
        if (walk) made.legs.push_back(*walk);
      }
    }
    made.journeys = std::make_shared<TransitRoute>(std::move(route));
    return made;
  }
  std::vector<RouteHandle> handles(const std::vector<Journey>& journeys) const {
    std::vector<RouteHandle> made;
    for (const Journey& one : journeys) made.push_back(handle({service->network, {one}}));
    return made;
  }

  SharedClock clock;
};

// One that has no road gets any site, which only public transport may be given.
std::pair<SiteHandle, bool> stop_site(const TransitNetwork& self, uint32_t stop,
                                      bool with_namesakes) {
  stop |= with_namesakes * TransitNetwork::kWithNamesakes;
  const auto spots = self.spots_of(stop);
  const auto found = std::ranges::find_if(spots, &Spot::has_road);
  const Graph& graph = self.file().graph;
  const Site site = found == spots.end() ? site_of(graph, NodeId(0)) : found->site;
  return {{graph, site, stop}, found != spots.end()};
}

std::shared_ptr<Service> make_service(
    SharedNetwork network, Moment start, const Array<uint32_t>& runs, const Array<int32_t>& days,
    const std::vector<std::tuple<uint32_t, std::vector<int32_t>, std::vector<bool>>>& changed,
    bool is_for_wheelchair) {
  std::vector<Service::DatedRun> dated(std::min(runs.size(), days.size()));
  for (size_t i = 0; i < dated.size(); ++i) dated[i] = {runs.data()[i], days.data()[i]};
  std::vector<Service::Change> changes;
  for (const auto& [index, delays, is_skipped] : changed)
    changes.push_back({index, delays, is_skipped});
  const py::gil_scoped_release released;
  return std::make_shared<Service>(std::move(network), start, std::move(dated), changes,
                                   is_for_wheelchair);
}

// With "rides" in `totals`, a table of those follows that of the costs.
py::array_t<double> journey_table(const TransitHandle& self, const SitesHandle& origins,
                                  const SitesHandle& targets, bool is_matrix, const Stay* stay,
                                  double limit, const Names& totals, const Budget& budget) {
  if (!totals.empty() && totals != Names{"rides"})
    throw std::invalid_argument("the only total is rides");
  const size_t rows = origins.sites.size(), columns = targets.sites.size();
  if (!is_matrix && rows != columns)
    throw std::invalid_argument("pairs need as many ends as starts");
  budget.check_memory(16.0 * double(rows) * double(is_matrix ? columns : 1));
  auto shape = is_matrix ? std::vector{rows, columns} : std::vector{rows};
  if (!totals.empty()) shape.insert(shape.begin(), 2);
  py::array_t<double> cells(shape);
  double* const costs = cells.mutable_data();
  double* const rides = totals.empty() ? nullptr : costs + cells.size() / 2;
  const Runs<Spot> from = self.places(origins), to = self.places(targets);
  without_gil([&] {
    self.fill(self.clock->clock, {from, to, is_matrix, stay, limit, costs, rides}, budget);
  });
  return cells;
}

template <bool kIsMatrix>
py::array_t<double> transit_table(const TransitHandle& self, const SitesHandle& starts,
                                  const SitesHandle& ends, const Budget& budget,
                                  const Names& totals) {
  if (self.clock->clock.direction == kForward)
    return journey_table(self, starts, ends, kIsMatrix, nullptr, INFINITY, totals, budget);
  const auto cells =
      journey_table(self, ends, starts, kIsMatrix, nullptr, INFINITY, totals, budget);
  return kIsMatrix ? py::array_t<double>(cells.attr("swapaxes")(-1, -2)) : cells;
}

py::array_t<double> to_candidates(const TransitHandle& self, const SitesHandle& places,
                                  const SitesHandle& candidates, double limit,
                                  const Budget& budget) {
  const Stay stay = self.clock->stay(0, candidates.sites.size() - !candidates.sites.empty())
                        .under(self.clock->clock);
  const bool is_free = !stay.duration && !stay.hours && stay.windows.size() == 1 &&
                       stay.opens() <= self.clock->clock.departure &&
                       stay.deadline() >= self.clock->clock.last;
  return journey_table(self, places, candidates, true, is_free ? nullptr : &stay, limit, {},
                       budget);
}

std::optional<RouteHandle> journeys_through(const TransitHandle& self,
                                            std::vector<SiteHandle> sites, const Budget& budget,
                                            const Visits& visits) {
  if (sites.size() == 1) sites.push_back(sites[0]);
  if (visits.size() >= sites.size()) throw std::invalid_argument("there are more visits than legs");
  Outing outing{self.spots(sites[0]), {}, {}, {}, {}, true};
  if (visits.size() + 1 < sites.size()) outing.end = self.spots(sites.back());
  for (size_t i = 1; i < sites.size() - !outing.end.empty(); ++i) {
    outing.stops.push_back(as_one_place(self.spots(sites[i])));
    outing.stays.push_back(self.clock->stay_at(visits, i - 1));
  }
  auto plan = plan_outing(self, self.clock->clock, outing, self.clock->leaves_late, budget);
  if (!plan.route) return std::nullopt;
  return self.handle(std::move(*plan.route), visits);
}

// The route, and whether it is proven the best, or that there is none.
std::pair<std::optional<RouteHandle>, bool> best_outing(const TransitHandle& self,
                                                        const SiteHandle& start,
                                                        const std::optional<SiteHandle>& end,
                                                        const std::vector<SharedSites>& stops,
                                                        const Visits& precedence, bool is_sequence,
                                                        const Budget& budget) {
  Outing outing{self.spots(start), {}, {}, self.clock->stays, precedence, is_sequence};
  if (end || stops.empty()) outing.end = self.spots(end.value_or(start));
  for (const SharedSites& stop : stops) outing.stops.push_back(self.places(*stop));
  auto [route, visits, is_proven] =
      plan_outing(self, self.clock->clock, outing, self.clock->leaves_late, budget);
  if (!route) return {std::nullopt, is_proven};
  return {self.handle(std::move(*route), std::move(visits)), is_proven};
}

struct Connection {
  uint32_t run, from_stop, to_stop;
  double departure, arrival;
  bool may_board, may_alight;
};

py::array connections(const TransitHandle& self) {
  const Routes& all = self.service->routes(kForward);
  const Raptor::Rules rules = self.rules(kForward);
  const Moment moment = self.clock->clock.real(self.clock->clock.departure);
  const auto seconds = [&](Millis time) {
    return double(int64_t(self.service->start + time * kMilli - moment)) / kSecond;
  };
  std::vector<Connection> found;
  for (const Routes::Route& route : all.routes) {
    const auto* const calls = &all.calls[route.first_call];
    for (size_t run = 0; run < route.run_count; ++run) {
      const auto* const times = &all.times[route.first_time + run * route.call_count];
      if (times[0].departure > rules.last_boarding) break;
      for (size_t i = 0; i + 1 < route.call_count; ++i) {
        if (times[i].departure < rules.first_boarding) continue;
        found.push_back({all.runs[route.first_run + run], calls[i].stop, calls[i + 1].stop,
                         seconds(times[i].departure), seconds(times[i + 1].arrival),
                         calls[i].may_board && times[i].departure <= rules.last_boarding,
                         bool(calls[i + 1].may_alight)});
      }
    }
  }
  std::ranges::stable_sort(
      found, {}, [](const Connection& one) { return std::pair(one.departure, one.arrival); });
  // Not while the module loads, since it imports numpy.
  if (static bool is_described = false; !std::exchange(is_described, true)) {
    PYBIND11_NUMPY_DTYPE(Connection, run, from_stop, to_stop, departure, arrival, may_board,
                         may_alight);
  }
  return to_array(found);
}

using Seconds = std::map<uint32_t, double>;

Seconds stops_near(const TransitHandle& self, const SiteHandle& site, const Budget& budget,
                   bool is_inbound) {
  Walks::Search near(*self.walks, Direction(is_inbound), budget);
  Seconds found;
  for (const Spot& spot : self.spots(site)) {
    for (const auto [stop, time] : near(spot)) {
      double& least = found.try_emplace(stop, INFINITY).first->second;
      least = std::min(least, time / 1000.0);
    }
  }
  return found;
}

Seconds changes_from(const TransitHandle& self, uint32_t stop) {
  if (stop >= self.network().stops.size()) throw py::index_error("there is no such stop");
  const auto& [walked, fixed] = self.walks->changes[kForward];
  Seconds found;
  for (const auto [to, time] : walked.of(stop)) found[to] = (time + self.change) / 1000.0;
  for (const auto [to, time] : fixed.of(stop)) found[to] = time / 1000.0;
  return found;
}

void bind_journey_methods(py::module_& module) {
  module.def("transit_to_candidates", to_candidates);
  module.def("transit_outing", best_outing, WithoutGil());
  module.def(
      "transit_front",
      [](const TransitHandle& self, const SiteHandle& start, const SiteHandle& end,
         const Budget& budget) {
        const Clock& clock = self.clock->clock;
        auto front =
            self.front(clock, clock.departure, self.spots(start), self.spots(end), true, budget);
        for (Journey& journey : front) self.add_walks(journey, budget);
        return self.handles(front);
      },
      WithoutGil());
  module.def(
      "transit_successive",
      [](const TransitHandle& self, const SiteHandle& start, const SiteHandle& end, size_t count,
         const Budget& budget) {
        return self.handles(successive_journeys(self, self.clock->clock, self.spots(start),
                                                self.spots(end), count, budget));
      },
      WithoutGil());
  module.def("transit_isochrone", [](const TransitHandle& self, const SitesHandle& places,
                                     const std::vector<double>& limits, const Budget& budget) {
    if (limits.empty() || limits.size() > kMaxCostLimits)
      throw std::invalid_argument("there are no limits, or too many");
    const Runs<Spot> origins = self.places(places);
    return fields_of(without_gil(
        [&] { return find_isochrone(self, self.clock->clock, origins, limits, budget); }));
  });
}

}  // namespace

void bind_transit(py::module_& module) {
  module.attr("NAMESAKE_METRES") = TransitNetwork::kNamesakeMetres;
  py::class_<TransitNetwork, SharedNetwork>(module, "TransitNetwork")
      .def(py::init<std::shared_ptr<GraphFile>>())
      .def("site", stop_site, "stop"_a, "with_namesakes"_a);
  py::class_<Service, std::shared_ptr<Service>>(module, "Service").def(py::init(&make_service));
  py::class_<Walks, std::shared_ptr<Walks>>(module, "Walks")
      .def(py::init(
          [](SharedNetwork network, SharedView view, double max_seconds, const Budget& budget) {
            return without_gil(
                [&] { return std::make_shared<Walks>(network, view, max_seconds, budget); });
          }));
  py::class_<TransitHandle>(
      module, "Transit",
      "The timetables under one query's clock, view and rules. Times are seconds from its moment.")
      .def(py::init([](std::shared_ptr<Service> service, std::shared_ptr<Walks> walks,
                       SharedClock clock, uint32_t max_rides, Millis change, Moment since,
                       Moment until, uint32_t minutes, uint32_t percentile) {
        return TransitHandle{{service, walks, max_rides, change, since, until, minutes, percentile},
                             clock};
      }))
      .def_property_readonly("max_rides", [](const TransitHandle& self) { return self.max_rides; })
      .def(
          "route", journeys_through, "sites"_a, "budget"_a, py::kw_only(), "visits"_a = Visits(),
          WithoutGil(),
          "The best journey to each site in turn, making these stops at the sites after the first.")
      .def("pairs", transit_table<false>, "starts"_a, "ends"_a, "budget"_a, py::kw_only(),
           "totals"_a = Names())
      .def("matrix", transit_table<true>, "starts"_a, "ends"_a, "budget"_a, py::kw_only(),
           "totals"_a = Names())
      .def("connections", connections,
           "Each hop of a vehicle from one stop to the next that the query may use, by its "
           "departure.")
      .def("stops_near", stops_near, "site"_a, "budget"_a, "inbound"_a = false,
           "By stop: the walk from the site, or with `inbound` to it.")
      .def("changes_from", changes_from, "stop"_a, "By stop: what a change to it takes in all.")
      .def(
          "walk",
          [](const TransitHandle& self, const SiteHandle& start, const SiteHandle& end,
             const Budget& budget) {
            const int64_t time = std::ranges::min(
                self.walks_between(self.spots(start), self.spots(end), kForward, budget));
            return time < Transit::kNoWalk ? double(time) / 1000 : INFINITY;
          },
          "start"_a, "end"_a, "budget"_a, "How long it takes to walk all the way.")
      .def(
          "stop_id",
          [](const TransitHandle& self, uint32_t stop) {
            if (stop >= self.network().stops.size()) throw py::index_error("there is no such stop");
            return self.network().stop_ids[stop];
          },
          "stop"_a);
  bind_journey_methods(module);
}

}  // namespace byway
