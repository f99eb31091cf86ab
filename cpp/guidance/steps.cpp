#include "guidance/steps.hpp"

namespace byway {
namespace {

constexpr double kStraightOn = 20, kSlight = 50, kSharp = 125, kAbout = 165;
// Turns that lie this close together are one, as across a dual carriageway.
constexpr double kOneTurnMetres = 28;

std::string_view to_side(bool is_right) { return is_right ? "slight right" : "slight left"; }

// A turn that is not a number is straight on.
std::string_view modifier_of(double rightward) {
  const double size = std::abs(rightward);
  if (!(size > kStraightOn)) return "straight";
  if (size > kAbout) return "uturn";
  const bool is_right = rightward > 0;
  if (size < kSlight) return to_side(is_right);
  if (size < kSharp) return is_right ? "right" : "left";
  return is_right ? "sharp right" : "sharp left";
}

double turn_between(double before, double after) { return std::remainder(after - before, 360); }

class Guidance {
 public:
  Guidance(const WeightedGraph& weighted, const Signs& signs, const Leg& leg)
      : weighted_(weighted), graph_(weighted.graph), signs_(signs), leg_(leg), arcs_(leg.arcs) {}

  std::vector<Step> run() {
    if (arcs_.empty())
      return {{0, kNone, "depart", {}, NAN, NAN}, {0, kNone, "arrive", {}, NAN, NAN}};
    steps_.push_back({0, arcs_[0], "depart", {}, NAN, bearing_at(leg_.from, arcs_[0], kForward)});
    named_ = arcs_[0];
    for (size_t i = 1; i < arcs_.size(); ++i) {
      pass(i);
      if (!signs_.kind(arcs_[i]).is_roundabout && is_named(arcs_[i])) named_ = arcs_[i];
    }
    const double bearing = bearing_at(leg_.to, arcs_.back(), kBackward);
    steps_.push_back({arcs_.size(), arcs_.back(), "arrive", {}, bearing, NAN});
    return std::move(steps_);
  }

 private:
  struct Option {
    ArcId arc;
    double turn;
    Signs::Kind kind;
  };

  // In the direction of travel, at the arc's start (kForward) or end. Its first metres say little.
  double bearing_of(ArcId arc, Direction end) const {
    constexpr double kUnits = 12 / kEarthRadius / kRadiansPerUnit;
    if (graph_.points.empty()) return NAN;
    const Site segment = segment_of(graph_, arc);
    const Course course(graph_, segment);
    const bool is_low = rises_on(graph_, arc, segment) == (end == kForward);
    const Point here = course.point(is_low ? 0 : course.last());
    Point there = here;
    for (size_t i = 1; i <= course.last(); ++i) {
      there = course.point(is_low ? i : course.last() - i);
      const double north = double(there.lat) - here.lat, east = eastward(here.lon, there.lon);
      if (std::abs(north) + 0.7 * std::abs(east) > kUnits) break;
    }
    return end == kForward ? bearing(here, there) : bearing(there, here);
  }

  double bearing_at(const Site& site, ArcId arc, Direction end) const {
    if (site.is_node() || graph_.points.empty()) return bearing_of(arc, end);
    const Course course(graph_, site);
    return course.bearing_of(course.piece_at(site.fraction), rises_on(graph_, arc, site));
  }

  bool is_named(ArcId arc) const { return !signs_.name(arc).empty() || !signs_.ref(arc).empty(); }

  bool is_one_road(ArcId a, ArcId b) const {
    if (graph_.arc_edge[a] == graph_.arc_edge[b]) return true;
    const auto one = signs_.name(a), other = signs_.name(b);
    if (!one.empty() && !other.empty()) return one == other;
    return !signs_.ref(a).empty() && signs_.ref(a) == signs_.ref(b);
  }

  // The other ways on. A driver sees a road whether or not the query may take it.
  void list_options(size_t i, double before) {
    options_.clear();
    const Site came = segment_of(graph_, arcs_[i - 1]), taken = segment_of(graph_, arcs_[i]);
    for (const ArcId arc : graph_.arcs_from(graph_.onward(graph_.head[arcs_[i - 1]]))) {
      const Site segment = segment_of(graph_, arc);
      if (segment == came || segment == taken || weighted_.metrics.is_dormant(arc)) continue;
      options_.push_back({arc, turn_between(before, bearing_of(arc, kForward)), signs_.kind(arc)});
    }
  }

  bool any_option(auto&& holds) const { return std::ranges::any_of(options_, holds); }

  void pass(size_t i) {
    const ArcId in = arcs_[i - 1], out = arcs_[i];
    const Signs::Kind from = signs_.kind(in), to = signs_.kind(out);
    Step step{i, out, {}, {}, bearing_of(in, kBackward), bearing_of(out, kForward)};
    const double turn = turn_between(step.bearing_before, step.bearing_after);
    list_options(i, step.bearing_before);
    step.modifier = modifier_of(turn);
    if (from.is_roundabout) return go_round(step, !to.is_roundabout);
    if (to.is_roundabout) {
      step.maneuver = "roundabout";
    } else if (from.is_ferry != to.is_ferry) {
      step.maneuver = "notification";
    } else if (segment_of(graph_, in) == segment_of(graph_, out)) {
      step.maneuver = "continue";
      step.modifier = "uturn";
    } else {
      choose(step, in, turn, from, to);
    }
    if (!step.maneuver.empty() && !join_last(step)) steps_.push_back(step);
  }

  void go_round(Step step, bool leaves) {
    Step& last = steps_.back();
    if (last.maneuver != "roundabout") {
      if (leaves) {
        step.maneuver = "exit roundabout";
        steps_.push_back(step);
      }
      return;
    }
    last.exit +=
        leaves || any_option([](const Option& other) { return !other.kind.is_roundabout; });
    if (leaves) last.road = step.road;
    // A leg that ends on the ring takes no exit.
    if (!leaves && step.first + 1 == arcs_.size()) last.exit = 0;
  }

  void choose(Step& step, ArcId in, double turn, Signs::Kind from, Signs::Kind to) const {
    const ArcId out = step.road;
    const double size = std::abs(turn);
    const bool stays = is_one_road(in, out) && from.is_link == to.is_link;
    const bool is_renamed = is_named(out) && !is_one_road(named_, out);
    const auto is_rival = [&](const Option& other) {
      const bool is_lesser = other.kind.importance + 1 < std::min(from.importance, to.importance) ||
                             (other.kind.importance == 0 && to.importance > 0) ||
                             other.kind.is_link > to.is_link;
      if (stays && !is_one_road(in, other.arc))
        return !is_lesser && other.kind.importance >= to.importance && size > kSlight + 10 &&
               std::abs(other.turn) < kStraightOn;
      return !is_lesser && !(std::abs(other.turn) > size + 25);
    };
    const auto rival = std::ranges::find_if(options_, is_rival);
    const bool is_plain =
        rival == options_.end() && (stays || options_.empty() || !(size > kSlight));
    if (from.is_link && !to.is_link && to.importance >= Signs::kTrunk && size < kSlight) {
      step.maneuver = "merge";
      step.modifier = to_side(turn < 0);
    } else if (!from.is_link && to.is_link && to.importance >= Signs::kTrunk && !options_.empty()) {
      step.maneuver = from.importance >= Signs::kTrunk ? "off ramp" : "on ramp";
      const Option& main =
          *std::ranges::min_element(options_, {}, [](const Option& o) { return std::abs(o.turn); });
      if (size < kSlight && std::abs(main.turn) < kSlight)
        step.modifier = to_side(turn > main.turn);
    } else if (is_plain || std::isnan(turn)) {
      if (is_renamed) step.maneuver = "new name";
    } else if (rival != options_.end() && size < kSlight && std::abs(rival->turn) < kSlight &&
               std::abs(rival->turn - turn) < kSlight) {
      step.maneuver = "fork";
      step.modifier = to_side(turn > rival->turn);
    } else if (stays) {
      step.maneuver = "continue";
    } else {
      const bool ends =
          size > kSlight &&
          !any_option([](const Option& other) { return std::abs(other.turn) < kSlight; }) &&
          any_option([&](const Option& other) { return other.turn * turn < 0; });
      step.maneuver = ends ? "end of road" : "turn";
    }
  }

  bool is_short(size_t first, size_t last) const {
    double metres = graph_.points.empty() ? INFINITY : 0;
    for (size_t i = first; i < last && metres < kOneTurnMetres; ++i)
      metres += Course(graph_, segment_of(graph_, arcs_[i])).metres();
    return metres < kOneTurnMetres;
  }

  // Returns whether the step before now stands for both, or neither is needed.
  bool join_last(const Step& step) {
    const auto is_turn = [](const Step& one) {
      static constexpr std::array<std::string_view, 5> kTurns = {"turn", "end of road", "continue",
                                                                 "new name", "fork"};
      return std::ranges::count(kTurns, one.maneuver) && one.modifier != "uturn";
    };
    Step& last = steps_.back();
    if (!is_turn(last) || !is_turn(step) || !is_short(last.first, step.first)) return false;
    const double turn = turn_between(last.bearing_before, step.bearing_after);
    const bool returns = is_one_road(arcs_[last.first - 1], step.road);
    if (std::abs(turn) < kSlight && returns) {
      steps_.pop_back();
      return true;
    }
    // A left and then a right make no single turn.
    if (std::abs(turn) < kSlight && last.maneuver != "new name" && step.maneuver != "new name" &&
        std::abs(turn_between(last.bearing_before, last.bearing_after)) > kSlight)
      return false;
    const bool is_about = std::abs(turn) > (returns ? kSharp : kAbout);
    if (last.maneuver == "new name") last.maneuver = step.maneuver;
    if (is_about) last.maneuver = "continue";
    if (last.maneuver != "fork" || std::abs(turn) > kSlight) {
      if (last.maneuver == "fork") last.maneuver = "turn";
      last.modifier = is_about ? "uturn" : modifier_of(turn);
    }
    last.road = step.road;
    last.bearing_after = step.bearing_after;
    return true;
  }

  const WeightedGraph& weighted_;
  const Graph& graph_;
  const Signs& signs_;
  const Leg& leg_;
  Span<ArcId> arcs_;
  ArcId named_;  // the last road with a name
  std::vector<Option> options_;
  std::vector<Step> steps_;
};

}  // namespace

std::vector<Step> steps_of(const WeightedGraph& weighted, const Signs& signs, const Leg& leg) {
  return Guidance(weighted, signs, leg).run();
}

}  // namespace byway
