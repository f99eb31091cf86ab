#include "clock/timed_router.hpp"

#include "routing/passing.hpp"

namespace byway {
namespace {

// With preferences, the least that a trip can cost from each vertex on, if it is to cost no more
// than `most` in all. That tells when it can be on each road, so the bound knows of both the
// traffic and the preferences, and keeps the fronts small.
struct Remainder {
  using State = VertexId;
  using Step = ArcId;
  using Label = Distance;
  using Key = Distance;

  const Clock& clock;
  TravelTimeFunction& travel_time;
  TimedPotential from_start;
  Progress start;
  Distance most;
  LabelSearch<Remainder, Remainder, VertexTable> labels{
      *this, *this, kBackward, VertexTable(clock.view.graph().vertex_count())};

  static size_t criteria() { return 1; }
  static bool dominates(Distance a, Distance b) { return a <= b; }
  void for_each_step(const auto& from, Direction side, auto&& visit) const {
    clock.view.weighted().for_each_arc(from.state, side,
                                       [&](ArcId arc, VertexId next) { visit(next, arc); });
  }
  Distance extend(Distance rest, ArcId arc) {
    const Distance time = clock.time.weighted().cost[arc];
    return rest + clock.ticks(clock.view.weighted().cost[arc] - time) +
           travel_time.least(arc, 0, time, [&] {
             return std::pair(from_start.arrival(clock.view.graph().tail[arc], start.now),
                              most - rest);
           });
  }
  std::optional<Distance> key(Distance rest, VertexId vertex) {
    const Distance whole = from_start.least_cost(vertex, start) + rest;
    return whole <= most ? std::optional(whole) : std::nullopt;
  }

  void search(Span<Anchor> ends, const Budget& budget) {
    for (const Anchor& at : ends) labels.offer(at.vertex, 0);
    for (Poll poll(budget); labels.frontier(); poll(2)) labels.expand(labels.pop());
  }
  Distance operator()(VertexId vertex) {
    Distance rest = kInfinity;
    labels.for_each_label(vertex, [&](uint32_t index) { rest = labels[index].label; });
    return rest;
  }
};

}  // namespace

Progress TimedRouter::search(const Site& from, const Site& to, const Approaches& ends, Progress at,
                             Leg* leg) {
  std::optional<TimedPotential> potential;
  if (method_ != Method::kDijkstra) {
    if (!bounds_) bounds_.emplace(*clock, false, budget);
    potential_ = &potential.emplace(*bounds_, std::span(&to, 1), direction);
    if (counts_time()) bounds_->narrow_to(at.now, potential->least(from));
  }
  Way way;
  const auto find = [&] {
    labels.clear();
    set_out(from, ends.anchors[direction], at);
    way = best_way(to, ends.anchors[opposite(direction)], direct_way(from, to, ends.joining, at));
    if (bounds_) bounds_->count_settled(labels.size());
    return way.progress.cost;
  };
  const auto has_any_way = [&] {
    const Clock unpriced = clock->unpriced();
    return TimedRouter(unpriced, method_, budget)
        .search(from, to, ends, {at.now, at.now}, nullptr)
        .is_reached();
  };
  const Distance cost = within_horizons(at.now, find);
  if (may_have_missed(cost) && (cost < kInfinity || has_any_way())) {
    constexpr Moment kRounding = kSecond / 1000;
    std::unique_ptr<Remainder> rest;
    if (bounds_ && counts_time() && cost < kInfinity) {
      rest.reset(new Remainder{
          *clock, *travel_time_, {*bounds_, std::span(&from, 1), kBackward}, at, cost + kRounding});
      rest->search(ends.anchors[kBackward], budget);
      remainder_ = std::ref(*rest);
    }
    search_with_fronts(at.now, cost, find);
    fronts = 0, remainder_ = nullptr;
  }
  if (leg) *leg = leg_of(from, to, way);
  return way.progress;
}

Progress TimedRouter::arrive(const Site& from, const Site& to, Progress at, Leg* leg) {
  const auto [first, second] = in_order(from, to);
  if (leg) *leg = {first, second, {}};
  left_at_ = at.now;
  steady_until_ = kInfinity;
  if (!at.is_reached() || coincide(from, to)) return walk(at, from, to);
  steady_until_ = method_ == Method::kDijkstra || !counts_time() ? 0 : clock->steady_until(at.now);
  if (steady_until_) {
    Leg own{first, second, {}};
    Leg& path = leg ? *leg : own;
    const Distance distance =
        Router(clock->view, method_, 1, budget)
            .distance(first, second, leg || is_priced() ? &path.arcs : nullptr);
    if (distance >= kInfinity) return {};
    const Distance time =
        is_priced() ? total(weighted.graph, clock->time.weighted().cost, path) : distance;
    const Progress there{std::min(at.cost + clock->ticks(distance), kInfinity),
                         at.now + clock->ticks(time)};
    if (there.now <= std::min(steady_until_, clock->last)) return there;
  }
  steady_until_ = 0;
  Approaches ends;
  weighted.find_approaches(first, second, ends);
  ends.joining = joining(from, to);
  return search(from, to, ends, at, leg);
}

std::pair<Moment, Moment> TimedRouter::validity_interval() {
  if (steady_until_ == kInfinity) return {0, kInfinity};
  if (steady_until_) return {clock->reader().at(left_at_).from, steady_until_};
  const auto [from, until] = travel_time_->unchanged_round(left_at_);
  if (!bounds_) return {from, until};
  return {std::max(from, bounds_->from), std::min(until, bounds_->until)};
}

Progress TimedRouter::through(Span<Site> sites, Span<Call> calls, bool passes, Route& route) {
  if (passes) {
    return Passages(weighted, sites, direction)
        .drive(origin, std::bind_front(&TimedRouter::search, this), budget, route);
  }
  Progress at = origin;
  route.resize(sites.size() - 1);
  for (size_t i = 0, arc_count = 0; i < route.size(); ++i) {
    at = arrive(sites[i], sites[i + 1], at, &route[i]);
    if (i < calls.size()) at = extend(at, kNone, Site{}, Site{}, calls[i]);
    budget.check_memory(kBytesOfAnArc * double(arc_count += route[i].arcs.size()));
  }
  if (direction == kBackward) std::ranges::reverse(route);
  return at;
}

}  // namespace byway
