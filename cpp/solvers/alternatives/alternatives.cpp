#include "solvers/alternatives/alternatives.hpp"

#include "solvers/alternatives/hierarchy_via.hpp"
#include "solvers/alternatives/k_shortest.hpp"
#include "solvers/alternatives/single_via.hpp"

namespace byway {
namespace {

using Rule = PathSelection::Rule;

template <class Source>
void drain(Source& source, PathSelection& selection) {
  while (const auto path = selection.next_from(source)) selection.offer(*path);
}

// Makes the steps of the paths found so far dearer and dearer, and searches again.
void offer_penalised(SimplePaths& paths, PathSelection& selection, size_t rounds) {
  std::unordered_map<StepId, uint32_t> uses;
  auto last = selection.paths();
  for (; rounds > 0 && !selection.is_full(); --rounds) {
    for (const Path& path : last) {
      for (const StepId step : path.steps) ++uses[paths.segment_of(step)];
    }
    const auto path = paths.cheapest([&](StepId step) {
      const auto used = uses.find(paths.segment_of(step));
      const Distance times = used == uses.end() ? 0 : std::min(used->second, 60u);
      return paths.trip.weight(step) * (4 + times * times) / 4;
    });
    if (!path) return;
    if (path->length < selection.useless_from() && paths.is_simple(*path)) selection.offer(*path);
    last = selection.paths();
    last.push_back(*path);
  }
}

// The default. Each stage is slower than the last, or gives routes that are less natural, and runs
// only if routes are still missing.
void offer_natural_routes(SimplePaths& paths, const Wanted& wanted, PathSelection& selection) {
  constexpr size_t kFewSteps = 60, kMostSingleVia = 2000, kPenaltyRounds = 12;
  const auto stretched = [&](double by) { return Distance(double(paths.shortest->length) * by); };
  // Routes that may share little have to stray further.
  const double natural_stretch = std::max(1.25, 2.25 - 2 * wanted.theta);
  std::vector<Path> dips;
  const auto offer_plateaus = [&](auto& source, Distance longest) {
    for (size_t count = 0; count < kMostSingleVia; ++count) {
      auto path = selection.next_from(source, longest);
      if (!path) return;
      has_long_plateau(paths, *path) ? selection.offer(*path) : dips.push_back(std::move(*path));
    }
  };

  selection.offer(*paths.shortest);
  if (!selection.is_full() && paths.shortest->steps.size() > kFewSteps) {
    HierarchyViaPaths important(paths, wanted);
    offer_plateaus(important, stretched(natural_stretch));
  }
  if (selection.is_full()) return;
  SingleViaPaths all(paths, wanted, false);
  offer_plateaus(all, stretched(2.5));
  if (selection.is_full()) return;
  for (const Path& path : dips) selection.offer(path);
  offer_penalised(paths, selection, kPenaltyRounds + 2 * selection.missing());
}

// The last resort of the default, which on a small graph also proves that no more routes exist.
bool offer_shortest(SimplePaths& paths, const Wanted& wanted, PathSelection& selection) {
  constexpr size_t kMostPaths = 300, kMostToProve = 6;
  KShortestPaths source(paths);
  PathSelection any_set(paths, wanted, Rule::kBest);
  const bool may_prove = selection.size() <= kMostToProve;
  for (size_t count = 0; count < kMostPaths + 3 * wanted.k && !selection.is_full(); ++count) {
    const auto path = selection.next_from(source);
    if (!path) return may_prove && any_set.size() <= selection.size();
    selection.offer(*path);
    if (may_prove && any_set.size() <= kMostToProve + 1) any_set.offer(*path);
  }
  return false;
}

void search(SimplePaths& paths, const Wanted& wanted, AlternativesMethod method,
            PathSelection& selection, Alternatives& result) {
  using enum AlternativesMethod;
  if (method == kPlateaus) {
    offer_natural_routes(paths, wanted, selection);
    result.is_exhausted = !selection.is_full() && offer_shortest(paths, wanted, selection);
  } else if (method == kSsvpDml || method == kSsvpGreedy) {
    SingleViaPaths source(paths, wanted, true);
    drain(source, selection);
  } else {
    KShortestPaths source(paths);
    drain(source, selection);
    result.is_optimal = method == kKspDml || selection.offered() == selection.size();
    result.is_exhausted = result.is_optimal && !selection.is_full();
  }
}

}  // namespace

Alternatives find_alternatives(const View& view, const Site& start, const Site& end,
                               const Wanted& wanted, AlternativesMethod method,
                               const Budget& budget) {
  using enum AlternativesMethod;
  SimplePaths paths(view, start, end, budget);
  if (!paths.shortest) return {};
  constexpr size_t kMostForBestSet = 5;
  const bool is_greedy = method == kKspGreedy || method == kSsvpGreedy ||
                         (method == kPlateaus && wanted.k > kMostForBestSet);
  PathSelection selection(paths, wanted,
                          is_greedy             ? Rule::kGreedy
                          : method == kPlateaus ? Rule::kBestWithFirst
                                                : Rule::kBest);
  Alternatives result;
  try {
    search(paths, wanted, method, selection, result);
  } catch (const Stopped& stopped) {
    if (stopped.cause == StopCause::kCancelled) throw;
    result.was_stopped = true;
  }
  result.is_optimal |= wanted.k == 1 || (result.is_exhausted && selection.size() == 1);
  for (const Path& path : selection.size() ? selection.paths() : std::vector{*paths.shortest}) {
    result.legs.push_back(paths.trip.leg(path.steps));
  }
  result.similarities = selection.similarities();
  return result;
}

}  // namespace byway
