#include "clock/bounds.hpp"

#include "metric/reweighing.hpp"

namespace byway {
namespace {

View::Shared floor_of(const Clock& clock, bool frees_turns, const Budget& budget) {
  const View& view = clock.view;
  if (!clock.beats_view()) {
    return frees_turns && view.graph().has_turns() ? view.bounding_hierarchy(budget)
                                                   : view.steering_hierarchy();
  }
  if (!view.weighted().cost.live && view.stored().relaxed) return view.bounding_hierarchy(budget);
  return view.cache().find_or_make("floor", budget, [&] {
    OwnedMetric metric = view.metric_without_own_closures();
    metric.cost = at_best_shares(*metric.metrics, *metric.cost);
    metric.filter = metric.filter.passing(std::vector<char>(view.metrics().classes.size(), true));
    return view.customized(metric, frees_turns || view.graph().has_turns(), budget);
  });
}

std::string key_of_span(const View& view, bool frees_turns,
                        const std::set<const Calendar::Holding*>& holdings) {
  const auto usable = view.weighted().filter.signature();
  std::string key = (frees_turns ? "s" : "t") + std::string(usable.begin(), usable.end());
  for (const Calendar::Holding* holding : holdings) {
    key.append(reinterpret_cast<const char*>(holding->data()), sizeof(uint32_t) * holding->size());
    key.append(sizeof(uint32_t), '\xff');
  }
  return key;
}

}  // namespace

Bounds::Bounds(const Clock& of, bool frees_turns, const Budget& within)
    : clock(of),
      budget(within),
      floor(floor_of(clock, frees_turns, budget)),
      frees_turns_(frees_turns && clock.view.graph().has_turns()) {}

void Bounds::narrow_to(Moment now, Moment least) {
  constexpr size_t kFewSlots = 3, kStepsForAVertex = 4;
  constexpr Moment kGrid = kHour / 2;
  span = nullptr;
  from = 0;
  until = kInfinity;
  span_key_.clear();
  if (clock.schedules.empty() || least > kDay) return;
  Calendar::Reader reader(clock.calendar);
  std::set<const Calendar::Holding*> holdings;
  const auto gather = [&](Moment first, Moment last) {
    const Moment begin = reader.at(first).from;
    Moment end = begin;
    for (; end <= last; end = reader.at(end).until) holdings.insert(reader.at(end).holding);
    return std::pair(begin, end);
  };
  auto ends = gather(now, now + least + least / 8);
  // Otherwise hardly two trips would share a span.
  if (holdings.size() > kFewSlots)
    ends = gather(now / kGrid * kGrid, (ends.second / kGrid + 1) * kGrid);
  const auto is_empty = [](const Calendar::Holding* holding) { return holding->empty(); };
  if (!clock.schedules.has_conditions() && std::ranges::any_of(holdings, is_empty)) return;

  const View& view = clock.view;
  span_key_ = key_of_span(view, frees_turns_, holdings);
  span = view.cache().find(span_key_);
  const size_t worth = kStepsForAVertex * view.graph().vertex_count();
  if (!span && clock.calendar.add_demand(span_key_, 0) > worth) {
    const LazySkeleton& skeleton =
        frees_turns_ ? view.file().relaxed_skeleton : view.file().skeleton;
    skeleton.begun();
    if (!skeleton.is_ready() || !skeleton.get(budget)) return;
    clock.calendar.forget_demand(span_key_);
    try {
      span = view.cache().find_or_make(span_key_, budget, [&] { return weigh_span(holdings); });
    } catch (const Stopped&) {
      budget.check();
    }
  }
  if (span) std::tie(from, until) = ends;
}

void Bounds::count_steps(size_t steps) const {
  if (!span && !span_key_.empty()) clock.calendar.add_demand(span_key_, steps);
}

View::Shared Bounds::weigh_span(const std::set<const Calendar::Holding*>& holdings) const {
  constexpr double kLeastShare = 1.0 / 64;  // so that the weights stay small
  const Budget half = budget.share(0.5);
  const Schedules& schedules = clock.schedules;
  OwnedMetric metric = clock.view.metric_without_own_closures();
  const Metrics& metrics = *metric.metrics;
  std::vector<double> of_pattern(std::max<size_t>(schedules.first_entry.size(), 2) - 1);
  std::vector<double> of_class(metrics.classes.size());
  std::vector<char> usable(of_class.size());
  of_pattern[0] = INFINITY;
  for (const Calendar::Holding* holding : holdings) {
    half.check();
    for (uint32_t id = 1; id < of_pattern.size(); ++id)
      of_pattern[id] = std::max(of_pattern[id], share_of_pattern(schedules, id, *holding));
    for (ClassId id = 0; id < of_class.size(); ++id) {
      const ClassState state = state_of_class(clock, id, *holding);
      of_class[id] = std::max(of_class[id], state.share);
      usable[id] |= state.is_gate_open && clock.weighted.filter.allows(id);
    }
  }
  Reweighing reweighing(metrics.graph, *metric.cost);
  for (const ArcId arc : metrics.graph.arcs()) {
    const bool is_live = metric.cost->live && metric.cost->live->is_set[arc];
    const double share = std::min(of_class[metrics.class_of(arc)],
                                  of_pattern[is_live ? 0 : schedules.pattern_of(arc)]);
    if (share != 1)
      reweighing.set_road(arc, std::floor(reweighing.road(arc) / std::max(share, kLeastShare)));
  }
  try {
    metric.cost = reweighing.finish();
  } catch (const TooHeavy&) {
    throw Stopped(StopCause::kMemory);
  }
  metric.filter = metric.filter.passing(std::move(usable));
  return clock.view.pruned(clock.view.customized(metric, frees_turns_, half), half);
}

Guide::Guide(const Bounds& bounds, Span<Site> goal, Guide* then, Direction direction)
    : bounds_(bounds), goal_(goal), then_(then), direction_(direction) {}

Distance Guide::least_offset(const Anchor& anchor) const {
  const Metrics& metrics = bounds_.clock.weighted.metrics;
  if (anchor.arc == kNone) return 0;
  return Distance(double(anchor.offset) /
                  metrics.schedules.best_share(metrics.class_of(anchor.arc)));
}

ChPotential& Guide::prepare(Which which) {
  const WeightedGraph& weighted = bounds_.clock.weighted;
  std::vector<Anchor> anchors;
  for (const Site& site : goal_) {
    const Distance onward = then_ ? then_->between(which, site) : 0;
    if (onward >= kInfinity) continue;
    weighted.for_each_anchor(site, opposite(direction_), [&](const Anchor& at) {
      anchors.push_back({at.vertex, at.arc, least_offset(at) + onward});
    });
  }
  return potentials_[which].emplace(weighted, which == kSpan ? *bounds_.span : *bounds_.floor,
                                    direction_, std::move(anchors), bounds_.budget);
}

Distance Guide::between(Which which, const Site& site) {
  const WeightedGraph& weighted = bounds_.clock.weighted;
  Distance best = kInfinity;
  for (const Site& goal : goal_) {
    const auto [from, to] = direction_ == kForward ? std::pair(site, goal) : std::pair(goal, site);
    if (const Join join = weighted.join(from, to); join.distance < kInfinity)
      best = std::min(best, then_ ? then_->between(which, goal) : 0);
  }
  weighted.for_each_anchor(site, direction_, [&](const Anchor& at) {
    best = std::min(best, least_offset(at) + potential(which).of_rank(at.vertex));
  });
  return best;
}

}  // namespace byway
