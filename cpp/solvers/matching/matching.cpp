#include "solvers/matching/matching.hpp"

#include "base/search.hpp"

namespace byway {
namespace {

// Scores are negative logarithms of likelihood; lengths are metres.
constexpr size_t kMaxSegments = 8, kMaxDropped = 5;
constexpr double kDropScore = 9, kBeam = 25, kTurningRoundMetres = 40, kFastest = 80;
constexpr double kUnitsInAMetre = 100;

struct State {
  Snap spot;
  ArcId arc;
  double along, length;  // of the spot on its road, and of that road
  uint32_t fix, before = kNone;
  double score = INFINITY;
  uint32_t first_arc = 0, arc_count = 0;  // of the way here
};

class Matcher {
 public:
  Matcher(const View& view, const Trace& trace, const Cost* lengths, const Budget& budget)
      : view_(view), trace_(trace), lengths_(lengths), budget_(budget) {}

  Matching run(bool has_leg_per_fix) {
    found_.landings.resize(trace_.fixes.size());
    for (uint32_t fix = 0; fix < trace_.fixes.size();) {
      states_.clear();
      arcs_.clear();
      survivors_.clear();
      for (size_t dropped = 0; fix < trace_.fixes.size() && dropped <= kMaxDropped; ++fix) {
        poll_(32);
        if (list_candidates(fix)) dropped = advance(fix) ? 0 : dropped + 1;
      }
      if (survivors_.empty()) break;
      const State& last = states_[std::ranges::min(survivors_, {}, &Survivor::score).state];
      add_route(last, has_leg_per_fix);
      fix = last.fix + 1;
    }
    return std::move(found_);
  }

 private:
  // A state of the Viterbi search from which the next fix may be reached.
  struct Survivor {
    uint32_t state;
    double score;  // with the fixes that it has dropped since
    size_t age;
  };
  // The best way to a candidate so far.
  struct Way {
    double score = INFINITY;
    uint32_t source = kNone;
    VertexId tail = kNone;  // kNone if it stays on its segment
    ArcId arc = kNone;
    bool stands = false;
  };

  double length_of(ArcId road) const {
    if (lengths_) return lengths_->scale.value((*lengths_)[road]);
    const double metres = Course(graph_, segment_of(graph_, road)).metres();
    return std::isnan(metres) ? kEarthRadius : metres;  // too far for any way
  }

  bool list_candidates(uint32_t fix) {
    candidates_.clear();
    for (const Snap& spot :
         view_.file().segments.near(trace_.fixes[fix], snap_options_, kMaxSegments)) {
      weighted_.for_each_arc_at(spot.site, kForward, [&](ArcId arc) {
        if (!weighted_.is_open(arc, spot.site, spot.site)) return;
        const double length = length_of(arc), share = spot.site.fraction;
        const bool is_rising = rises_on(graph_, arc, spot.site);
        candidates_.push_back({spot, arc, length * (is_rising ? share : 1 - share), length, fix});
      });
    }
    return !candidates_.empty();
  }

  double emission_score(double metres) const {
    return 0.5 * std::pow(metres / trace_.accuracy_metres, 2);
  }

  // Returns whether any candidate could be reached.
  bool advance(uint32_t fix) {
    const Point here = trace_.fixes[fix];
    const double moved =
        survivors_.empty() ? INFINITY : metres_between(trace_.fixes[states_.back().fix], here);
    // The errors of close fixes are much the same.
    const bool counts = survivors_.empty() || metres_between(last_counted_, here) > noise_;
    const double weight = counts ? 1 : 0.03;
    if (counts) last_counted_ = here;
    ways_.assign(candidates_.size(), {survivors_.empty() ? 0 : INFINITY});
    if (!survivors_.empty()) find_ways(fix, 0.7 * trace_.accuracy_metres + 0.05 * moved, weight);

    std::vector<Survivor> next;
    for (size_t i = 0; i < candidates_.size(); ++i) {
      if (std::isinf(ways_[i].score)) continue;
      next.push_back(
          {uint32_t(i), ways_[i].score + weight * emission_score(candidates_[i].spot.metres), 0});
    }
    const size_t fresh = next.size();
    for (const auto [state, score, age] : survivors_) {
      if (age < kMaxDropped || !fresh)
        next.push_back({state, score + kDropScore * std::max(weight, 0.3), age + 1});
    }
    const double worst = std::ranges::min(next, {}, &Survivor::score).score + kBeam;
    survivors_.clear();
    bool has_advanced = false;
    for (size_t i = 0; i < next.size(); ++i) {
      // A state that dropped this fix is of use only while those that took it are poor.
      if (next[i].score > worst - (i < fresh ? 0 : kBeam - 2)) continue;
      if (i < fresh) {
        next[i].state = keep(next[i].state, next[i].score);
        has_advanced = true;
      }
      survivors_.push_back(next[i]);
    }
    budget_.check_memory(2.0 *
                         double(states_.size() * sizeof(State) + arcs_.size() * sizeof(ArcId)));
    return has_advanced;
  }

  uint32_t keep(uint32_t candidate, double score) {
    const Way& way = ways_[candidate];
    State state = candidates_[candidate];
    state.score = score;
    state.before = way.source;
    state.first_arc = uint32_t(arcs_.size());
    if (way.stands) {
      const State& source = states_[way.source];
      state.spot = source.spot;
      state.arc = source.arc;
      state.along = source.along;
    } else if (way.tail != kNone) {
      state.arc = way.arc;
      arcs_.push_back(way.arc);
      for (VertexId at = way.tail; search_->parent(at) != kNone; at = search_->parent(at))
        arcs_.push_back(ArcId(search_->via(at)));
      arcs_.push_back(states_[way.source].arc);
      std::reverse(arcs_.begin() + state.first_arc, arcs_.end());
    } else if (way.source != kNone) {
      arcs_.push_back(way.arc);
      if (graph_.original(way.arc) == state.arc) state.arc = way.arc;
    }
    state.arc_count = uint32_t(arcs_.size()) - state.first_arc;
    states_.push_back(state);
    return uint32_t(states_.size() - 1);
  }

  bool is_too_fast(uint32_t from_fix, uint32_t to_fix, double metres) const {
    if (trace_.seconds.empty()) return false;
    const double seconds = trace_.seconds[to_fix] - trace_.seconds[from_fix] + 1;
    return metres > kFastest * seconds + 2 * snap_options_.radius;
  }

  // `scale` is the length by which a way may differ from the straight line for a score of 1.
  void find_ways(uint32_t fix, double scale, double weight) {
    const Point here = trace_.fixes[fix];
    const double least = std::ranges::min(survivors_, {}, &Survivor::score).score;
    std::vector<double> straight;  // from the fix of each survivor
    for (const Survivor& survivor : survivors_)
      straight.push_back(metres_between(trace_.fixes[states_[survivor.state].fix], here));
    const double furthest = std::ranges::max(straight);
    double best = INFINITY;
    const auto offer = [&](size_t candidate, size_t source, double metres, Way way) {
      way.source = survivors_[source].state;
      if (is_too_fast(states_[way.source].fix, fix, metres)) return;
      const double excess = metres - straight[source];
      way.score += survivors_[source].score + std::max({0.0, excess, -excess - noise_}) / scale;
      if (way.score >= ways_[candidate].score) return;
      ways_[candidate] = way;
      best =
          std::min(best, way.score + weight * emission_score(candidates_[candidate].spot.metres));
    };
    // A label is the length from a source, plus what that source is worse than the best.
    const auto penalty = [&](size_t source) {
      return (survivors_[source].score - least) * scale + furthest - straight[source];
    };
    const auto reach = [&](VertexId vertex, double label, VertexId parent, uint32_t via) {
      if (!search_->improve(vertex, Distance(label * kUnitsInAMetre), parent, via)) return;
      const Point point = graph_.points[graph_.node_of(vertex)];
      const double rest = furthest > 200 && point.is_known()
                              ? metres_between(point, here) - snap_options_.radius
                              : 0;
      search_->enqueue(vertex, Distance((label + std::max(0.0, rest)) * kUnitsInAMetre));
    };
    search_->clear();
    for (uint32_t source = 0; source < survivors_.size(); ++source) {
      const State& from = states_[survivors_[source].state];
      for (size_t i = 0; i < candidates_.size(); ++i) {
        if (candidates_[i].spot.site.segment() == from.spot.site.segment())
          stay_on_segment(from, candidates_[i], scale,
                          [&](double metres, Way way) { offer(i, source, metres, way); });
      }
      if (weighted_.is_open(from.arc, from.spot.site, kForward))
        reach(graph_.onward(graph_.head[from.arc]), penalty(source) + from.length - from.along,
              kNone, source);
    }
    const double longest = 3 * furthest + 4 * snap_options_.radius;
    while (double(search_->frontier()) / kUnitsInAMetre <
           std::min(longest, (best + kBeam / 2 - least) * scale + furthest)) {
      poll_(4);
      const VertexId vertex = search_->settle(), parent = search_->parent(vertex);
      const double label = double(search_->distance(vertex)) / kUnitsInAMetre;
      const uint32_t source = parent == kNone ? search_->via(vertex) : (*sources_)[parent];
      sources_->again(vertex) = source;
      const ArcId came =
          parent == kNone ? states_[survivors_[source].state].arc : ArcId(search_->via(vertex));
      const NodeId behind = graph_.tail_node(came);
      for (const ArcId arc : graph_.arcs_from(vertex)) {
        if (!weighted_.allows_class_of(arc)) continue;
        const ArcId road = graph_.original(arc);
        const double onto = label + kTurningRoundMetres * (graph_.head_node(arc) == behind);
        for (size_t i = 0; i < candidates_.size(); ++i) {
          const State& to = candidates_[i];
          if (to.arc == road && weighted_.is_open(arc, to.spot.site, kBackward))
            offer(i, source, onto + to.along - penalty(source), {0, kNone, vertex, arc});
        }
        if (weighted_.allows(arc) && !search_->is_settled(graph_.head[arc]))
          reach(graph_.head[arc], onto + length_of(road), vertex, arc);
      }
    }
  }

  // By going on, by standing still while the fix drifts back, or by turning round.
  void stay_on_segment(const State& from, const State& to, double scale, auto&& offer) const {
    const Site &one = from.spot.site, &other = to.spot.site;
    if (graph_.original(from.arc) == to.arc) {
      const double metres = to.along - from.along;
      if (metres <= 0)
        return offer(0, Way{std::max(0.0, -metres - noise_) / scale, kNone, kNone, kNone, true});
      if (weighted_.is_open(from.arc, one, other)) offer(metres, Way{0, kNone, kNone, from.arc});
    } else if (graph_.tail_node(from.arc) != graph_.tail_node(to.arc)) {
      const double metres = to.along - (to.length - from.along);
      const ArcId arc = metres > 0 ? to.arc : from.arc;
      if (weighted_.is_open(arc, one, other))
        offer(std::abs(metres), Way{2 * kTurningRoundMetres / scale, kNone, kNone, arc});
    }
  }

  // An end at the very end of a road is the junction, and needs none of that road.
  void trim(Leg& leg, Direction end) const {
    Site& site = end == kForward ? leg.from : leg.to;
    if (leg.arcs.empty() || (site.fraction > 0 && site.fraction < 1)) return;
    const Site junction{site.fraction == 0 ? site.node : site.other};
    const ArcId arc = end == kForward ? leg.arcs.front() : leg.arcs.back();
    if (graph_.node_of(graph_.end_of(arc, end)) == junction.node) {
      if (leg.arcs.size() == 1) return;
      leg.arcs.erase(end == kForward ? leg.arcs.begin() : leg.arcs.end() - 1);
    }
    site = junction;
  }

  void add_route(const State& last, bool has_leg_per_fix) {
    std::vector<const State*> chain = {&last};
    while (chain.back()->before != kNone) chain.push_back(&states_[chain.back()->before]);
    if (chain.size() < 2) return;
    std::ranges::reverse(chain);
    Route route;
    for (size_t i = 0; i < chain.size(); ++i) {
      const State& state = *chain[i];
      found_.landings[state.fix] = {uint32_t(found_.routes.size()), state.spot.position,
                                    metres_between(state.spot.position, trace_.fixes[state.fix])};
      if (i == 0) continue;
      auto arcs = Span<ArcId>(arcs_).subspan(state.first_arc, state.arc_count);
      const bool goes_on = !has_leg_per_fix && !route.empty() &&
                           (arcs.empty() || route.back().arcs.empty() ||
                            graph_.original(arcs[0]) == graph_.original(route.back().arcs.back()));
      Leg& leg = goes_on ? route.back() : route.emplace_back(Leg{chain[i - 1]->spot.site, {}, {}});
      leg.arcs.insert(leg.arcs.end(), arcs.begin() + (!arcs.empty() && !leg.arcs.empty()),
                      arcs.end());
      leg.to = state.spot.site;
    }
    trim(route.front(), kForward);
    trim(route.back(), kBackward);
    found_.routes.push_back(std::move(route));
    // A trace that errs as much as was stated scores about 1 a fix.
    const double mean = last.score / double(last.fix - chain[0]->fix + 1);
    found_.confidences.push_back((1 - 1 / double(chain.size())) / (1 + std::pow(mean / 3, 2)));
  }

  struct Sources : Sparse<uint32_t, VertexId> {};

  const View& view_;
  const WeightedGraph& weighted_ = view_.weighted();
  const Graph& graph_ = view_.graph();
  const Trace& trace_;
  const double noise_ = 3 * trace_.accuracy_metres;  // how far a fix may seem to move by itself
  Point last_counted_;
  const Cost* lengths_;
  const Budget& budget_;
  Poll poll_{budget_};
  // By an arc, or at a root by the index of its source.
  Lease<Search<VertexId>> search_{graph_.vertex_count()};
  Lease<Sources> sources_{graph_.vertex_count()};
  const SegmentIndex::SnapOptions snap_options_ =
      view_.snapping(std::clamp(6 * trace_.accuracy_metres, 50.0, 1000.0));

  std::vector<State> states_, candidates_;
  std::vector<ArcId> arcs_;
  std::vector<Survivor> survivors_;
  std::vector<Way> ways_;
  Matching found_;
};

}  // namespace

Matching match_trace(const View& view, const Trace& trace, const Cost* lengths,
                     bool has_leg_per_fix, const Budget& budget) {
  return Matcher(view, trace, lengths, budget).run(has_leg_per_fix);
}

}  // namespace byway
