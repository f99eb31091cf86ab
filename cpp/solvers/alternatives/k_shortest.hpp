// Every simple path, in order of length: Yen's method with Lawler's partition, made lazy. A
// deviation waits under an exact-distance bound, and is searched for only when that bound comes up.
#pragma once

#include "solvers/alternatives/simple_paths.hpp"

namespace byway {

class KShortestPaths {
 public:
  explicit KShortestPaths(SimplePaths& paths) : paths_(paths), branches_{{*paths.shortest, {}}} {
    queue_.push({paths.shortest->length, false}, {0, kNone});
  }

  // Nothing once no path of at most `longest` is left.
  std::optional<Path> next(Distance longest) {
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

  size_t bytes() const { return bytes_ + 2 * queue_.bytes(); }

 private:
  // The shortest of the paths that share its first `turning_point` hops and go on by none of
  // `banned`.
  struct Branch {
    Path path;
    std::vector<HopId> banned;
  };

  // A branch itself (position kNone), or the paths that leave it at a position.
  struct Pending {
    uint32_t branch, position;
  };

  void add_deviations(uint32_t index, size_t simple_hops) {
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

  void search_deviation(const Pending& pending) {
    const Branch& branch = branches_[pending.branch];
    const auto at = branch.path.hops.begin() + pending.position;
    auto banned =
        pending.position == branch.path.turning_point ? branch.banned : std::vector<HopId>();
    banned.push_back(*at);
    const auto weight = [&](HopId hop) {
      return std::ranges::count(banned, hop) ? kInfinity : paths_.trip.weight(hop);
    };
    auto path = paths_.cheapest(weight, {branch.path.hops.begin(), at});
    if (!path) return;
    bytes_ += sizeof(Branch) + path->hops.capacity() * sizeof(HopId);
    branches_.push_back({std::move(*path), std::move(banned)});
    queue_.push({branches_.back().path.length, false}, {uint32_t(branches_.size() - 1), kNone});
  }

  SimplePaths& paths_;
  std::vector<Branch> branches_;
  Heap<std::pair<Distance, bool>, Pending> queue_;  // on a tie, found paths come first
  Lease<Marks> passed_{paths_.trip.size()};
  size_t bytes_ = 0;
};

}  // namespace byway
