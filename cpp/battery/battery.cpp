#include "battery/battery.hpp"

namespace byway {

Consumption::Consumption(const Metrics& metrics, const Battery& of)
    : battery(of), metrics_(metrics) {
  for (size_t label = 0; label < metrics.label_names.size(); ++label) {
    if (metrics.label_names[label] == "ferry") ferry_ = label;
  }
}

double Consumption::on_the_level(ArcId road, double low, double high) const {
  if (ferry_ != kNone && metrics_.classes[metrics_.class_of(road)][ferry_ / 32] >> ferry_ % 32 & 1)
    return 0;
  const double metres = metres_of(road), seconds = time_.scale.value(time_[road]);
  const auto rate = [&](double of_length, double of_time) {
    const double taken = seconds * of_time;
    return battery.kwh_per_km(taken > 0 ? 3.6 * metres * of_length / taken : INFINITY) / 1000;
  };
  if (!time_.shares || !time_.shares->contains(road)) return metres * (high - low) * rate(1, 1);
  const auto& before = time_.shares->at(road);
  const Course course(graph_, segment_of(graph_, road));
  double kwh = 0;
  for (size_t piece = course.piece_at(low); piece < course.last(); ++piece) {
    const double from = course.fraction(piece), to = course.fraction(piece + 1);
    if (from >= high) break;
    kwh += metres * (std::min(to, high) - std::max(from, low)) *
           rate(to - from, before[piece + 1] - before[piece]);
  }
  return kwh;
}

Drain Consumption::between(ArcId arc, double first, double last) const {
  const ArcId road = graph_.original(arc);
  const auto drain_of = [&](double kwh, double rise) {
    kwh += rise * (rise > 0 ? battery.climb : battery.descent);
    return Drain{battery.reserve + kwh, kwh, battery.capacity, rise};
  };
  const double low = std::min(first, last), high = std::max(first, last);
  if (graph_.relief.empty()) return drain_of(on_the_level(road, low, high), 0);
  const HeightProfile profile = graph_.relief.of(arc);
  const auto steps = double(profile.steps());
  const double per_fraction = time_.shares ? NAN : on_the_level(road, 0, 1);
  Drain whole;
  for (size_t step = profile.step_at(low), end = profile.step_at(high); step <= end; ++step) {
    const double from = std::max(low, double(step) / steps);
    const double to = std::max(from, std::min(high, double(step + 1) / steps));
    if (from == to && step > profile.step_at(low)) break;
    double rise = (double(profile.heights[step + 1]) - profile.heights[step]) * (to - from) * steps;
    if (std::isnan(rise)) rise = 0;
    const double level = time_.shares ? on_the_level(road, from, to) : per_fraction * (to - from);
    whole = first <= last ? whole.then(drain_of(level, rise)) : drain_of(level, -rise).then(whole);
  }
  return whole;
}

Drain Consumption::of(ArcId arc, const Site& from, const Site& to) const {
  if (arc == kNone) return {};
  if (graph_.relief.empty() && from.is_node() && to.is_node()) return between(arc, 0, 1);
  const bool is_rising = graph_.tail_node(arc) <= graph_.head_node(arc);
  return between(arc, from.is_node() ? !is_rising : from.fraction,
                 to.is_node() ? is_rising : to.fraction);
}

Drain Consumption::of(const Leg& leg) const {
  Drain whole;
  for_each_part(leg, kForward, [&](const auto&... part) { whole = whole.then(of(part...)); });
  return whole;
}

bool BatteryUse::settle(const Metrics& metrics, const Route& route, Span<double> kw) {
  constexpr double kSlack = 1000 * kKwhRounding;
  const Consumption consumption(metrics, battery);
  const auto drains = to_vector(route, [&](const Leg& leg) { return consumption.of(leg); });
  double wanted = battery.end;
  auto charge = charges.end();
  for (size_t leg = route.size(); leg-- > 0;) {
    if (charge != charges.begin() && charge[-1].leg == leg) {
      const bool takes_any = !std::isnan((--charge)->arrive_kwh);
      charge->leave_kwh = takes_any ? std::exchange(wanted, charge->arrive_kwh) : 0;
    }
    wanted = std::max(drains[leg].needs, wanted + drains[leg].kwh);
  }
  end_kwh = battery.start;
  for (size_t leg = 0; leg < route.size(); ++leg) {
    if (end_kwh + kSlack < drains[leg].needs) return false;
    end_kwh = std::max(0.0, drains[leg].after(end_kwh));
    if (charge == charges.end() || charge->leg != leg) continue;
    charge->arrive_kwh = end_kwh;
    end_kwh = charge->leave_kwh = std::max(end_kwh, std::min(charge->leave_kwh, battery.capacity));
    charge->seconds = battery.stop_seconds +
                      battery.seconds_to_charge(charge->arrive_kwh, end_kwh, kw[charge->candidate]);
    ++charge;
  }
  return end_kwh + kSlack >= battery.end;
}

}  // namespace byway
