#include "clock/bounds.hpp"

#include "clock/travel_time.hpp"
#include "metric/reweighing.hpp"

namespace byway {
namespace {

SharedHierarchy floor_of(const View& view, bool frees_turns, const Budget& budget) {
  return frees_turns && view.graph().has_turns() ? view.indexes().turn_free_bound(budget)
                                                 : view.indexes().lower_bound(budget);
}

IndexKey key_of_span(const Clock& clock, bool frees_turns,
                     const std::set<const Calendar::ActiveConditions*>& active_sets) {
  IndexKey key{frees_turns ? IndexKind::kTurnFreeSpanBound : IndexKind::kSpanBound,
               uint32_t(clock.time.cost_index()), IndexKey::classes_of(clock.restrictions)};
  key.speed = clock.time.indexes().key().speed;
  for (const Calendar::ActiveConditions* active : active_sets) {
    key.conditions.insert(key.conditions.end(), active->begin(), active->end());
    key.conditions.push_back(kNone);
  }
  return key;
}

}  // namespace

Bounds::Bounds(const Clock& of, bool with_stops, const Budget& within)
    : clock(of),
      budget(within),
      has_stops(with_stops),
      floor(floor_of(clock.time, has_stops, budget)),
      price(clock.is_priced ? floor_of(clock.view, has_stops, budget) : nullptr) {
  if (price == floor) price = nullptr;
}

void Bounds::narrow_to(Moment now, Moment least) {
  constexpr size_t kFewSlots = 3;
  constexpr Moment kGrid = kHour / 2;
  span = nullptr;
  from = 0;
  until = kInfinity;
  span_key_.reset();
  if (clock.schedules.empty() || least > kDay) return;
  Calendar::Reader reader = clock.reader();
  std::set<const Calendar::ActiveConditions*> active_sets;
  const auto gather = [&](Moment first, Moment last) {
    const Moment begin = reader.at(first).from;
    Moment end = begin;
    for (; end <= last; end = reader.at(end).until) active_sets.insert(reader.at(end).active);
    return std::pair(begin, end);
  };
  auto ends = gather(now, now + least + least / 8);
  // Otherwise hardly two trips would share a span.
  if (active_sets.size() > kFewSlots)
    ends = gather(now / kGrid * kGrid, (ends.second / kGrid + 1) * kGrid);
  const auto is_empty = [](const Calendar::ActiveConditions* active) { return active->empty(); };
  if (!clock.schedules.has_conditions() && std::ranges::any_of(active_sets, is_empty)) return;

  span_key_ = key_of_span(clock, has_stops && clock.view.graph().has_turns(), active_sets);
  const auto metric = [&](const Budget& within) { return metric_of_span(active_sets, within); };
  span = clock.time.indexes().span_bound(*span_key_, metric, budget);
  if (span) std::tie(from, until) = ends;
}

void Bounds::count_settled(size_t settled) const {
  if (!span && span_key_) clock.time.indexes().count_settled(*span_key_, settled);
  if (clock.is_priced) clock.view.indexes().count_settled(settled);
}

OwnedMetric Bounds::metric_of_span(const std::set<const Calendar::ActiveConditions*>& active_sets,
                                   const Budget& within) const {
  const Schedules& schedules = clock.schedules;
  OwnedMetric metric = clock.time.metric_without_own_closures();
  const Metrics& metrics = *metric.metrics;
  std::vector<double> of_pattern(std::max<size_t>(schedules.first_entry.size(), 2) - 1);
  std::vector<double> of_class(metrics.classes.size());
  std::vector<char> usable(of_class.size());
  of_pattern[0] = INFINITY;
  for (const Calendar::ActiveConditions* active : active_sets) {
    within.check();
    for (uint32_t id = 1; id < of_pattern.size(); ++id)
      of_pattern[id] = std::max(of_pattern[id], share_of_pattern(schedules, id, *active));
    for (ClassId id = 0; id < of_class.size(); ++id) {
      const ClassState state = state_of_class(clock, id, *active);
      of_class[id] = std::max(of_class[id], state.share);
      usable[id] |= state.is_gate_open && metric.filter.allows(id);
    }
  }
  Reweighing reweighing(metrics.graph, *metric.cost);
  for (const ArcId arc : metrics.graph.arcs()) {
    const bool is_live = metric.cost->live && metric.cost->live->is_set[arc];
    double share = std::min(of_class[metrics.class_of(arc)],
                            of_pattern[is_live ? 0 : schedules.pattern_of(arc)]);
    if (share != 1 && metric.cost->own_speed)
      share = metric.cost->own_speed->best_share(arc, share);
    if (share != 1)
      reweighing.set_road(arc, std::floor(reweighing.road(arc) / std::max(share, kMinShare)));
  }
  try {
    metric.cost = reweighing.finish();
  } catch (const TooHeavy&) {
    throw Stopped(StopCause::kMemory);
  }
  metric.filter = metric.filter.passing(std::move(usable));
  return metric;
}

Distance TimedPotential::least_offset(const Anchor& anchor) const {
  const Metrics& metrics = bounds_.clock.view.metrics();
  if (anchor.arc == kNone) return 0;
  return Distance(double(anchor.offset) /
                  metrics.schedules.best_share(metrics.class_of(anchor.arc)));
}

ChPotential& TimedPotential::prepare(Which which) {
  const WeightedGraph& weighted = this->weighted(which);
  std::vector<Anchor> anchors;
  for (const Site& site : goal_) {
    const Distance onward = then_ ? then_->between(which, site) : 0;
    if (onward >= kInfinity) continue;
    weighted.for_each_anchor(plain(site), opposite(direction_), [&](const Anchor& at) {
      anchors.push_back({at.vertex, at.arc, least_offset(at) + onward});
    });
  }
  const auto& of = which == kFloor ? bounds_.floor : which == kSpan ? bounds_.span : bounds_.price;
  return potentials_[which].emplace(weighted, *of, direction_, std::move(anchors), bounds_.budget);
}

Distance TimedPotential::between(Which which, const Site& site) {
  const WeightedGraph& weighted = this->weighted(which);
  Distance best = kInfinity;
  for (const Site& goal : goal_) {
    const auto [from, to] = direction_ == kForward ? std::pair(site, goal) : std::pair(goal, site);
    if (weighted.join(plain(from), plain(to)).distance < kInfinity)
      best = std::min(best, then_ ? then_->between(which, goal) : 0);
  }
  weighted.for_each_anchor(plain(site), direction_, [&](const Anchor& at) {
    best = std::min(best, least_offset(at) + potential(which).of_rank(at.vertex));
  });
  return best;
}

}  // namespace byway
