#include "solvers/alternatives/single_via.hpp"

#include <bit>

namespace byway {

SingleViaPaths::SingleViaPaths(SimplePaths& paths, const Wanted& wanted, bool repairs)
    : paths_(paths),
      wanted_(wanted),
      repairs_(repairs),
      poll_(paths.budget),
      trees_{Lease<TripSearch>(paths.trip.size()), Lease<TripSearch>(paths.trip.size())},
      shared_{Lease<Lengths>(paths.trip.size()), Lease<Lengths>(paths.trip.size())},
      is_done_(paths.trip.size()),
      is_in_shortest_(paths.trip.step_count()) {
  for (const Direction side : {kForward, kBackward})
    trees_[side]->relax(paths.trip.origin(side), 0, kNone, kNone);
  is_done_->insert(paths.trip.source());
  for (const StepId step : paths.shortest->steps) {
    is_done_->insert(paths.trip.end_of(step, kForward));
    is_in_shortest_->insert(step);
  }
  enqueue({}, paths.shortest->steps);
}

std::optional<Path> SingleViaPaths::next(Distance longest) {
  const auto next_waiting = [&] { return queue_.empty() ? kInfinity : queue_.top().key; };
  while (trees_[kForward]->frontier() < std::min(next_waiting(), longest + 1)) {
    const VertexId via = settle(kForward);
    if (!is_done_->has(via)) consider(via);
  }
  if (next_waiting() > longest) return std::nullopt;
  Path path = std::move(waiting_[queue_.pop().value]);
  bytes_ -= path.steps.capacity() * sizeof(StepId);
  return path;
}

VertexId SingleViaPaths::settle(Direction direction) {
  poll_(2);
  TripSearch& tree = *trees_[direction];
  const VertexId vertex = tree.settle();
  if (const StepId last = tree.via(vertex); last != kNone) {
    shared_[direction]->touch(vertex) = (*shared_[direction])[tree.parent(vertex)] +
                                        (is_in_shortest_->has(last) ? paths_.trip.weight(last) : 0);
  }
  paths_.for_each_step(vertex, direction, [&](StepId step, VertexId next) {
    const Distance to_next = tree.distance(vertex) + paths_.trip.weight(step);
    if (!tree.improve(next, to_next, vertex, step)) return;
    if (paths_.least(direction, next) < kInfinity)
      tree.enqueue(next, to_next + paths_.least(direction, next));
  });
  return vertex;
}

std::vector<StepId> SingleViaPaths::tree_path(Direction direction, VertexId vertex) const {
  const TripSearch& tree = *trees_[direction];
  std::vector<StepId> steps;
  for (; tree.parent(vertex) != kNone; vertex = tree.parent(vertex))
    steps.push_back(tree.via(vertex));
  if (direction == kForward) std::ranges::reverse(steps);
  return steps;
}

void SingleViaPaths::consider(VertexId via) {
  TripSearch &forward = *trees_[kForward], &backward = *trees_[kBackward];
  while (!backward.is_settled(via) && backward.frontier() < kInfinity) settle(kBackward);
  if (!backward.is_settled(via)) return;
  if (!repairs_ &&
      (paths_.place_of(forward.parent(via)) == paths_.place_of(backward.parent(via)) ||
       wanted_.similarity(paths_.shortest->length, forward.distance(via) + backward.distance(via),
                          (*shared_[kForward])[via] + (*shared_[kBackward])[via]) >= wanted_.theta))
    return;

  // Along a stretch that is in both trees, every vertex has the same path.
  const VertexId before = forward.parent(via);
  if (is_done_->has(before) && backward.is_settled(before) &&
      backward.via(before) == forward.via(via)) {
    is_done_->insert(via);
    return;
  }
  auto there = tree_path(kForward, via), onward = tree_path(kBackward, via);
  Path whole{there};
  whole.steps.insert(whole.steps.end(), onward.begin(), onward.end());
  const bool is_simple = paths_.is_simple(whole);
  if (is_simple || !repairs_) is_done_->insert(via);
  if (is_simple) enqueue(there, onward);
  if (is_simple || !repairs_) return;

  // Keep one half, and find the shortest other half that avoids it.
  const auto new_onward = paths_.detour(via, kForward, there, {});
  const auto new_there = paths_.detour(via, kBackward, onward, {});
  const auto length = [&](const auto& half) {
    return half ? paths_.path_of(*half, 0).length : kInfinity;
  };
  if (length(new_onward) + forward.distance(via) <= length(new_there) + backward.distance(via)) {
    if (new_onward) enqueue(std::move(there), *new_onward);
  } else if (new_there) {
    enqueue(*new_there, onward);
  }
}

void SingleViaPaths::enqueue(std::vector<StepId> before, Span<StepId> after) {
  assert(!before.empty() || !after.empty());
  const size_t turning_point = before.size();
  before.insert(before.end(), after.begin(), after.end());
  Path path = paths_.path_of(std::move(before), turning_point);
  uint64_t fingerprint = 0;
  for (const StepId step : path.steps)
    fingerprint = (std::rotl(fingerprint, 29) ^ (step + 1)) * 0x9E3779B97F4A7C15;
  if (!fingerprints_.insert(fingerprint).second || (repairs_ && !paths_.is_simple(path))) return;
  paths_.budget.check_memory(
      2.0 * double(bytes_ += sizeof(Path) + path.steps.capacity() * sizeof(StepId)));
  queue_.push(path.length, uint32_t(waiting_.size()));
  waiting_.push_back(std::move(path));
}

}  // namespace byway
