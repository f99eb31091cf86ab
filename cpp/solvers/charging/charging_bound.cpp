#include "solvers/charging/charging_bound.hpp"

#include "base/search.hpp"

namespace byway {
namespace {

constexpr size_t kMaxPrices = 8;
constexpr double kUnitsInASecond = 1e6;

Distance units_below(double seconds) {
  return Distance(std::clamp(seconds * kUnitsInASecond, 0.0, double(kMaxTotalWeight)));
}

}  // namespace

ChargingBound::ChargingBound(const ChargingProblem& problem, double quickest, const Budget& budget)
    : problem_(problem), budget_(budget) {
  const Graph& graph = weighted_.graph;
  if (problem.clock) {
    travel_time_.emplace(*problem.clock, kForward);
    horizon_ = problem.clock->departure +
               (problem.most_kw() > 0 ? problem.clock->ticks_of(quickest) : kLongestTrip);
  }
  double lowest = problem.end ? height_of(graph, *problem.end) : NAN;
  for (uint32_t stop = 0; stop < problem.stop_count() && !problem.end; ++stop) {
    for (const Site& site : sites_of(stop)) lowest = std::fmin(lowest, height_of(graph, site));
  }
  const double rise = lowest - height_of(graph, problem.start);
  end_kwh_ = std::max(battery_.end, battery_.start < battery_.reserve ? 0 : battery_.reserve) +
             (std::isnan(rise) ? 0 : battery_.descent * rise);
  choose_prices(quickest);
  for (Ways& ways : std::span(ways_).first(prices_.size() > 1 ? 2 : 1)) {
    ways.beyond.resize(problem.stop_count() + 1), ways.onward.resize(problem.stop_count() + 1);
    for (uint32_t goal = problem.stop_count() + problem.end.has_value(); goal-- > 0;)
      search(ways, goal);
  }
}

void ChargingBound::choose_prices(double quickest) {
  prices_ = {{0, 0, 0}};
  // A route could climb for nothing where heights are missing, so energy has no bound.
  if (battery_.descent > 0 && weighted_.graph.relief.has_gaps()) return;
  const double low = std::min(battery_.reserve, battery_.start), room = battery_.capacity - low;
  if (problem_.most_kw() == 0 || room <= 0) {
    ways_[1].price = 4 * quickest / std::max(room, 1e-3);
    prices_.push_back({ways_[1].price, 0, 1});
    return;
  }
  const ChargeLabel empty{0, low, room, low, problem_.most_kw()};
  std::vector<double> paces;
  double kwh = 0, seconds = battery_.stop_seconds;
  usual_price = INFINITY;
  empty.for_each_step(battery_, [&](double step, double pace) {
    paces.push_back(pace);
    usual_price = std::min(usual_price, (seconds += step * pace) / (kwh += step));
  });
  const double cheapest = ways_[0].price = paces[0], dearest = ways_[1].price = 4 * usual_price;
  for (const double kw : problem_.kw) {
    if (kw > 0) paces.push_back(std::max(cheapest, 3600 / kw));
  }
  least_overdraft =
      std::max({dearest, std::ranges::max(paces), 3600 / battery_.curve.back().second});
  paces.push_back(usual_price);
  std::erase_if(paces, [&](double pace) { return pace >= dearest; });
  paces.push_back(dearest);
  sort_unique(paces);
  prices_.clear();
  for (size_t i = 0, count = std::min(paces.size(), kMaxPrices); i < count; ++i) {
    const double price = paces[i * (paces.size() - 1) / (count - 1)];
    prices_.push_back({price, battery_.stop_seconds - empty.saving(battery_, price),
                       (price - cheapest) / (dearest - cheapest)});
  }
}

double ChargingBound::least(const ChargeLabel& at, VertexId vertex, Span<uint32_t> goals) {
  double low = 0, high = 0;
  for (const uint32_t goal : goals) low = std::max(low, ways_[0].from(vertex, goal));
  if (prices_.size() == 1 || low == INFINITY) return low;
  for (const uint32_t goal : goals) high = std::max(high, ways_[1].from(vertex, goal));
  if (high == INFINITY) return high;
  const double lack = end_kwh_ - battery_.descent * at.rise - at.kwh;
  std::array<double, kMaxPrices> bounds;
  double best = -INFINITY;
  for (size_t i = 0; const Price& price : prices_) {
    bounds[i] = low + (high - low) * price.share + price.seconds * lack -
                at.saving(battery_, price.seconds);
    best = std::max(best, bounds[i++]);
  }
  // The least over the number of stops to come, in which the bound is convex.
  constexpr int kMaxStopsTried = 64;
  for (int stops = 1; usual_price > 0; ++stops) {
    double bound = -INFINITY;
    for (size_t i = 0; i < prices_.size(); ++i)
      bound = std::max(bound, bounds[i] += prices_[i].of_a_stop);
    if (bound >= best) break;
    best = bound;
    if (stops == kMaxStopsTried) return std::max(0.0, bounds[0]);
  }
  return std::max(0.0, best);
}

Moment ChargingBound::steady_until() {
  return travel_time_->unchanged_round(problem_.clock->departure).second;
}

double ChargingBound::Ways::from(VertexId vertex, uint32_t goal) {
  const uint32_t bits = table[{vertex, goal}];
  return bits ? std::bit_cast<float>(bits) : beyond[goal];
}

Span<Site> ChargingBound::sites_of(uint32_t goal) const {
  if (goal < problem_.stop_count()) return problem_.stops[goal]->sites;
  return {&*problem_.end, 1};
}

// Those that a route is sure to leave for this goal.
std::vector<Site> ChargingBound::sites_before(uint32_t goal) const {
  std::vector<Site> sites;
  for (uint32_t stop = problem_.is_sequence ? goal : problem_.stop_count(); stop-- > 0;) {
    if (sites_of(stop).empty() || (sites_of(stop).size() > 1 && !problem_.passages)) continue;
    sites.push_back(sites_of(stop)[0]);
    if (problem_.is_sequence) return sites;
  }
  sites.push_back(problem_.start);
  return sites;
}

double ChargingBound::weight(double price, ArcId arc, const Site& from, const Site& to) {
  if (arc == kNone) return 0;
  const Distance near = weight_to(weighted_.graph, weighted_.cost, arc, from, kForward);
  const Distance far = weight_to(weighted_.graph, weighted_.cost, arc, to, kBackward);
  const auto when = [&] { return std::pair(problem_.clock->departure, horizon_); };
  const double seconds = travel_time_ ? double(travel_time_->least(arc, near, far, when)) / kSecond
                                      : weighted_.cost.scale.value(far - near);
  if (price == 0) return seconds;
  const Drain drain = consumption_.of(arc, from, to);
  return seconds + price * (drain.kwh - battery_.descent * drain.rise);
}

double ChargingBound::from_site(Ways& ways, const Site& site, uint32_t goal) {
  double best = INFINITY;
  weighted_.for_each_anchor(site, kForward, [&](const Anchor& at) {
    best = std::min(best, weight(ways.price, at.arc, site, {}) + ways.from(at.vertex, goal));
  });
  const auto join = [&](uint32_t candidate) {
    if (sites_of(goal)[candidate].spot().segment() == site.segment())
      best = std::min(best, ways.onward[goal][candidate]);
  };
  if (goal == problem_.stop_count()) return join(0), best;
  problem_.stops[goal]->by_node(weighted_.graph, problem_.passages).for_each(site.node, join);
  return best;
}

// It ends a little beyond the sites before the goal.
void ChargingBound::search(Ways& ways, uint32_t goal) {
  const Graph& graph = weighted_.graph;
  const Lease<Search<VertexId>> search(graph.vertex_count());
  const uint32_t then = problem_.is_sequence ? goal + 1 : problem_.stop_count();
  const bool leads_on = then > goal && then < problem_.stop_count() + problem_.end.has_value();
  Poll poll(budget_);
  for (const Site& site : sites_of(goal)) {
    poll(8);
    const double onward =
        ways.onward[goal].emplace_back(leads_on ? from_site(ways, site.spot(), then) : 0);
    if (onward == INFINITY) continue;
    weighted_.for_each_anchor(site.spot(), kBackward, [&](const Anchor& at) {
      search->relax(at.vertex, units_below(onward + weight(ways.price, at.arc, {}, site.spot())),
                    kNone, kNone);
    });
  }
  // No turn is made at a stop.
  std::vector<const SiteList::ByNode*> free_of_turns;
  if (problem_.chargers) free_of_turns.push_back(&problem_.chargers->by_node(graph));
  for (uint32_t stop = 0; stop < problem_.stop_count() && !problem_.is_sequence; ++stop)
    free_of_turns.push_back(&problem_.stops[stop]->by_node(graph));
  if (graph.first_vertex.empty()) free_of_turns.clear();

  auto pending = to_vector(sites_before(goal), [&](const Site& site) {
    return weighted_.anchors(site.spot(), kForward);
  });
  const auto is_settled = [&](const Anchor& at) { return search->is_settled(at.vertex); };
  const Distance first = search->frontier();
  Distance radius = kInfinity;
  for (Distance distance; (distance = search->frontier()) < radius;) {
    poll(2);
    const VertexId vertex = search->settle();
    // Rounded down, and never 0, which stands for none.
    ways.table[{vertex, goal}] =
        std::bit_cast<uint32_t>(float(double(distance) / kUnitsInASecond * (1 - 3e-7))) | 1;
    weighted_.for_each_arc(vertex, kBackward, [&](ArcId arc, VertexId tail) {
      if (!search->is_settled(tail))
        search->relax(tail, distance + units_below(weight(ways.price, arc, {}, {})), kNone, kNone);
    });
    for (const SiteList::ByNode* sites : free_of_turns) {
      sites->for_each(graph.node_of(vertex), [&](uint32_t) {
        for (const VertexId twin : graph.vertices_of(graph.node_of(vertex)))
          search->relax(twin, distance, kNone, kNone);
      });
    }
    while (!pending.empty() && std::ranges::any_of(pending.back(), is_settled)) pending.pop_back();
    if (pending.empty()) radius = std::min(radius, distance + (distance - first) / 16 + 1);
  }
  const Distance beyond = search->frontier();
  ways.beyond[goal] = beyond < kInfinity ? double(beyond) / kUnitsInASecond : INFINITY;
  budget_.check_memory(bytes());
}

}  // namespace byway
