#include "answer/route_line.hpp"

#include "answer/polyline.hpp"
#include "field_numbers.hpp"

namespace byway {
namespace {

double rounded_to(double value, double parts) { return std::round(value * parts) / parts + 0.0; }

}  // namespace

RouteLine::RouteLine(const Metrics& metrics, const Route& route, const Timetable* timetable,
                     const BatteryUse* use)
    : metrics_(metrics) {
  for (const Cost& cost : metrics.costs) {
    if (cost.measure != Cost::kOther) (cost.measure == Cost::kSeconds ? time_ : distance_) = &cost;
  }
  points = {position(graph_, route[0].from)};
  heights = {height_of(graph_, route[0].from)};
  if (use) {
    consumption_.emplace(metrics, use->battery);
    levels = {level_ = use->battery.start};
  }
  for (size_t leg = 0; leg < route.size(); ++leg) {
    size_t index = 0;
    for_each_part(route[leg], kForward, [&](ArcId arc, const Site& from, const Site& to) {
      double seconds = NAN;
      if (timetable && time_) {
        const auto& [arrival, begin, leave, is_unreadable, waits, entered] = timetable->legs[leg];
        const Moment left = index + 1 < entered.size() ? entered[index + 1] : arrival;
        const Distance turn = (*time_)[arc] - (*time_)[graph_.original(arc)];
        seconds = double(left - entered[index++]) / kSecond -
                  time_->scale.value(turn + time_->walk(from) + time_->walk(to));
      }
      add_part(arc, from, to, seconds);
    });
    first_point_.push_back(points.size() - 1);
    if (use && charged_at.size() < use->charges.size() &&
        use->charges[charged_at.size()].leg == leg) {
      level_ = use->charges[charged_at.size()].leave_kwh;
      charged_at.push_back(points.size() - 1);
    }
  }
}

// `seconds` is the time on the road under a clock, and not a number without one.
void RouteLine::add_part(ArcId arc, const Site& from, const Site& to, double seconds) {
  Site spot = segment_of(graph_, arc);
  const Course course(graph_, spot);
  const bool is_rising = rises_on(graph_, arc, spot);
  const double first = from.is_node() ? !is_rising : from.fraction;
  const double last = to.is_node() ? is_rising : to.fraction;
  static constexpr float kUnknown[] = {NAN, NAN};
  const auto profile = graph_.relief.empty() ? HeightProfile{kUnknown, 0} : graph_.relief.of(arc);

  std::vector<std::pair<double, Point>> cuts;
  const auto lies_between = [&](double at) { return (at - first) * (last - at) > 0; };
  for (size_t bend = 1; bend < course.last(); ++bend) {
    if (lies_between(course.fraction(bend)))
      cuts.emplace_back(course.fraction(bend), course.point(bend));
  }
  for (size_t step = 1; step < profile.steps(); ++step) {
    const double at = double(step) / double(profile.steps());
    if (lies_between(at) && has_points(graph_, spot)) cuts.emplace_back(at, course.position_at(at));
  }
  std::ranges::sort(cuts);
  if (!is_rising) std::ranges::reverse(cuts);
  cuts.emplace_back(last, position(graph_, to.is_node() ? Site{graph_.head_node(arc)} : to));

  const auto site_at = [&](double fraction) {
    spot.fraction = float(fraction);
    return spot;
  };
  const bool has_pieces = time_ && time_->shares && time_->shares->contains(graph_.original(arc));
  const double kmh = kmh_between(arc, from, to, seconds);
  for (double done = first; const auto& [at, point] : cuts) {
    if (consumption_) level_ = consumption_->between(arc, done, at).after(level_);
    const double middle = (std::exchange(done, at) + at) / 2;
    Piece piece{arc, kmh, profile.slope_of(profile.step_at(middle))};
    if (!is_rising) piece.slope = -piece.slope;
    const size_t index = course.piece_at(middle);
    piece.behind = course.node(index + !is_rising), piece.ahead = course.node(index + is_rising);
    if (piece.behind == kNone) piece.behind = graph_.tail_node(arc);
    if (piece.ahead == kNone) piece.ahead = graph_.head_node(arc);
    if (has_pieces && std::isnan(seconds))
      piece.kmh = kmh_between(arc, site_at(course.fraction(index + !is_rising)),
                              site_at(course.fraction(index + is_rising)), NAN);
    add_point(point, profile.height_at(at), piece);
  }
}

// As a polyline does, it leaves out a point that repeats the last.
void RouteLine::add_point(Point point, double height, Piece before) {
  if (point.is_known() && in_millionths(point) == in_millionths(points.back())) return;
  points.push_back(point), heights.push_back(height), pieces_.push_back(before);
  if (consumption_) levels.push_back(std::max(level_, 0.0));
}

double RouteLine::kmh_between(ArcId arc, const Site& from, const Site& to, double seconds) const {
  if (!time_ || !distance_) return NAN;
  const Leg part{from.on_road(), to.on_road(), {graph_.original(arc)}};
  if (std::isnan(seconds)) seconds = time_->scale.value(total(graph_, *time_, part));
  return seconds > 0 ? 3.6 * distance_->scale.value(total(graph_, *distance_, part)) / seconds
                     : NAN;
}

auto RouteLine::value_of(std::string_view name, const Piece& piece) const -> Value {
  const auto number = [](double value) { return std::isnan(value) ? Value() : Value(value); };
  const auto text = [](std::string_view value) {
    return value.empty() ? Value() : Value(std::string(value));
  };
  const ClassWords words = metrics_.classes[metrics_.class_of(piece.arc)];
  std::string labels;
  for (size_t label = 0; label < metrics_.label_names.size(); ++label) {
    const bool has_label = words[label / 32] >> label % 32 & 1;
    if (metrics_.label_names[label] == name) return has_label;
    if (has_label) labels.append(labels.empty() ? "" : "|").append(metrics_.label_names[label]);
  }
  if (name == "labels") return labels;
  if (name == "speed") return number(rounded_to(piece.kmh, 10));
  if (name == "slope") return number(rounded_to(piece.slope, 1));
  if (signs_.max_speeds.empty() || signs_.arc_sign.empty()) return {};
  const uint32_t sign = signs_.arc_sign[piece.arc];
  if (name == "max_speed") return number(rounded_to(signs_.max_speeds[sign], 10));
  return text((name == "surface" ? signs_.surfaces : signs_.road_classes)[sign]);
}

Wire RouteLine::segments(size_t first, size_t last) const {
  const size_t begin = first_point_[first], end = first_point_[last];
  std::vector<double> metres, seconds;
  std::vector<int64_t> nodes;
  for (size_t i = begin; i < end; ++i) {
    const bool is_known = points[i].is_known() && points[i + 1].is_known();
    metres.push_back(is_known ? metres_between(points[i], points[i + 1]) : NAN);
    seconds.push_back(pieces_[i].kmh > 0 ? 3.6 * metres.back() / pieces_[i].kmh : 0);
    if (graph_.node_ids.is_text()) continue;
    if (i == begin) nodes.push_back(graph_.node_ids.number(pieces_[i].behind));
    nodes.push_back(graph_.node_ids.number(pieces_[i].ahead));
  }
  Wire out;
  if (const auto line = std::span(points).subspan(begin, end - begin + 1);
      std::ranges::all_of(line, &Point::is_known))
    out.text(field::segments::kGeometry, encode_polyline(line));
  out.reals(field::segments::kLengthsMeters, metres);
  out.reals(field::segments::kDurationsSeconds, seconds);
  out.numbers(field::segments::kNodes, nodes);
  return out;
}

Wire RouteLine::detail(std::string_view name) const {
  const auto values = to_vector(pieces_, [&](const Piece& piece) { return value_of(name, piece); });
  Wire out;
  out.text(field::detail::kName, name);
  for (size_t first = 0, last = 0; first < values.size(); first = last) {
    double metres = 0;
    for (; last < values.size() && values[last] == values[first]; ++last) {
      if (points[last].is_known() && points[last + 1].is_known())
        metres += metres_between(points[last], points[last + 1]);
    }
    Wire stretch;
    stretch.number(field::stretch::kFirst, first);
    stretch.number(field::stretch::kLast, last);
    stretch.real(field::stretch::kLengthMeters, rounded_to(metres, 100));
    const Value* const value = &values[first];
    if (const auto* number = std::get_if<double>(value))
      stretch.real(field::stretch::kNumber, *number);
    if (const auto* text = std::get_if<std::string>(value))
      stretch.text(field::stretch::kText, *text);
    if (const auto* truth = std::get_if<bool>(value))
      stretch.number(field::stretch::kHasLabel, *truth);
    out.message(field::detail::kStretches, stretch);
  }
  return out;
}

}  // namespace byway
