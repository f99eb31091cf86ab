// Stops by public transport. Leaving later never ends a journey sooner, so it is enough to know the
// earliest moment at which each spot is left, for each set of stops that have been made: a dynamic
// programme over subsets. One search from all of a set's spots extends it by every further stop.
// If a level has too many sets, those that are over first are kept, and the plan is not proven.
#include <map>

#include "solvers/journeys/methods.hpp"

namespace byway {
namespace {

constexpr size_t kMaxSearches = 25'000;

class Subsets {
 public:
  struct Choice {
    uint32_t stop, candidate;
    Spot spot;
  };
  struct Order {
    std::vector<Choice> choices;  // in real time
    Moment end = kInfinity;       // under the clock
    bool is_proven = true;
  };

  Subsets(const Transit& transit, const Clock& clock, const Outing& outing, const Budget& budget)
      : transit_(transit), clock_(clock), outing_(outing), budget_(budget) {
    const auto add = [&](uint32_t stop, uint32_t candidate, Span<Spot> own) {
      for (const Spot& spot : own) choices_.push_back({stop, candidate, spot});
    };
    add(kNone, 0, is_forward_ ? outing.start : outing.end);
    for (uint32_t stop = 0; stop < count_; ++stop) {
      first_choice_.push_back(uint32_t(choices_.size()));
      for (uint32_t i = 0; i < outing.stops[stop].size(); ++i)
        add(stop, i, outing.stops[stop].of(i));
      stays_.push_back(outing.stays[stop].under(clock));
    }
    first_choice_.push_back(uint32_t(choices_.size()));
    add(kNone, 0, is_forward_ ? outing.end : outing.start);
    first_choice_.push_back(uint32_t(choices_.size()));
    earlier_.resize(count_);
    for (const auto& [before, after] : outing.precedence)
      earlier_.at(is_forward_ ? after : before).push_back(is_forward_ ? before : after);
  }

  Order run() {
    const std::vector<Spot> spots = to_vector(choices_, &Choice::spot);
    Walks::Search there(*transit_.walks, clock_.direction, budget_);
    Walks::Search back(*transit_.walks, opposite(clock_.direction), budget_);
    near_ = to_vector(spots, std::ref(there));
    direct_ = transit_.walks_between(spots, spots, clock_.direction, budget_);
    const Egress egress({to_vector(ids_below<uint32_t>(spots.size() + 1)), spots}, back,
                        transit_.network().stops.size());
    raptor_.emplace(*transit_.service, *transit_.walks, transit_.rules(clock_.direction), egress);

    Order order;
    Level level;
    auto& first = level[std::vector<bool>(count_)];
    for (uint32_t choice = 0; choice < first_choice_[0]; ++choice) {
      first.push_back(uint32_t(labels_.size()));
      labels_.push_back({clock_.departure, choice, kNone});
    }
    for (size_t made = 0; made < count_; ++made) {
      level = next_level(level);
      order.is_proven &= keep_best(level, std::max<size_t>(kMaxSearches / count_, 1));
    }
    if (level.empty()) return order;
    const std::vector<uint32_t>& last = level.begin()->second;
    std::vector<Label> ends = to_vector(last, [&](uint32_t label) { return labels_[label]; });
    if (first_choice_[count_] < first_choice_[count_ + 1]) {
      search_from(last);
      ends = to_vector(choices_of(count_), [&](uint32_t choice) { return arrival(last, choice); });
    }
    Label at = std::ranges::min(ends, {}, &Label::moment);
    if ((order.end = at.moment) >= kInfinity) return order;
    for (;; at = labels_[at.before]) {
      if (choices_[at.choice].stop != kNone) order.choices.push_back(choices_[at.choice]);
      if (at.before == kNone) break;
    }
    if (is_forward_) std::ranges::reverse(order.choices);
    return order;
  }

 private:
  struct Label {
    Moment moment;
    uint32_t choice, before;
  };
  using Level = std::map<std::vector<bool>, std::vector<uint32_t>>;

  auto choices_of(size_t stop) const -> decltype(ids_between<uint32_t>(0, 0)) {
    return ids_between<uint32_t>(first_choice_[stop], first_choice_[stop + 1]);
  }

  void search_from(Span<uint32_t> labels) {
    budget_.check();
    raptor_->clear();
    for (const uint32_t label : labels)
      raptor_->set_out(near_[labels_[label].choice],
                       transit_.time_of(clock_, labels_[label].moment), label);
    raptor_->run(kNever);
  }

  // An open end is an open start to a backward clock, which may then begin at any stop.
  Label arrival(Span<uint32_t> from, uint32_t choice) const {
    Label best{from.empty() ? clock_.departure : kInfinity, choice, kNone};
    if (const Raptor::Arrival& by = raptor_->arrivals[choice]; by.time < kNever)
      best = {transit_.moment_of(clock_, by.time), choice, raptor_->source_of(by.ride)};
    for (const uint32_t label : from) {
      const int64_t walk = direct_[labels_[label].choice * choices_.size() + choice];
      if (walk < Transit::kNoWalk && labels_[label].moment + walk * kMilli <= best.moment)
        best = {labels_[label].moment + walk * kMilli, choice, label};
    }
    return best;
  }

  Level next_level(const Level& level) {
    Level next;
    for (const auto& [set, from] : level) {
      search_from(from);
      const auto is_made = [&set = set](uint32_t stop) { return bool(set[stop]); };
      for (uint32_t stop = 0; stop < count_; ++stop) {
        const size_t before = is_forward_ ? stop - size_t{1} : stop + 1;
        if (set[stop] || (outing_.is_sequence && before < count_ && !set[before]) ||
            !std::ranges::all_of(earlier_[stop], is_made))
          continue;
        std::vector<bool> larger = set;
        larger[stop] = true;
        for (const uint32_t choice : choices_of(stop)) {
          Label label = arrival(from, choice);
          if (label.moment > clock_.last) continue;
          label.moment = stays_[stop].leave(choices_[choice].candidate, label.moment);
          if (label.moment > clock_.last) continue;
          next[larger].push_back(uint32_t(labels_.size()));
          labels_.push_back(label);
        }
      }
      budget_.check_memory(double(direct_.size()) * 8 + double(labels_.size()) * 100);
    }
    return next;
  }

  // Whether that is all of them.
  bool keep_best(Level& level, size_t most) const {
    if (level.size() <= most) return true;
    std::vector<std::pair<Moment, Level::iterator>> ranked;
    for (auto entry = level.begin(); entry != level.end(); ++entry) {
      const auto moment_of = [&](uint32_t label) { return labels_[label].moment; };
      ranked.emplace_back(moment_of(std::ranges::min(entry->second, {}, moment_of)), entry);
    }
    std::ranges::stable_sort(ranked, {}, [](const auto& entry) { return entry.first; });
    for (const auto& [moment, entry] : std::span(ranked).subspan(most)) level.erase(entry);
    return false;
  }

  const Transit& transit_;
  const Clock& clock_;
  const Outing& outing_;
  const Budget& budget_;
  const bool is_forward_ = clock_.direction == kForward;
  const size_t count_ = outing_.stops.size();
  std::vector<Choice> choices_;  // at the search's start, at each stop, and at its end
  std::vector<uint32_t> first_choice_;
  std::vector<Stay> stays_;
  std::vector<std::vector<uint32_t>> earlier_;
  std::vector<std::vector<NearStop>> near_;
  std::vector<int64_t> direct_;
  std::optional<Raptor> raptor_;
  std::vector<Label> labels_;
};

Subsets::Order best_order(const Transit& transit, const Clock& clock, const Outing& outing,
                          const Budget& budget) {
  if (!outing.stops.empty()) return Subsets(transit, clock, outing, budget).run();
  if (clock.direction == kForward) return {{}, clock.departure};  // its journey will tell
  return {{}, transit.best(clock, clock.departure, outing.end, outing.start, true, budget)};
}

OutingPlan travel(const Transit& transit, const Clock& clock, const Outing& outing,
                  const Subsets::Order& order, const Budget& budget) {
  OutingPlan plan{{}, {}, order.is_proven};
  if (order.end >= kInfinity) return plan;
  TransitRoute route{transit.service->network, {}};
  Span<Spot> here = outing.start;
  Moment now = clock.departure;
  for (size_t i = 0; i < order.choices.size() + !outing.end.empty(); ++i) {
    const Subsets::Choice* const choice = i < order.choices.size() ? &order.choices[i] : nullptr;
    Span<Spot> there = choice ? std::span(&choice->spot, 1) : outing.end;
    if (choice && i + 1 == order.choices.size() && outing.end.empty())
      there = outing.stops[choice->stop].of(choice->candidate);
    auto front = transit.front(clock, now, here, there, true, budget);
    if (front.empty()) return plan;
    Journey& journey = route.legs.emplace_back(std::move(front.back()));
    transit.add_walks(journey, budget);
    if (!choice) break;
    const Stay& stay = outing.stays[choice->stop];
    const Moment begin = stay.begin(choice->candidate, journey.arrival);
    if (begin > clock.last) return plan;
    const bool is_unreadable = stay.hours && stay.hours->is_unreadable[choice->candidate];
    route.stays.push_back(
        {journey.arrival, begin, now = begin + stay.duration, is_unreadable, {}, {}});
    plan.visits.emplace_back(choice->stop, choice->candidate);
    here = there;
  }
  plan.route = std::move(route);
  return plan;
}

// Of the plans that leave last, the one that ends first.
OutingPlan latest_plan(const Transit& transit, const Clock& backward, const Outing& outing,
                       const Budget& budget) {
  Subsets::Order order = best_order(transit, backward, outing, budget);
  if (order.end >= kInfinity) return {{}, {}, order.is_proven};
  const Clock forward = facing(transit, backward, kForward, backward.real(order.end));
  if (order.is_proven) {
    if (auto sooner = best_order(transit, forward, outing, budget); sooner.is_proven)
      order = sooner;
  }
  return travel(transit, forward, outing, order, budget);
}

}  // namespace

OutingPlan plan_outing(const Transit& transit, const Clock& clock, const Outing& outing,
                       bool leaves_late, const Budget& budget) {
  if (clock.direction == kBackward) return latest_plan(transit, clock, outing, budget);
  OutingPlan plan =
      travel(transit, clock, outing, best_order(transit, clock, outing, budget), budget);
  if (!plan.route || !leaves_late) return plan;
  // It keeps its order of stops.
  Outing same{outing.start, outing.end, {}, {}, {}, true};
  for (const auto& [stop, candidate] : plan.visits) {
    same.stops.push_back(as_one_place(outing.stops[stop].of(candidate)));
    same.stays.push_back(outing.stays[stop].at(candidate));
  }
  const Clock backward = facing(transit, clock, kBackward, plan.route->end());
  if (auto later = latest_plan(transit, backward, same, budget).route;
      later && later->departure() > clock.departure && later->end() <= plan.route->end())
    plan.route = std::move(later);
  return plan;
}

// Each is found by a search in the clock's direction, and then drawn tight by one the other way.
// The walk all the way leaves at any time, so it is listed once, and beats each slower journey.
std::vector<Journey> successive_journeys(const Transit& transit, const Clock& clock,
                                         Span<Spot> from, Span<Spot> to, size_t count,
                                         const Budget& budget) {
  const bool is_forward = clock.direction == kForward;
  const Clock turned =
      facing(transit, clock, opposite(clock.direction), clock.real(clock.departure));
  const Clock& forward = is_forward ? clock : turned;
  const std::array ends = {from, to};
  const Span<Spot> origins = ends[!is_forward], targets = ends[is_forward];
  const int64_t walk = std::ranges::min(transit.walks_between(from, to, kForward, budget));
  std::vector<Journey> found;
  const auto add = [&](Moment leaving, bool may_walk) {
    auto front = transit.front(forward, leaving, from, to, may_walk, budget);
    if (!front.empty()) transit.add_walks(found.emplace_back(std::move(front.back())), budget);
  };
  const Moment walked = walk < Transit::kNoWalk ? clock.departure + walk * kMilli : kInfinity;
  Moment now = clock.departure, end = transit.best(clock, now, origins, targets, false, budget);
  if (walked <= end && walked < kInfinity) add(clock.real(is_forward ? now : walked), true);
  for (; end < kInfinity && found.size() < count;
       end = transit.best(clock, now += kMilli, origins, targets, false, budget)) {
    budget.check();
    const Moment back =
        transit.best(turned, turned.real(clock.real(end)), targets, origins, false, budget);
    if (back < kInfinity) now = std::max(now, clock.real(turned.real(back)));
    if (int64_t((end - now) / kMilli) < walk) add(clock.real(is_forward ? now : end), false);
  }
  return found;
}

}  // namespace byway
