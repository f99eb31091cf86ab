#include "guidance/steps.hpp"

#include <numbers>

#include "graph/course.hpp"

namespace byway {
namespace {

// Angles of turns, in degrees.
constexpr double kStraightOn = 20, kSlight = 50, kSharp = 125, kUTurn = 165;
// Turns that lie this close together are one, as across a dual carriageway.
constexpr double kOneTurnMetres = 28;
// A leg that begins or ends this near a junction has no step there.
constexpr double kAtJunctionMetres = 1;
// The arrows of lanes may be meant for a junction this far beyond the next.
constexpr double kArrowsAheadMetres = 50;
// A rotary has at least this radius.
constexpr double kRotaryMetres = 15;

std::string_view to_side(bool is_right) { return is_right ? "slight right" : "slight left"; }

// A turn that is not a number is straight on.
std::string_view modifier_of(double rightward) {
  const double size = std::abs(rightward);
  if (!(size > kStraightOn)) return "straight";
  if (size > kUTurn) return "uturn";
  const bool is_right = rightward > 0;
  if (size < kSlight) return to_side(is_right);
  if (size < kSharp) return is_right ? "right" : "left";
  return is_right ? "sharp right" : "sharp left";
}

bool forks(double one, double other) {
  return std::abs(one) < kSlight && std::abs(other) < kSlight && std::abs(one - other) < kSlight;
}

class Guidance {
 public:
  Guidance(const WeightedGraph& weighted, const Signs& signs, const Leg& leg)
      : weighted_(weighted), graph_(weighted.graph), signs_(signs), leg_(leg), arcs_(leg.arcs) {}

  std::vector<Step> run() {
    if (arcs_.empty())
      return {{0, kNone, "depart", {}, NAN, NAN}, {0, kNone, "arrive", {}, NAN, NAN}};
    size_t first = 0, last = arcs_.size() - 1;
    while (first < last && metres_on(first) < kAtJunctionMetres) ++first;
    while (first < last && metres_on(last) < kAtJunctionMetres) --last;
    named_ = arcs_[first];
    steps_.push_back({0, named_, "depart", {}, NAN, bearing_at(first, kForward)});
    for (size_t i = first + 1; i <= last; ++i) {
      if (!goes_straight_on(arcs_[i - 1], arcs_[i])) pass(i);
      if (!signs_.kind(arcs_[i]).is_roundabout && is_named(arcs_[i])) named_ = arcs_[i];
    }
    // A leg that ends on a roundabout takes no exit.
    if (signs_.kind(arcs_[last]).is_roundabout) steps_.back().exit = 0;
    for (Step& step : steps_) {
      const bool is_gentle = step.modifier == "straight" || step.modifier.starts_with("slight");
      if (step.maneuver == "new name" && !is_gentle) step.maneuver = "turn";
      if (step.first > 0) step.lanes = lanes_of(step, (&step)[-1]);
    }
    steps_.push_back({arcs_.size(), arcs_[last], "arrive", {}, bearing_at(last, kBackward), NAN});
    return std::move(steps_);
  }

  std::vector<Lane> lanes_on_the_way(size_t i, const Step& next) const {
    if (signs_.lanes(arcs_[i - 1]).empty()) return {};
    if (next.first < arcs_.size() && is_short(i, next.first, kArrowsAheadMetres)) {
      if (auto lanes = lanes_at(i, next.bearing_after); !lanes.empty()) return lanes;
    }
    return lanes_at(i, bearing_of(arcs_[i], kForward));
  }

 private:
  struct Option {
    ArcId arc;
    double turn;
    Signs::Kind kind;
  };

  double bearing_of(ArcId arc, Direction end) const { return byway::bearing_of(graph_, arc, end); }

  // Where the leg's travel on its i-th arc begins (kForward) or ends, if that is in mid-segment.
  const Site* cut_of(size_t i, Direction end) const {
    const Site& site = end == kForward ? leg_.from : leg_.to;
    return i == (end == kForward ? 0 : arcs_.size() - 1) && !site.is_node() ? &site : nullptr;
  }

  // Not a number without coordinates.
  double metres_on(size_t i) const {
    if (graph_.points.empty()) return NAN;
    const Site segment = segment_of(graph_, arcs_[i]);
    const bool is_rising = rises_on(graph_, arcs_[i], segment);
    const Site *from = cut_of(i, kForward), *to = cut_of(i, kBackward);
    const float share = (to ? to->fraction : is_rising) - (from ? from->fraction : !is_rising);
    // A loop is no segment, and has no course.
    return segment.node == segment.other ? NAN : std::abs(share) * Course(graph_, segment).metres();
  }

  double bearing_at(size_t i, Direction end) const {
    const ArcId arc = arcs_[i];
    if (!cut_of(i, end) || graph_.points.empty()) return bearing_of(arc, end);
    const Site& site = *cut_of(i, end);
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
    const bool is_on_ring = signs_.kind(arcs_[i - 1]).is_roundabout;
    const Site came = segment_of(graph_, arcs_[i - 1]), taken = segment_of(graph_, arcs_[i]);
    for (const ArcId arc : graph_.arcs_from(graph_.onward(graph_.head[arcs_[i - 1]]))) {
      const Site segment = segment_of(graph_, arc);
      const bool is_seen = is_on_ring || !weighted_.metrics.is_dormant(arc);
      if (segment == came || segment == taken || !is_seen) continue;
      options_.push_back({arc, turn_between(before, bearing_of(arc, kForward)), signs_.kind(arc)});
    }
  }

  // The arrows may be painted a little before the junction, as before a dual carriageway.
  std::vector<Lane> lanes_of(const Step& step, const Step& before) const {
    if (step.maneuver == "roundabout") return {};
    size_t at = step.first;
    while (signs_.lanes(arcs_[at - 1]).empty()) {
      if (--at <= before.first || !is_short(at, step.first, kArrowsAheadMetres)) return {};
    }
    return lanes_at(at, step.bearing_after);
  }

  std::vector<Lane> lanes_at(size_t i, double bearing_after) const {
    const ArcId in = arcs_[i - 1];
    const double turn = turn_between(bearing_of(in, kBackward), bearing_after);
    return Intersection(weighted_, in, arcs_[i])
        .lanes_for(signs_.lanes(in), turn, signs_.keeps_left(in));
  }

  bool is_mini_roundabout(ArcId in) const {
    return std::ranges::binary_search(signs_.mini_roundabouts, graph_.head_node(in));
  }

  // Whether a junction needs no step, whatever its angles. Most do not, and angles take a while.
  bool goes_straight_on(ArcId in, ArcId out) const {
    const Signs::Kind from = signs_.kind(in), to = signs_.kind(out);
    const Site came = segment_of(graph_, in), taken = segment_of(graph_, out);
    if (from.is_roundabout || to.is_roundabout || from.is_ferry != to.is_ferry ||
        from.is_link != to.is_link || came == taken || !is_one_road(in, out) ||
        is_mini_roundabout(in) || (is_named(out) && !is_one_road(named_, out)))
      return false;
    return std::ranges::all_of(graph_.arcs_from(graph_.onward(graph_.head[in])), [&](ArcId arc) {
      if (signs_.kind(arc).importance < to.importance && !is_one_road(in, arc)) return true;
      return segment_of(graph_, arc) == came || segment_of(graph_, arc) == taken;
    });
  }

  void pass(size_t i) {
    const ArcId in = arcs_[i - 1], out = arcs_[i];
    const Signs::Kind from = signs_.kind(in), to = signs_.kind(out);
    Step step{i, out, {}, {}, bearing_of(in, kBackward), bearing_of(out, kForward)};
    const double turn = turn_between(step.bearing_before, step.bearing_after);
    list_options(i, step.bearing_before);
    step.modifier = modifier_of(turn);
    if (from.is_roundabout) return go_round(step, turn, !to.is_roundabout);
    if (to.is_roundabout) {
      step.maneuver = "roundabout";
    } else if (is_mini_roundabout(in) && !options_.empty()) {
      const bool turns_back = segment_of(graph_, in) == segment_of(graph_, out);
      step.maneuver = "roundabout";
      step.exit = 1 + uint32_t(std::ranges::count_if(options_, [&](const Option& other) {
                    return turns_back || (other.turn < turn) == signs_.keeps_left(in);
                  }));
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

  // The exits that a driver passes on the ring's arc before this step, and at the step's own node.
  uint32_t count_exits(const Step& step, double turn, bool leaves) const {
    uint32_t count = 0;
    for_each_bend(graph_, leg_, step.first - 1, [&](const Course& course, size_t bend) {
      count += signs_.closed_exits_at(course.node(bend)).size();
    });
    // Of the exits at one node, that which turns furthest from the ring comes first.
    const auto ring = std::ranges::find_if(options_, [](auto& o) { return o.kind.is_roundabout; });
    const double onward = ring == options_.end() ? 0 : ring->turn;
    const auto is_passed = [&](double other) {
      return !leaves || (other - turn) * (turn - onward) > 0;
    };
    for (const Option& other : options_)
      count += !other.kind.is_roundabout && is_passed(other.turn);
    const NodeId node = graph_.tail_node(step.road);
    for (const auto& exit : signs_.closed_exits_at(node))
      count +=
          is_passed(turn_between(step.bearing_before, bearing(graph_.points[node], exit.toward)));
    return count + leaves;
  }

  void go_round(Step step, double turn, bool leaves) {
    Step& last = steps_.back();
    if (last.maneuver != "roundabout") {
      if (leaves) {
        step.maneuver = "exit roundabout";
        steps_.push_back(step);
      }
      return;
    }
    last.exit += count_exits(step, turn, leaves);
    if (!leaves) return;
    if (is_rotary(last.first, step.first)) last.rotary = last.road;
    last.road = step.road;
  }

  // Of the ring that these arcs lie on. Its radius is that of the circle through three points.
  bool is_rotary(size_t first, size_t last) const {
    const ArcId ring = arcs_[first];
    if (signs_.name(ring).empty() || graph_.points.empty() || is_one_road(ring, arcs_[first - 1]) ||
        is_one_road(ring, arcs_[last]))
      return false;
    const Point entry = graph_.points[graph_.tail_node(ring)];
    const Point exit = graph_.points[graph_.tail_node(arcs_[last])];
    const Point middle =
        Course(graph_, segment_of(graph_, arcs_[(first + last - 1) / 2])).position_at(0.5);
    const double bend = turn_between(bearing(entry, middle), bearing(middle, exit));
    return metres_between(entry, exit) >=
           2 * kRotaryMetres * std::abs(std::sin(bend * std::numbers::pi / 180));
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
      const bool is_as_straight = !(std::abs(other.turn) > size + 25);
      if (!stays || is_one_road(in, other.arc)) return !is_lesser && is_as_straight;
      if (is_lesser || other.kind.importance < to.importance) return false;
      // At an even split, keeping one's name or number does not show which branch is meant.
      const bool is_even =
          to.importance >= Signs::kTrunk ? is_as_straight : std::abs(other.turn) < size + 10;
      return (is_even && forks(turn, other.turn)) ||
             (size > kSlight + 10 && std::abs(other.turn) < kStraightOn);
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
    } else if (rival != options_.end() && forks(turn, rival->turn)) {
      step.maneuver = "fork";
      step.modifier = to_side(turn > rival->turn);
    } else if (stays) {
      step.maneuver = "continue";
    } else {
      const bool ends =
          size > kSlight &&
          std::ranges::none_of(
              options_, [](const Option& other) { return std::abs(other.turn) < kSlight; }) &&
          std::ranges::any_of(options_, [&](const Option& other) { return other.turn * turn < 0; });
      step.maneuver = ends ? "end of road" : "turn";
    }
  }

  bool is_short(size_t first, size_t last, double most = kOneTurnMetres) const {
    double metres = graph_.points.empty() ? INFINITY : 0;
    for (size_t i = first; i < last && metres < most; ++i)
      metres += Course(graph_, segment_of(graph_, arcs_[i])).metres();
    return metres < most;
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
    const bool is_u_turn = std::abs(turn) > (returns ? kSharp : kUTurn);
    if (last.maneuver == "new name") last.maneuver = step.maneuver;
    if (is_u_turn) last.maneuver = "continue";
    if (last.maneuver != "fork" || std::abs(turn) > kSlight) {
      if (last.maneuver == "fork") last.maneuver = "turn";
      last.modifier = is_u_turn ? "uturn" : modifier_of(turn);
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

std::vector<Lane> lanes_on_the_way(const WeightedGraph& weighted, const Signs& signs,
                                   const Leg& leg, size_t arc, const Step& next) {
  return Guidance(weighted, signs, leg).lanes_on_the_way(arc, next);
}

}  // namespace byway
