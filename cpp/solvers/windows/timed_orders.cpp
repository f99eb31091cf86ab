// Dynamic programming over the sets of stops, with the earliest moment for each set and last site.
// Source: Dumas, Desrosiers, Gélinas and Solomon, "An Optimal Algorithm for the Traveling Salesman
// Problem with Time Windows". A state is pruned once a required stop is out of reach from it, or
// the best route cannot be beaten. Each pass is a beam search, wider than the last. A pass that
// drops no state that mattered is a proof.
#include "base/flat_map.hpp"
#include "base/path_tree.hpp"
#include "solvers/windows/completion_bound.hpp"
#include "solvers/windows/methods.hpp"

namespace byway {
namespace {

class Orders {
 public:
  Orders(TimedLegs& legs, const Budget& budget, TimedPlan& best)
      : legs_(legs),
        problem_(legs.problem),
        completion_(legs, budget),
        budget_(budget),
        best_(best),
        all_(problem_.stop_count() == 64 ? UINT64_MAX : (uint64_t{1} << problem_.stop_count()) - 1),
        earlier_(Precedence::masks(problem_.precedence.earlier)) {}

  // Returns the least bound of the states that it dropped.
  Moment pass(size_t width) {
    Moment dropped = kInfinity;
    work_ = 0;
    tree_ = {};
    std::vector<Label> layer = {{0, problem_.clock.departure, 0, 0, 0, kNone}};
    while (!layer.empty()) {
      if (layer.size() > width) {
        std::ranges::nth_element(layer, layer.begin() + width, {}, [](const Label& label) {
          return std::tuple(-label.prize_in_sight, label.bound, label.left_at);
        });
        for (const Label& label : std::span(layer).subspan(width))
          dropped = std::min(dropped, label.bound);
        layer.resize(width);
      }
      std::ranges::sort(layer, {}, &Label::left_at);
      layer = extend(layer);
    }
    return dropped;
  }

  double work() const { return double(work_); }

 private:
  struct Label {
    uint64_t made;
    Moment left_at, bound;
    float prize_in_sight;
    uint32_t site, before;  // the second is in `tree_`
  };

  // Returns whether it can still lead to a better route.
  bool judge(Label& label) const {
    const uint64_t left = all_ & ~label.made;
    if (!problem_.is_orienteering) {
      const Moment enough = std::min(best_.cost, problem_.cost_limit + 1);
      label.bound = completion_.end(left, label.site, label.left_at, enough);
      return label.bound < kInfinity;
    }
    const double prize =
        problem_.prize_of(label.made | completion_.within_reach(left, label.site, label.left_at));
    label.prize_in_sight = float(prize + problem_.prize_of(label.made));
    label.bound = label.left_at + completion_.to_end(label.site);
    return label.bound <= problem_.cost_limit && best_.is_beaten_by(prize, label.bound);
  }

  void finish(const Label& label, uint32_t path) {
    const uint32_t end = legs_.flat.end();
    const double prize = problem_.prize_of(label.made);
    const auto is_better = [&](Moment then) {
      return then <= problem_.cost_limit && best_.is_beaten_by(prize, then);
    };
    if (!is_better(label.left_at + legs_.least(label.site, end))) return;
    const Moment ended = legs_.arrive(label.site, end, label.left_at);
    if (!is_better(ended)) return;
    best_.keep_better({tree_.path(path), ended, 0, prize, ended});
  }

  std::vector<Label> extend(Span<Label> layer) {
    // A state that has failed keeps its moment, which spares judging any later way to it.
    struct Known {
      Moment left_at = kInfinity;
      uint32_t index = kNone;
    };
    std::vector<Label> next;
    FlatMap<Known> states({});
    for (const Label& from : layer) {
      const uint32_t path = tree_.add(from.before, legs_.flat.choices[from.site]);
      budget_.check_memory(
          1.5 * states.bytes() +
          double(sizeof(Label) * (2 * next.size() + layer.size()) + tree_.bytes()));
      if (problem_.is_orienteering || from.made == all_) finish(from, path);
      for (uint64_t left = all_ & ~from.made; left; left &= left - 1) {
        const auto stop = uint32_t(std::countr_zero(left));
        if (earlier_[stop] & ~from.made) continue;
        for (const uint32_t site : legs_.flat.of_stop(stop)) {
          poll_(4);
          ++work_;
          const Moment hoped = legs_.leave(site, from.left_at + legs_.least(from.site, site));
          Label label{from.made | uint64_t{1} << stop, hoped, 0, 0, site, path};
          if (hoped >= kInfinity) continue;
          Known& known = states(label.made, site);
          if (hoped >= known.left_at) continue;
          const bool is_promising = judge(label);
          if (is_promising)
            label.left_at = legs_.leave(site, legs_.arrive(from.site, site, from.left_at));
          if (label.left_at >= known.left_at) continue;
          known.left_at = label.left_at;
          if (!is_promising || (label.left_at != hoped && !judge(label))) continue;
          if (known.index == kNone) {
            known.index = uint32_t(next.size());
            next.emplace_back();
          }
          next[known.index] = label;
        }
      }
    }
    return next;
  }

  TimedLegs& legs_;
  const TimeWindowProblem& problem_;
  const CompletionBound completion_;
  const Budget& budget_;
  Poll poll_{budget_};
  TimedPlan& best_;
  const uint64_t all_;
  const std::vector<uint64_t> earlier_;
  PathTree<Choice> tree_;
  size_t work_ = 0;
};

}  // namespace

TimedPlan timed_orders(const TimeWindowProblem& problem, double effort, double max_work,
                       const Budget& budget) {
  constexpr size_t kGrowth = 6;
  constexpr double kWorkOfASearch = 2000;
  TimedLegs legs(problem, {}, budget);
  TimedPlan best;
  const auto prove = [&](Moment bound) {
    if (problem.is_orienteering) {
      const bool has_all = !best.is_beaten_by(problem.prize_of(UINT64_MAX), legs.bound_of_others);
      best.is_proven = bound >= kInfinity && has_all;
      return;
    }
    best.lower_bound = std::min(
        best.cost, std::max({best.lower_bound, legs.bound, std::min(bound, legs.bound_of_others)}));
    best.is_proven = best.lower_bound == best.cost;
  };
  if (legs.bound >= kInfinity) {
    prove(0);
    return best;
  }
  const auto search = [&] {
    const Moment plain_bound = problem.is_orienteering ? 0 : earliest_end(legs);
    prove(plain_bound);
    if (!best.is_proven) anneal(legs, effort, budget, best);
    prove(plain_bound);
    if (problem.stop_count() > kMaxOrderedStops) return;
    Orders orders(legs, budget, best);
    // Without any route, it goes on until it has one, or a proof that there is none.
    double next_work = 1;
    for (size_t width = 200; !best.is_proven && (next_work <= max_work || best.cost >= kInfinity);
         width *= kGrowth) {
      const size_t searches = legs.searches();
      const Moment dropped = orders.pass(width);
      prove(dropped);
      if (dropped >= kInfinity || (!problem.is_orienteering && dropped >= best.cost)) break;
      next_work = kGrowth * (orders.work() + kWorkOfASearch * double(legs.searches() - searches));
    }
  };
  finishes(search, [&] { return best.cost < kInfinity; });
  return best;
}

}  // namespace byway
