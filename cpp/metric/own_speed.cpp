#include "metric/own_speed.hpp"

#include "base/lanes.hpp"
#include "graph/course.hpp"

namespace byway {
namespace {

// A product that should be whole may come out a hair above, and must not gain a millisecond.
constexpr double kHair = 1e-6;

Distance rounded_up(double units) {
  return Distance(int64_t(std::min<double>(units, kMaxTotalWeight) + (1 - kHair)));
}

Filter without_ferries(const Metrics& metrics) {
  std::vector<char> is_road(metrics.classes.size(), true);
  for (size_t label = 0; label < metrics.label_names.size(); ++label) {
    for (ClassId id = 0; id < is_road.size() && metrics.label_names[label] == "ferry"; ++id)
      is_road[id] = !(metrics.classes[id][label / 32] >> label % 32 & 1);
  }
  return Filter(metrics.classes).passing(std::move(is_road));
}

}  // namespace

OwnSpeed::OwnSpeed(std::shared_ptr<const Metrics> of, Speed own)
    : Metrics(*of), usual(std::move(of)), speed(own), ferries_(without_ferries(*this)) {
  Reweighing reweighing(graph, time_);
  reweighing.rescale({1, 1000});
  bool has_fixed_times = !ferries_.passes_all();
  constexpr double kNarrow = INT32_MAX - 1;
  if (!graph.has_turns() && !has_fixed_times && !time_.shares &&
      double(time_.heaviest_arc) * std::max(1.0, per_road_unit_) < kNarrow &&
      double(distance_.heaviest_arc) * std::max(1.0, per_length_unit_) < kNarrow) {
    // The same as below, in a form that fills vector lanes.
    vectorised<Weight>([times = reweighing.narrow_weights(), lengths = distance_.weights.data(),
                        per_time = per_road_unit_, per_length = per_length_unit_]<class>() {
      for (size_t arc = 0; arc < times.size(); ++arc) {
        const double slower =
            std::max(per_time * int32_t(times[arc]), per_length * int32_t(lengths[arc]));
        times[arc] = Weight(int32_t(slower + (1 - kHair)));
      }
    });
  } else {
    for (const ArcId arc : graph.arcs()) {
      const ArcId road = graph.original(arc);
      const Distance turn = time_[arc] - time_[road];
      has_fixed_times |= turn > 0;
      reweighing.set(arc,
                     rounded_up(per_unit_ * double(int64_t(turn))) + rounded_up(road_time(road)));
    }
  }
  if (has_fixed_times) least_stretch_ = std::min(least_stretch_, per_unit_);
  if (least_stretch_ != std::floor(least_stretch_)) least_stretch_ *= 1 - 2 * kHair;
  const auto made = reweighing.finish();
  made->shares = time_.shares ? &shares_ : nullptr;
  made->is_symmetric &= distance_.is_symmetric;
  made->own_speed = this;
  costs[time_index] = *(own_time_ = made);
}

inline std::pair<double, double> OwnSpeed::times_of(ArcId road, size_t piece) const {
  const double by_factor = per_road_unit_ * double(int64_t(time_[road]));
  const double at_top = per_length_unit_ * double(int64_t(distance_[road]));
  if (piece == kNone) return {by_factor, at_top};
  const auto& before = time_.shares->at(road);
  const Course course(graph, segment_of(graph, road));
  return {by_factor * (before[piece + 1] - before[piece]),
          at_top * (course.fraction(piece + 1) - course.fraction(piece))};
}

// It also notes the shares of a road with pieces.
double OwnSpeed::road_time(ArcId road) {
  const auto slower_of = [&](size_t piece) {
    const auto [by_factor, at_top] = times_of(road, piece);
    return is_ferry(road) ? by_factor * speed.factor : std::max(by_factor, at_top);
  };
  if (!time_.shares || !time_.shares->contains(road)) return slower_of(kNone);
  auto& before = shares_[road] = {0};
  for (size_t piece = 0; piece + 1 < time_.shares->at(road).size(); ++piece)
    before.push_back(before.back() + slower_of(piece));
  const double whole = before.back();
  for (double& share : before) share /= whole > 0 ? whole : 1;
  return whole;
}

Headroom OwnSpeed::headroom(ArcId arc, size_t piece) const {
  const ArcId road = graph.original(arc);
  if (per_length_unit_ == 0 || is_ferry(road)) return {};
  const auto [by_factor, at_top] = times_of(road, piece);
  if (at_top == 0) return {};
  const double own = std::max(by_factor, at_top);
  return {by_factor > 0 ? own / by_factor : INFINITY, own / at_top};
}

}  // namespace byway
