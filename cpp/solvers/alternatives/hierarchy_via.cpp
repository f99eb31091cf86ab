#include "solvers/alternatives/hierarchy_via.hpp"

namespace byway {
namespace {

// The vertex at the far end of a shortcut.
VertexId far_end(const Hierarchy& hierarchy, Direction side, Origin origin) {
  const Graph& graph = hierarchy.graph;
  while (origin >= graph.arc_count()) {
    const Halves pair = hierarchy.halves_of(origin);
    origin = side == kForward ? pair.second : pair.first;
  }
  return side == kForward ? graph.head[ArcId(origin)] : graph.tail[ArcId(origin)];
}

}  // namespace

HierarchyViaPaths::HierarchyViaPaths(SimplePaths& paths, const Wanted& wanted)
    : paths_(paths),
      wanted_(wanted),
      poll_(paths.budget),
      is_done_(paths.trip.size()),
      passed_(paths.trip.size()),
      tight_steps_{Lease<Marks>(paths.trip.size()), Lease<Marks>(paths.trip.size())},
      merges_{Lease<Marks>(paths.trip.size()), Lease<Marks>(paths.trip.size())} {
  constexpr size_t kMostClimbed = 3000;  // a core can be as large as the graph
  const auto hierarchy = paths.view.hierarchy(paths.budget);
  const Lease<Marks> is_met(hierarchy->size());
  for (const Direction side : {kForward, kBackward}) {
    is_met->clear();
    paths.trip.weighted.for_each_anchor(paths.trip.sites[side], side, [&](const Anchor& anchor) {
      is_met->insert(hierarchy->rank[anchor.vertex]);
    });
    const auto& upward = hierarchy->sides[side];
    for (size_t i = 0; i < std::min(is_met->touched().size(), kMostClimbed); ++i) {
      for (const uint32_t index : upward.indexes(Rank(is_met->touched()[i]))) {
        if (!is_met->insert(upward.shortcuts[index].to)) continue;
        const Graph& graph = hierarchy->graph;
        const VertexId end = far_end(*hierarchy, side, upward.origins[index]);
        for (const VertexId via : graph.vertices_of(graph.node_of(end))) {
          if (hierarchy->rank[via] == upward.shortcuts[index].to)
            queue_.push(paths.least(kForward, via) + paths.least(kBackward, via), via);
        }
      }
    }
  }
  for (const StepId step : paths.shortest->steps) {
    is_done_->insert(paths.trip.end_of(step, kForward));
    for (const Direction side : {kForward, kBackward}) {
      const VertexId next = paths.trip.end_of(step, side);
      tight_steps_[side]->touch(paths.trip.end_of(step, opposite(side))) = step + 2;
      merges_[side]->touch(next) = next + 1;
    }
  }
}

std::optional<Path> HierarchyViaPaths::next(Distance longest) {
  while (!queue_.empty() && queue_.top().key <= longest) {
    const auto [length, via] = queue_.pop();
    if (!is_done_->insert(via)) continue;
    if (auto path = through(via, length)) return path;
  }
  return std::nullopt;
}

// With exact distances, the way to either end needs no search.
StepId HierarchyViaPaths::tight_step(VertexId vertex, Direction direction) {
  Marks& known = *tight_steps_[direction];
  if (!known.has(vertex)) {
    StepId tight = kNone;
    const Distance left = paths_.least(direction, vertex);
    paths_.for_each_step(vertex, direction, [&](StepId step, VertexId next) {
      if (tight == kNone && paths_.trip.weight(step) + paths_.least(direction, next) == left)
        tight = step;
    });
    known.touch(vertex) = tight + 2;
  }
  return known[vertex] - 2;
}

std::optional<Path> HierarchyViaPaths::through(VertexId via, Distance length) {
  const TripGraph& trip = paths_.trip;
  std::array<std::vector<StepId>, 2> halves;
  std::array<VertexId, 2> tips = {via, via};
  passed_->clear();
  passed_->insert(paths_.junction_of(via));

  // Both halves grow together, since a path that turns back on itself mostly does so at once.
  const auto grow_until = [&](auto&& has_arrived) {
    for (; !has_arrived(kForward) || !has_arrived(kBackward); poll_()) {
      for (const Direction side : {kForward, kBackward}) {
        if (has_arrived(side)) continue;
        const StepId step = tight_step(tips[side], side);
        if (step == kNone) return false;
        tips[side] = trip.end_of(step, side);
        if (!passed_->insert(paths_.junction_of(tips[side]))) return false;
        halves[side].push_back(step);
      }
    }
    return true;
  };

  // Most paths are too like the shortest, which shows as soon as they meet an earlier one.
  if (!grow_until([&](Direction side) { return merges_[side]->has(tips[side]); }))
    return std::nullopt;
  Distance shared = 0;
  for (const Direction side : {kForward, kBackward}) {
    const uint32_t merge = (*merges_[side])[tips[side]];
    for (const StepId step : halves[side])
      merges_[side]->touch(trip.end_of(step, opposite(side))) = merge;
    shared += paths_.least(side, VertexId(merge - 1));
  }
  if (wanted_.similarity(paths_.shortest->length, length, shared) >= wanted_.theta)
    return std::nullopt;
  if (!grow_until([&](Direction side) { return tips[side] == trip.origin(opposite(side)); }))
    return std::nullopt;
  std::vector<StepId> steps(halves[kBackward].rbegin(), halves[kBackward].rend());
  steps.insert(steps.end(), halves[kForward].begin(), halves[kForward].end());
  return Path{std::move(steps), length, halves[kBackward].size()};
}

bool has_long_plateau(SimplePaths& paths, const Path& path) {
  constexpr Distance kShareOfLength = 100;
  const TripGraph& trip = paths.trip;
  const auto is_on_plateau = [&](StepId step, Direction side) {
    const VertexId vertex = trip.end_of(step, side);
    return paths.least(kForward, vertex) + paths.least(kBackward, vertex) == path.length;
  };
  const Distance enough = path.length / kShareOfLength;
  Distance plateau = 0;
  for (size_t i = path.turning_point;
       i < path.steps.size() && plateau < enough && is_on_plateau(path.steps[i], kForward); ++i) {
    plateau += trip.weight(path.steps[i]);
  }
  for (size_t i = path.turning_point;
       i-- > 0 && plateau < enough && is_on_plateau(path.steps[i], kBackward);) {
    plateau += trip.weight(path.steps[i]);
  }
  return plateau >= enough;
}

}  // namespace byway
