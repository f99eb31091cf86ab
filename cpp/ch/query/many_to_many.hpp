// Many-to-many distances: one sweep for each row of lanes, with one source to a lane.
#pragma once

#include "base/parallel.hpp"
#include "ch/query/rphast.hpp"

namespace byway {

// Calls store(source, target, distance) for every pair, from several threads if there are many.
template <class Lane>
void sweep_all_pairs(Rphast<Lane>& sweep, size_t sources, size_t targets, auto&& store) {
  constexpr size_t kLanes = Row<Lane>::kLanes;
  constexpr size_t kSweepsWorthSkipping = 12;
  if (sources >= kSweepsWorthSkipping * kLanes) sweep.skip_private_ranks();
  struct Worker {
    typename Rphast<Lane>::Scratch scratch;
    typename Rphast<Lane>::Rows results;
  };
  typename Rphast<Lane>::Rows seeds(kLanes, Row<Lane>::infinite());
  for (size_t lane = 0; lane < kLanes; ++lane) seeds[lane][lane] = 0;

  constexpr size_t kPairsWorthThreads = 50'000;
  std::vector<Worker> workers(sources * targets < kPairsWorthThreads ? 1 : core_count());
  parallel_for(sources, kLanes, unsigned(workers.size()),
               [&](size_t first, size_t last, unsigned id) {
                 auto& [scratch, results] = workers[id];
                 results.resize(targets);
                 sweep.run(uint32_t(first), Span<Row<Lane>>(seeds).first(last - first),
                           results.data(), scratch);
                 // In tiles, so that the rows being read stay in the first-level cache.
                 for (size_t tile = 0; tile < targets; tile += 256) {
                   for (size_t source = first; source < last; ++source) {
                     for (size_t target = tile; target < std::min(targets, tile + 256); ++target) {
                       store(source, target, from_lane(results[target][source - first]));
                     }
                   }
                 }
               });
}

// Calls store(start, end, distance) for every pair, sweeping from the shorter list.
void for_each_distance(const WeightedGraph& weighted, const Hierarchy& hierarchy, Span<Site> starts,
                       Span<Site> ends, const Budget& budget, auto&& store) {
  const bool is_forward = starts.size() <= 2 * ends.size();
  const Span<Site> given = is_forward ? starts : ends, targets = is_forward ? ends : starts;
  // Sources that lie close together share most of their way up.
  auto order = to_vector(ids_below<uint32_t>(given.size()));
  std::ranges::sort(order, {}, [&](uint32_t index) { return given[index].node; });
  const auto sources = to_vector(order, [&](uint32_t index) { return given[index]; });
  const Distance walk =
      std::max(weighted.cost.longest_walk(starts), weighted.cost.longest_walk(ends));
  with_lanes(hierarchy, 1, walk, [&]<class Lane>() {
    Rphast<Lane> sweep(weighted, hierarchy, is_forward ? kForward : kBackward, sources, targets,
                       budget);
    if (is_forward) {
      sweep_all_pairs(
          sweep, sources.size(), targets.size(),
          [&](size_t start, size_t end, Distance cost) { store(order[start], end, cost); });
    } else {
      sweep_all_pairs(
          sweep, sources.size(), targets.size(),
          [&](size_t end, size_t start, Distance cost) { store(start, order[end], cost); });
    }
  });
}

}  // namespace byway
