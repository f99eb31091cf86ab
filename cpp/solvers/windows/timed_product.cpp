#include "solvers/windows/timed_product.hpp"

#include <deque>

#include "base/flat_map.hpp"
#include "solvers/stops/product_search.hpp"

namespace byway {
namespace {

// The stops that are made: in a sequence their number, else their set.
using Stage = uint32_t;

class TimedProduct {
 public:
  TimedProduct(const Agenda& agenda, bool is_steered, const Budget& budget)
      : agenda_(agenda),
        weighted_(agenda.clock.weighted),
        budget_(budget),
        poll_(budget),
        traveller_(agenda.clock) {
    if (!agenda.is_sequence) {
      if (agenda.stop_count() > kMostProductStops) throw std::invalid_argument("too many stops");
      earlier_ = Precedence::masks(agenda.precedence.earlier);
    }
    for (const SiteList* stop : agenda.stops) {
      budget.check();
      by_node_.push_back(&stop->by_node());
    }
    if (agenda.end) end_anchors_ = weighted_.anchors(*agenda.end, kBackward);
    if (is_steered) prepare_guides();
  }

  TimedPlan run() {
    const Moment departure = agenda_.clock.departure;
    try {
      traveller_.within_horizons(departure, [&] {
        queue_.clear();
        visits_.clear();
        labels_ = FlatMap<Moment>(kInfinity);
        visits_.push_back({{kNone, 0}, kNone});
        leave(agenda_.start, 0, departure, 0);
        while (!queue_.empty() && is_wanted(queue_.top().key.first)) scan();
        return is_wanted(agenda_.cost_limit) ? agenda_.cost_limit : best_.cost;
      });
      best_.is_proven = true;
      best_.lower_bound = best_.cost;
    } catch (const Stopped& stopped) {
      if (stopped.cause == StopCause::kCancelled || best_.cost >= kInfinity) throw;
    }
    if (bounds_) bounds_->count_steps(steps_);
    best_.missed = most_urgent(agenda_, [&](uint32_t stop) { return is_made(stop, furthest_); });
    return best_;
  }

 private:
  struct Visit {
    Choice choice;
    uint32_t before;
  };
  struct State {
    uint32_t vertex;  // kNone on leaving the site of `visit`
    Stage stage;
    uint32_t visit;  // the last one made
  };
  // What the stops that remain ask for.
  struct Prospect {
    Moment stays = 0, deadline = kInfinity;
    std::vector<uint32_t> next;
    std::vector<Guide*> guides;
  };

  void prepare_guides() {
    constexpr size_t kMostGuided = 12, kMostCandidates = 256;
    bounds_.emplace(agenda_.clock, true, budget_);
    if (agenda_.end) to_end_ = &guides_.emplace_back(*bounds_, std::span(&*agenda_.end, 1));
    by_way_of_.resize(agenda_.stop_count());
    Moment least = to_end_ ? to_end_->least(agenda_.start) : 0, stays = 0;
    Guide* then = to_end_;
    for (uint32_t stop = agenda_.stop_count(); stop-- > 0;) {
      const auto& sites = agenda_.stops[stop]->sites;
      stays += agenda_.stays[stop].duration;
      if (agenda_.is_orienteering || sites.size() > kMostCandidates || guides_.size() > kMostGuided)
        continue;
      by_way_of_[stop] = &guides_.emplace_back(*bounds_, sites, then);
      least = std::max(least, by_way_of_[stop]->least(agenda_.start));
      if (agenda_.is_sequence) then = by_way_of_[stop];
    }
    bounds_->narrow_to(agenda_.clock.departure, least + std::min(stays, kWeek));
  }

  bool is_made(uint32_t stop, Stage stage) const {
    return agenda_.is_sequence ? stop < stage : stage >> stop & 1;
  }

  uint32_t count_made(Stage stage) const {
    return agenda_.is_sequence ? stage : std::popcount(stage);
  }

  const Prospect& prospect(Stage stage) {
    if (prospect_ && stage == prospect_stage_) return *prospect_;
    const auto [entry, is_new] = prospects_.try_emplace(stage);
    Prospect& found = entry->second;
    prospect_ = &found;
    prospect_stage_ = stage;
    if (!is_new) return found;
    poll_(agenda_.stop_count());
    for (uint32_t stop = 0; stop < agenda_.stop_count(); ++stop) {
      if (is_made(stop, stage)) continue;
      if (agenda_.is_sequence ? stop == stage : !(earlier_[stop] & ~uint64_t{stage}))
        found.next.push_back(stop);
      if (agenda_.is_orienteering) continue;
      found.stays = std::min(found.stays + agenda_.stays[stop].duration, kLongestTrip + 1);
      found.deadline = std::min(found.deadline, agenda_.stays[stop].deadline());
      if (bounds_ && by_way_of_[stop] && (!agenda_.is_sequence || found.guides.empty()))
        found.guides.push_back(by_way_of_[stop]);
    }
    if (to_end_ && found.guides.empty()) found.guides.push_back(to_end_);
    return found;
  }

  // Whether a route that ends then could be the best.
  bool is_wanted(Moment end) const {
    return end <= agenda_.cost_limit && best_.is_beaten_by(all_prize_, end);
  }

  void reach(VertexId vertex, Stage stage, Moment now, uint32_t visit) {
    const Prospect& ahead = prospect(stage);
    if (now > ahead.deadline || now >= labels_.get(stage, vertex)) return;
    Moment key = now + ahead.stays;
    for (Guide* guide : ahead.guides)
      key = std::max(key, guide->arrival(vertex, now + ahead.stays));
    if (!is_wanted(key)) return;
    labels_(stage, vertex) = now;
    queue_.push({key, now}, {vertex, stage, visit});
  }

  static uint64_t key_of(Stage stage, Choice choice) {
    return uint64_t(choice.stop + 1) << 32 | stage;
  }

  void arrive(Choice choice, Stage stage, Moment now, uint32_t visit) {
    const Moment left = agenda_.stays[choice.stop].leave(choice.candidate, now);
    stage += agenda_.is_sequence ? 1 : 1u << choice.stop;
    if (!is_wanted(left) || left >= labels_.get(key_of(stage, choice), choice.candidate)) return;
    labels_(key_of(stage, choice), choice.candidate) = left;
    visits_.push_back({choice, visit});
    queue_.push({left, left}, {kNone, stage, uint32_t(visits_.size() - 1)});
    if (count_made(stage) > count_made(furthest_)) furthest_ = stage;
  }

  bool may_end(Stage stage) { return agenda_.is_orienteering || prospect(stage).next.empty(); }

  void finish(Stage stage, Moment now, uint32_t visit) {
    const double prize = agenda_.prize_of(stage);
    if (now > agenda_.cost_limit || !best_.is_beaten_by(prize, now)) return;
    best_.visits.clear();
    best_.cost = now;
    best_.prize = prize;
    for (; visit; visit = visits_[visit].before) best_.visits.push_back(visits_[visit].choice);
    std::ranges::reverse(best_.visits);
  }

  // Calls near(choice) for the candidates that may be next, and are at the node or beside it.
  void for_each_near(NodeId node, Stage stage, auto&& near) {
    for (const uint32_t stop : prospect(stage).next) {
      by_node_[stop]->for_each(node, [&](uint32_t candidate) {
        poll_();
        near(Choice{stop, candidate});
      });
    }
  }

  void leave(const Site& site, Stage stage, Moment now, uint32_t visit) {
    weighted_.for_each_anchor(site, kForward, [&](const Anchor& at) {
      reach(at.vertex, stage, traveller_.from_site(at, now), visit);
    });
    for (const NodeId node : {site.node, site.other}) {
      if (node == kNone) continue;
      for_each_near(node, stage, [&](Choice choice) {
        arrive(choice, stage, traveller_.join(site, agenda_.site_of(choice), now).distance, visit);
      });
    }
    if (may_end(stage))
      finish(stage, agenda_.end ? traveller_.join(site, *agenda_.end, now).distance : now, visit);
  }

  void scan() {
    poll_(4);
    ++steps_;
    budget_.check_memory(
        1.5 * labels_.bytes() +
        double(2 * queue_.bytes() + 200 * prospects_.size() + 2 * sizeof(Visit) * visits_.size()));
    const auto entry = queue_.pop();
    const Moment now = entry.key.second;
    const Stage stage = entry.value.stage;
    const uint32_t visit = entry.value.visit;
    if (entry.value.vertex == kNone) {
      const Choice choice = visits_[visit].choice;
      if (now == labels_.get(key_of(stage, choice), choice.candidate))
        leave(agenda_.site_of(choice), stage, now, visit);
      return;
    }
    const VertexId vertex(entry.value.vertex);
    if (now != labels_.get(stage, vertex)) return;
    for_each_near(weighted_.graph.node_of(vertex), stage, [&](Choice choice) {
      weighted_.for_each_anchor(agenda_.site_of(choice), kBackward, [&](const Anchor& at) {
        if (at.vertex == vertex) arrive(choice, stage, traveller_.to_site(at, now), visit);
      });
    });
    for (const Anchor& at : end_anchors_) {
      if (at.vertex == vertex && may_end(stage)) finish(stage, traveller_.to_site(at, now), visit);
    }
    weighted_.for_each_arc(vertex, kForward, [&](ArcId arc, VertexId next) {
      reach(next, stage, traveller_.cross(arc, now), visit);
    });
  }

  const Agenda& agenda_;
  const WeightedGraph& weighted_;
  const Budget& budget_;
  Poll poll_;
  Traveller traveller_;
  const double all_prize_ = agenda_.prize_of(UINT64_MAX);
  std::vector<uint64_t> earlier_;
  std::vector<const SiteList::ByNode*> by_node_;
  std::vector<Anchor> end_anchors_;

  std::optional<Bounds> bounds_;
  std::deque<Guide> guides_;
  Guide* to_end_ = nullptr;
  std::vector<Guide*> by_way_of_;  // of each stop; may be null
  std::unordered_map<Stage, Prospect> prospects_;
  Prospect* prospect_ = nullptr;
  Stage prospect_stage_ = 0, furthest_ = 0;

  FlatMap<Moment> labels_{kInfinity};
  Heap<std::pair<Moment, Moment>, State> queue_;
  std::vector<Visit> visits_;
  size_t steps_ = 0;
  TimedPlan best_;
};

}  // namespace

TimedPlan timed_product(const Agenda& agenda, bool is_steered, const Budget& budget) {
  return TimedProduct(agenda, is_steered, budget).run();
}

}  // namespace byway
