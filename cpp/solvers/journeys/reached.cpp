// An isochrone by public transport: RAPTOR to every stop, and then the last walks from all of them
// at once. Each of those has its own limit, so a walk that comes later to a vertex may still lead
// further, and a vertex keeps each that does.
#include "solvers/journeys/methods.hpp"
#include "solvers/reach/coverage.hpp"

namespace byway {
namespace {

// Times are microseconds since the clock's departure.
class LastWalks {
 public:
  using State = VertexId;
  using Step = ArcId;
  using Key = Distance;
  struct Label {
    Distance time, until;
    uint32_t origin;
  };

  LastWalks(const View& view, Direction direction, Span<double> limits, const Budget& budget)
      : weighted_(view.weighted()),
        direction_(direction),
        budget_(budget),
        coverage_(
            weighted_, direction,
            to_vector(limits,
                      [](double seconds) {
                        return Distance(std::min(seconds * kSecond, double(kLongestTrip)) + 0.5);
                      }),
            false, budget) {}

  Distance limit() const { return coverage_.limits.back(); }
  Distance ticks(Distance units) const {
    return Distance(std::min(weighted_.cost.scale.value(units) * kSecond, 1e18) + 0.5);
  }

  void set_out(const Site& site, Label at) {
    at.until = std::min(at.until, limit());
    for (const Anchor& by : weighted_.anchors(site, direction_))
      labels_.offer(by.vertex, {at.time + ticks(by.offset), at.until, at.origin});
    if ((at.time += ticks(weighted_.cost.walk(site))) > at.until) return;
    coverage_.keep(site, at.time, at.origin);
    if (site.is_at_vertices()) return;
    weighted_.for_each_arc_at(site, direction_, [&](ArcId arc) {
      if (graph_.original(arc) == arc) follow(arc, site, at);
    });
  }

  Isochrone run() {
    for (Poll poll(budget_); labels_.frontier(); poll(4)) {
      const uint32_t index = labels_.pop();
      pass(labels_[index].state, labels_[index].label);
      labels_.expand(index);
      budget_.check_memory(double(labels_.bytes()));
    }
    return coverage_.result([](Distance time) { return double(time) / kSecond; });
  }

  void for_each_step(const auto& from, Direction side, auto&& visit) const {
    weighted_.for_each_arc(from.state, side, [&](ArcId arc, VertexId next) { visit(next, arc); });
  }
  Label extend(Label at, ArcId arc) const {
    return {at.time + ticks(weighted_.cost[arc]), at.until, at.origin};
  }
  static std::optional<Key> key(const Label& at, VertexId) {
    return at.time <= at.until ? std::optional(at.time) : std::nullopt;
  }
  static size_t criteria() { return 2; }
  static std::pair<Distance, Distance> plane(const Label& at) {
    return {at.time, kInfinity - at.until};
  }
  static bool dominates(const Label& a, const Label& b) {
    return a.time <= b.time && a.until >= b.until;
  }

 private:
  void pass(VertexId vertex, Label at) {
    const NodeId node = graph_.node_of(vertex);
    const bool is_forward = direction_ == kForward;
    if (is_forward || vertex < *graph_.starts_of(node).end())
      coverage_.keep(node, at.time, at.origin);
    const auto enter = [&](ArcId arc) {
      const ArcId road = graph_.original(arc);
      if (!weighted_.allows_class_of(arc) || (!is_forward && road != arc)) return;
      const Distance entry = at.time + ticks(weighted_.cost[arc] - weighted_.cost[road]);
      if (entry <= at.until) follow(road, Site{}, {entry, at.until, at.origin});
    };
    if (is_forward) {
      for (const ArcId arc : graph_.arcs_from(vertex)) enter(arc);
    } else {
      for (const ArcId arc : graph_.arcs_into(vertex)) enter(arc);
    }
  }

  void follow(ArcId road, const Site& from, Label at) {
    const auto after = [&](Distance units) {
      const Distance time = at.time + ticks(units);
      return time <= at.until ? time : kInfinity;
    };
    const auto mark = [&](const Site& spot) {
      return weight_before(graph_, weighted_.cost, road, spot);
    };
    const auto exit = [&] { return after(weighted_.cost[road]); };
    coverage_.follow(road, from, at.time, at.origin, exit, [&](const Site& begin) {
      return [&, first = mark(begin)](const Site& spot) {
        const Distance other = mark(spot);
        return after(std::max(first, other) - std::min(first, other));
      };
    });
  }

  const WeightedGraph& weighted_;
  const Graph& graph_ = weighted_.graph;
  const Direction direction_;
  const Budget& budget_;
  Coverage coverage_;
  LabelSearch<LastWalks, LastWalks, VertexTable> labels_{*this, *this, direction_,
                                                         VertexTable(graph_.vertex_count())};
};

}  // namespace

Isochrone find_isochrone(const Transit& transit, const Clock& clock, const Runs<Spot>& origins,
                         Span<double> limits, const Budget& budget) {
  const TransitNetwork& network = transit.network();
  Walks::Search near(*transit.walks, clock.direction, budget);
  const Egress nowhere({}, near, network.stops.size());
  Raptor raptor(*transit.service, *transit.walks, transit.rules(clock.direction), nowhere);
  LastWalks walks(transit.view(), clock.direction, limits, budget);
  const int64_t start = transit.time_of(clock, clock.departure);
  for (uint32_t origin = 0; origin < origins.size(); ++origin) {
    for (const Spot& spot : origins.of(origin)) {
      raptor.set_out(near(spot), start, origin);
      if (spot.has_road()) walks.set_out(spot.site, {0, kInfinity, origin});
    }
  }
  raptor.run(Millis(std::min<int64_t>(start + int64_t(walks.limit() / kMilli), kNever - 1)));
  // Each arc is rounded to a microsecond.
  const Distance longest = walks.ticks(transit.walks->longest) + kMilli / 10;
  for (uint32_t stop = 0; stop < network.stops.size(); ++stop) {
    const Raptor::Arrival by = raptor.at_stop(stop);
    if (by.time == kNever || !network.spot_of(stop).has_road()) continue;
    const Distance time = transit.moment_of(clock, by.time) - clock.departure;
    walks.set_out(network.spot_of(stop).site, {time, time + longest, raptor.source_of(by.ride)});
  }
  return walks.run();
}

}  // namespace byway
