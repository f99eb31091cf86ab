#include "solvers/alternatives/k_shortest.hpp"

namespace byway {

KShortestPaths::KShortestPaths(SimplePaths& paths)
    : paths_(paths), branches_{{*paths.shortest, {}}}, passed_(paths.trip.size()) {
  queue_.push({paths.shortest->length, false}, {0, kNone});
}

std::optional<Path> KShortestPaths::next(Distance longest) {
  while (!queue_.empty() && queue_.top().key.first <= longest) {
    paths_.budget.check();
    paths_.budget.check_memory(2.0 * double(bytes()));
    const Pending pending = queue_.pop().value;
    if (pending.position != kNone) {
      search_deviation(pending);
      continue;
    }
    // A search avoids the junctions before it, but may itself pass two vertices of one. Such
    // a path is no answer, though paths that leave it before that can be.
    const Path& path = branches_[pending.branch].path;
    const size_t simple_hops = paths_.simple_prefix(path.hops);
    add_deviations(pending.branch, simple_hops);
    if (simple_hops == path.hops.size()) return path;
  }
  return std::nullopt;
}

std::vector<HopId> KShortestPaths::banned_at(const Branch& branch, size_t position) const {
  auto banned = position == branch.path.turning_point ? branch.banned : std::vector<HopId>();
  banned.push_back(branch.path.hops[position]);
  return banned;
}

void KShortestPaths::add_deviations(uint32_t index, size_t simple_hops) {
  const TripGraph& trip = paths_.trip;
  const Branch& branch = branches_[index];
  passed_->clear();
  Distance so_far = 0;
  for (uint32_t position = 0; position < branch.path.hops.size() && position <= simple_hops;
       ++position) {
    const HopId taken = branch.path.hops[position];
    const VertexId vertex = trip.end_of(taken, kBackward);
    passed_->insert(paths_.junction_of(vertex));
    Distance least = kInfinity;
    if (position >= branch.path.turning_point) {
      paths_.for_each_hop(vertex, kForward, [&](HopId hop, VertexId next) {
        if (hop == taken || passed_->has(paths_.junction_of(next)) ||
            std::ranges::count(branch.banned, hop))
          return;
        least = std::min(least, trip.weight(hop) + paths_.least(kForward, next));
      });
    }
    if (least < kInfinity)
      queue_.push({std::max(so_far + least, branch.path.length), true}, {index, position});
    so_far += trip.weight(taken);
  }
}

void KShortestPaths::search_deviation(const Pending& pending) {
  const Branch& branch = branches_[pending.branch];
  auto banned = banned_at(branch, pending.position);
  std::vector<HopId> hops(branch.path.hops.begin(), branch.path.hops.begin() + pending.position);
  const auto rest =
      paths_.detour(paths_.trip.end_of(banned.back(), kBackward), kForward, hops, banned);
  if (!rest) return;
  hops.insert(hops.end(), rest->begin(), rest->end());
  bytes_ += sizeof(Branch) + hops.capacity() * sizeof(HopId);
  branches_.push_back({paths_.path_of(std::move(hops), pending.position), std::move(banned)});
  queue_.push({branches_.back().path.length, false}, {uint32_t(branches_.size() - 1), kNone});
}

}  // namespace byway
