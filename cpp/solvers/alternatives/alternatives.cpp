#include "solvers/alternatives/alternatives.hpp"

#include "solvers/alternatives/hierarchy_via.hpp"
#include "solvers/alternatives/k_shortest.hpp"
#include "solvers/alternatives/overlap_search.hpp"
#include "solvers/alternatives/selection.hpp"
#include "solvers/alternatives/single_via.hpp"

namespace byway {
namespace {

using Rule = PathSelection::Rule;

Distance collective_length(Span<Path> set) {
  Distance length = 0;
  for (const Path& path : set) length += path.length;
  return length;
}

// Runs the work until it is done, or its share of the budget is spent. Returns whether it is done.
template <class Work>
bool within_share(Budget& budget, double share, Work&& work) {
  const Budget whole = std::exchange(budget, budget.share(share));
  const bool is_done = finishes(work, [] { return true; });
  budget = whole;
  return is_done;
}

void offer_single_via(SimplePaths& paths, PathSelection& selection) {
  SingleViaPaths source(paths, true);
  while (const auto path = selection.next_from(source)) {
    const size_t size = selection.size();
    selection.offer(*path);
    if (selection.rule() == Rule::kGreedy && selection.size() > size) source.differ_from(*path);
  }
}

// KSP-greedy. It lists paths by length for as long as most are accepted, as at a theta near 1, and
// then searches for each next one directly.
void offer_shortest_dissimilar(SimplePaths& paths, PathSelection& selection) {
  constexpr size_t kRefusalsPerPath = 10;
  KShortestPaths source(paths);
  const auto list_while = [&](auto&& is_worthwhile) {
    while (is_worthwhile()) {
      const auto path = selection.next_from(source);
      if (!path) return false;
      selection.offer(*path);
    }
    return true;
  };
  const auto is_too_many = [&] { return selection.size() > kMaxOthers; };
  const auto are_taken = [&] {
    return is_too_many() || selection.offered() <= kRefusalsPerPath * selection.size();
  };
  if (!list_while(are_taken)) return;
  while (!selection.is_full() && !is_too_many()) {
    const auto taken = selection.paths();
    const auto path = shortest_dissimilar(paths, taken, taken.back().length,
                                          paths.wanted.longest(paths.shortest->length));
    if (path) selection.offer(*path);
    if (selection.size() == taken.size()) return;
  }
  list_while([] { return true; });
}

// The penalty method: each round raises the cost of the hops used so far, and searches again.
void offer_penalised(SimplePaths& paths, PathSelection& selection, size_t rounds) {
  std::unordered_map<HopId, uint32_t> uses;
  auto last = selection.paths();
  for (; rounds > 0 && !selection.is_full(); --rounds) {
    for (const Path& path : last) {
      for (const HopId hop : path.hops) ++uses[paths.segment_of(hop)];
    }
    const auto path = paths.cheapest([&](HopId hop) {
      const auto used = uses.find(paths.segment_of(hop));
      const Distance times = used == uses.end() ? 0 : std::min(used->second, 60u);
      return paths.trip.weight(hop) * (4 + times * times) / 4;
    });
    if (!path) return;
    if (path->length < selection.useless_from() && paths.is_simple(*path)) selection.offer(*path);
    last = selection.paths();
    last.push_back(*path);
  }
}

// The default. Each stage is slower than the last, or gives routes that are less natural, and runs
// only if routes are still missing.
void offer_natural_routes(SimplePaths& paths, PathSelection& selection) {
  constexpr size_t kFewHops = 60, kMaxSingleVia = 2000, kPenaltyRounds = 12;
  const auto stretched = [&](double by) { return Distance(double(paths.shortest->length) * by); };
  // Routes that may share little have to stray further.
  const double natural_stretch = std::max(1.25, 2.25 - 2 * paths.wanted.theta);
  std::vector<Path> dips;  // paths with a short plateau, kept in case nothing better is found
  const auto offer_plateaus = [&](auto& source, Distance longest) {
    for (size_t count = 0; count < kMaxSingleVia; ++count) {
      auto path = selection.next_from(source, longest);
      if (!path) return;
      if (has_long_plateau(paths, *path)) {
        selection.offer(*path);
      } else {
        dips.push_back(std::move(*path));
      }
    }
  };

  selection.offer(*paths.best);
  if (!selection.is_full() && paths.shortest->hops.size() > kFewHops) {
    HierarchyViaPaths important(paths);
    offer_plateaus(important, stretched(natural_stretch));
  }
  if (selection.is_full()) return;
  SingleViaPaths all(paths, false);
  all.differ_from(*paths.best);
  offer_plateaus(all, stretched(2.5));
  if (selection.is_full()) return;
  for (const Path& path : dips) selection.offer(path);
  offer_penalised(paths, selection, kPenaltyRounds + 2 * selection.missing());
}

// The last resort of the default, which on a small graph also proves that no more routes exist.
bool offer_shortest(SimplePaths& paths, PathSelection& selection) {
  constexpr size_t kMaxPaths = 300, kMaxToProve = 6;
  KShortestPaths source(paths);
  PathSelection any_set(paths, Rule::kBest);
  const bool may_prove = selection.size() <= kMaxToProve;
  for (size_t count = 0; count < kMaxPaths + 3 * paths.wanted.k && !selection.is_full(); ++count) {
    const auto path = selection.next_from(source);
    if (!path) return may_prove && any_set.size() <= selection.size();
    selection.offer(*path);
    if (may_prove && any_set.size() <= kMaxToProve + 1) any_set.offer(*path);
  }
  return false;
}

// Returns whether it is proven that no larger set exists.
bool offer_default(SimplePaths& paths, PathSelection& selection) {
  offer_natural_routes(paths, selection);
  return !selection.is_full() && offer_shortest(paths, selection);
}

Rule default_rule(const SimplePaths& paths) {
  constexpr size_t kMaxForBestSet = 5;
  return paths.wanted.k > kMaxForBestSet ? Rule::kGreedy : Rule::kBestWithFirst;
}

// Replaces each path in turn, the longest first, by the shortest that differs from the others.
void exchange_paths(SimplePaths& paths, std::vector<Path>& set) {
  for (size_t at = set.size() - 1, settled = 0; settled < set.size(); ++settled) {
    auto others = set;
    others.erase(others.begin() + at);
    const Distance least = paths.shortest->length;
    if (set[at].length > least) {
      if (auto path = shortest_dissimilar(paths, others, least, set[at].length - 1)) {
        set[at] = std::move(*path);
        settled = 0;
      }
    }
    at = (at + set.size() - 1) % set.size();
  }
}

// KSP-DML. Unless it ends at once, heuristics first find a set that bounds the search, and that is
// the answer if the time runs out.
std::vector<Path> best_of_all_paths(SimplePaths& paths, Budget& budget, Alternatives& result) {
  constexpr size_t kPathsAtFirst = 50;
  PathSelection exact(paths, Rule::kBest);
  KShortestPaths source(paths);
  Distance unseen = paths.shortest->length;
  const auto list = [&](size_t most) {
    for (; most > 0 && !result.is_optimal; --most) {
      const auto path = exact.next_from(source);
      if (path) {
        exact.offer(*path);
        unseen = path->length;
      }
      result.is_optimal = !path;
    }
  };
  std::vector<Path> chosen;
  const auto keep_better = [&](std::vector<Path> set) {
    const bool is_shorter = collective_length(set) < collective_length(chosen);
    if (set.size() > chosen.size() || (set.size() == chosen.size() && is_shorter))
      chosen = std::move(set);
  };
  const auto try_heuristic = [&](Rule rule, double share, auto&& offer) {
    PathSelection selection(paths, rule);
    within_share(budget, share, [&] { offer(paths, selection); });
    keep_better(selection.paths());
  };

  // A source that is stopped half-way cannot go on.
  if (within_share(budget, 1, [&] { list(paths.wanted.k + kPathsAtFirst); }) &&
      !result.is_optimal) {
    try_heuristic(default_rule(paths), 1, offer_default);
    try_heuristic(Rule::kBest, 0.4, offer_single_via);
    if (chosen.size() > 1 && chosen.size() <= kMaxOthers) {
      within_share(budget, 0.6, [&] { exchange_paths(paths, chosen); });
    }
    if (chosen.size() == paths.wanted.k) exact.undercut(collective_length(chosen));
    within_share(budget, 1, [&] { list(SIZE_MAX); });
  }
  keep_better(exact.paths());
  result.was_stopped = !result.is_optimal;
  result.is_exhausted = result.is_optimal && chosen.size() < paths.wanted.k;
  result.collective_bound = paths.trip.weighted.cost.scale.value(exact.lower_bound(unseen));
  std::ranges::stable_sort(chosen, {}, &Path::length);
  return chosen;
}

std::vector<Path> choose(SimplePaths& paths, AlternativesMethod method, Budget& budget,
                         Alternatives& result) {
  using enum AlternativesMethod;
  if (method == kKspDml) return best_of_all_paths(paths, budget, result);
  const Rule rule = method == kSsvpDml ? Rule::kBest : Rule::kGreedy;
  PathSelection selection(paths, method == kPlateaus ? default_rule(paths) : rule);
  result.was_stopped = !within_share(budget, 1, [&] {
    if (method == kPlateaus) {
      result.is_exhausted = offer_default(paths, selection);
    } else if (method == kKspGreedy) {
      offer_shortest_dissimilar(paths, selection);
      result.is_optimal = selection.offered() == selection.size();
      result.is_exhausted = result.is_optimal && !selection.is_full();
    } else {
      offer_single_via(paths, selection);
    }
  });
  return selection.paths();
}

}  // namespace

Alternatives find_alternatives(const View& view, const Clock* clock, const Site& start,
                               const Site& end, const Wanted& wanted, AlternativesMethod method,
                               Budget budget) {
  SimplePaths paths(clock ? clock->view : view, clock, start, end, wanted, budget);
  if (!paths.best) return {};
  Alternatives result;
  auto set = choose(paths, method, budget, result);
  if (set.empty()) set = {*paths.best};
  if (clock) std::ranges::stable_sort(set, {}, std::bind_front(&SimplePaths::true_cost, &paths));
  if (clock && clock->view.weighted().filter.is_awake()) result.is_exhausted = false;
  result.is_optimal |= wanted.k == 1 || (result.is_exhausted && set.size() == 1);
  PathPool earlier(paths);
  for (const Path& path : set) {
    result.legs.push_back(paths.trip.leg(path.hops));
    const auto row = earlier.similarities(path);
    result.similarities.insert(result.similarities.end(), row.begin(), row.end());
    earlier.add(path);
  }
  return result;
}

}  // namespace byway
