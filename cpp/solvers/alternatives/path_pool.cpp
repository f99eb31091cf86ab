#include "solvers/alternatives/path_pool.hpp"

namespace byway {

uint32_t PathPool::grow(uint32_t twig, HopId hop) {
  // Most hops continue a stretch that was added in one go.
  if (twig + 1 < twigs_.size() && twigs_[twig + 1].parent == twig && twigs_[twig + 1].hop == hop)
    return twig + 1;
  if (twig + 1 < twigs_.size()) {
    const auto [child, is_new] =
        children_.try_emplace(uint64_t(twig) << 32 | hop, uint32_t(twigs_.size()));
    if (!is_new) return child->second;
  }
  twigs_.push_back({twig, hop, paths_.segment_of(hop), paths_.road_weight(hop)});
  return uint32_t(twigs_.size() - 1);
}

void PathPool::add(const Path& path) {
  Entry entry{{0, 0}, path.length, paths_.roads_of(path)};
  for (size_t i = 0; i < path.turning_point; ++i)
    entry.tips[kForward] = grow(entry.tips[kForward], path.hops[i]);
  for (size_t i = path.hops.size(); i-- > path.turning_point;)
    entry.tips[kBackward] = grow(entry.tips[kBackward], path.hops[i]);
  entries_.push_back(entry);
}

Path PathPool::get(size_t index) const {
  Path path{{}, entries_[index].length};
  for (uint32_t at = entries_[index].tips[kForward]; at; at = twigs_[at].parent)
    path.hops.push_back(twigs_[at].hop);
  std::ranges::reverse(path.hops);
  path.turning_point = path.hops.size();
  for (uint32_t at = entries_[index].tips[kBackward]; at; at = twigs_[at].parent)
    path.hops.push_back(twigs_[at].hop);
  return path;
}

std::vector<double> PathPool::similarities(const Path& path) {
  in_path_->clear();
  for (const HopId hop : path.hops) in_path_->insert(paths_.segment_of(hop));
  shared_.resize(twigs_.size());
  for (size_t i = 1; i < twigs_.size(); ++i) {
    shared_[i] = shared_[twigs_[i].parent] + twigs_[i].weight * (*in_path_)[twigs_[i].segment];
  }
  std::vector<double> similarities;
  similarities.reserve(entries_.size());
  const Distance roads = paths_.roads_of(path);
  for (const Entry& other : entries_) {
    const Distance shared = shared_[other.tips[kForward]] + shared_[other.tips[kBackward]];
    similarities.push_back(wanted_.similarity(other.roads, roads, shared));
  }
  return similarities;
}

}  // namespace byway
