// Stops in the best order, by level sweeping (Rice, 6.4.2 and 7.6.2).
//
// A *stage* is a set of stops that have been made, and a level holds the stages of one size. Each
// sweep carries as many stages as a row has lanes, from all candidates to all candidates. Costs are
// kept at the candidates only, so memory is the number of stages times that of candidates.
#include <bit>
#include <map>

#include "ch/query/rphast.hpp"
#include "solvers/stops/methods.hpp"
#include "solvers/stops/retrace.hpp"

namespace byway {
namespace {

template <class Lane>
class LevelSweep {
 public:
  LevelSweep(const Errands& errands, const Hierarchy& hierarchy, const FlatSites& flat,
             const Budget& budget)
      : errands_(errands), hierarchy_(hierarchy), flat_(flat), budget_(budget) {}

  bool run(size_t beam, Plan& best) {
    bool is_exact = true;
    finish_ = {{}, best.cost, 0, best.prize};
    levels_.emplace_back();
    departures_of(levels_[0], 0)[0] = 0;
    while (!levels_.back().empty()) {
      Level next;
      std::vector<const Stage*> block;
      for (const Stage& stage : levels_.back()) {
        block.push_back(&stage);
        if (block.size() == Row<Lane>::kLanes) advance(std::exchange(block, {}), next);
      }
      if (!block.empty()) advance(block, next);
      if (next.size() > beam) is_exact = false, narrow(next, beam);
      levels_.push_back(std::move(next));
      if (finish_stage_) best.keep_better(retraced());
    }
    return is_exact;
  }

 private:
  // For each stage, the least cost at each site that can be its last.
  using Level = std::map<uint64_t, std::vector<Lane>>;
  using Stage = typename Level::value_type;

  std::vector<Lane>& departures_of(Level& level, uint64_t made) {
    const auto [stage, is_new] = level.try_emplace(made, flat_.end(), kInfinityAs<Lane>);
    if (is_new)
      budget_.check_memory(double(++stage_count_) * double(flat_.end() * sizeof(Lane) + 64));
    return stage->second;
  }

  void advance(const std::vector<const Stage*>& block, Level& next) {
    assert(block.size() <= Row<Lane>::kLanes);
    for (uint32_t site = 0; site < flat_.end(); ++site) {
      for (size_t lane = 0; lane < block.size(); ++lane)
        seeds_[site][lane] = block[lane]->second[site];
    }
    sweep_.run(0, seeds_, arrivals_.data(), scratch_);
    for (size_t lane = 0; lane < block.size(); ++lane) {
      const auto& [made, departures] = *block[lane];
      consider_finishing(made,
                         errands_.end ? arrivals_.back()[lane] : std::ranges::min(departures));
      const Distance too_costly = errands_.is_orienteering ? errands_.cost_limit + 1 : finish_.cost;
      for (uint32_t stop = 0; stop < errands_.stop_count(); ++stop) {
        if (made >> stop & 1 || earlier_[stop] & ~made) continue;
        Lane* onward = nullptr;
        for (const uint32_t site : flat_.of_stop(stop)) {
          if (from_lane(arrivals_[site][lane]) >= too_costly) continue;
          if (!onward) onward = departures_of(next, made | uint64_t{1} << stop).data();
          onward[site] = arrivals_[site][lane];
        }
      }
    }
  }

  void consider_finishing(uint64_t made, Lane at_end) {
    const Distance cost = from_lane(at_end);
    const bool may_finish =
        errands_.is_orienteering || uint32_t(std::popcount(made)) == errands_.stop_count();
    if (!may_finish || cost > errands_.cost_limit ||
        !finish_.is_beaten_by(errands_.prize_of(made), cost))
      return;
    finish_ = {{}, cost, 0, errands_.prize_of(made)};
    finish_stage_ = made;
  }

  // Keeps the stages with the most prize for their cost.
  void narrow(Level& level, size_t beam) {
    std::vector<std::pair<double, uint64_t>> ranked;
    for (const auto& [made, departures] : level) {
      ranked.emplace_back(-errands_.prize_of(made) / (double(std::ranges::min(departures)) + 1),
                          made);
    }
    std::ranges::nth_element(ranked, ranked.begin() + beam);
    for (const auto& [rank, made] : std::span(ranked).subspan(beam)) level.erase(made);
    stage_count_ -= ranked.size() - beam;
  }

  Plan retraced() {
    Plan plan = finish_;
    std::optional<Site> goal = errands_.end;
    Distance arrival = plan.cost;
    for (uint64_t made = *std::exchange(finish_stage_, std::nullopt); made != 0;) {
      const auto& departures = levels_[std::popcount(made)].at(made);
      const auto site = !goal
                            ? uint32_t(std::ranges::min_element(departures) - departures.begin())
                            : retrace(errands_.view, hierarchy_, sources_, *goal, arrival, budget_,
                                      [&](uint32_t i) { return from_lane(departures[i]); });
      plan.visits.insert(plan.visits.begin(), flat_.choices[site]);
      made ^= uint64_t{1} << flat_.choices[site].stop;
      goal = flat_.sites[site];
      arrival = departures[site];
    }
    return plan;
  }

  const Errands& errands_;
  const Hierarchy& hierarchy_;
  const FlatSites& flat_;
  const Budget& budget_;
  const Span<Site> sources_ = Span<Site>(flat_.sites).first(flat_.end());
  const Rphast<Lane> sweep_{
      errands_.view.weighted(), hierarchy_, kForward, sources_, flat_.sites, budget_};
  const std::vector<uint64_t> earlier_ = Precedence::masks(errands_.precedence.earlier);
  typename Rphast<Lane>::Scratch scratch_;
  using Rows = typename Rphast<Lane>::Rows;
  Rows seeds_ = Rows(sources_.size()), arrivals_ = Rows(flat_.sites.size());
  std::vector<Level> levels_;
  size_t stage_count_ = 0;
  Plan finish_;                           // the best way to end so far, without its visits
  std::optional<uint64_t> finish_stage_;  // its stage, until it has been retraced
};

}  // namespace

size_t count_stages(const Precedence& precedence, size_t most) {
  const size_t stops = precedence.earlier.size();
  if (stops > kMaxLessStops) return most;
  if (precedence.is_empty) return stops < 63 ? std::min(most, size_t{1} << stops) : most;
  const auto earlier = Precedence::masks(precedence.earlier);
  size_t count = 0;
  for (std::vector<uint64_t> level = {0}; !level.empty();) {
    if ((count += level.size()) >= most) return most;
    std::vector<uint64_t> next;
    for (const uint64_t made : level) {
      for (size_t stop = 0; stop < stops; ++stop) {
        if (!(made >> stop & 1) && !(earlier[stop] & ~made))
          next.push_back(made | uint64_t{1} << stop);
      }
      // A stage is listed once for each stop that can be its last.
      if (next.size() > most * 4) return most;
    }
    sort_unique(next);
    level = std::move(next);
  }
  return count;
}

bool less(const Errands& errands, const Selection& selection, size_t beam, const Budget& budget,
          Plan& best) {
  if (errands.stop_count() > kMaxLessStops) throw std::invalid_argument("too many stops");
  const auto hierarchy = errands.view.hierarchy(budget);
  const FlatSites flat(errands, selection);
  const Distance walk = errands.view.weighted().cost.longest_walk(flat.sites);
  return with_lanes(*hierarchy, errands.stop_count() + 1, walk, [&]<class Lane>() {
    // In orienteering the cost limit cuts most stages off, so their number is not known beforehand.
    if (!errands.is_orienteering) {
      constexpr size_t kMaxCounted = 1 << 17;
      const size_t most = errands.precedence.is_empty ? SIZE_MAX : kMaxCounted;
      budget.check_memory(double(count_stages(errands.precedence, most)) *
                          double(flat.end() * sizeof(Lane) + 64));
    }
    return LevelSweep<Lane>(errands, *hierarchy, flat, budget).run(beam, best);
  });
}

}  // namespace byway
