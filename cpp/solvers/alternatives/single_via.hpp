// The simple single-via paths, in order of length. Source: Chondrogiannis, Bouros, Gamper, Leser
// and Blumenthal, "Finding k-Dissimilar Paths with Minimum Collective Length", 5.1.
//
// Where the shortest ways to and from a vertex cross, the paper keeps either one and searches for
// the other again. Half of all vertices need such a *repair*, so here it is kept short: it goes no
// further than a bound that rises in rounds, and ends where the tree's own way on is clear. A path
// is held as two tips of the trees and the few hops between them.
#pragma once

#include <deque>
#include <unordered_set>

#include "solvers/alternatives/via_tree.hpp"

namespace byway {

class SingleViaPaths {
 public:
  // Without `repairs`, a vertex is passed over if its path loops.
  SingleViaPaths(SimplePaths& paths, bool repairs) : paths_(paths), repairs_(repairs) {
    uint64_t fingerprint = 0;
    is_on_shortest_->insert(paths.trip.source());
    for (const HopId hop : paths.shortest->hops) {
      is_on_shortest_->insert(paths.trip.end_of(hop, kForward));
      fingerprint += ViaTree::fingerprint_of(hop);
    }
    fingerprints_.insert(fingerprint);
  }

  // From now on, paths that are too like this one may be left out.
  void differ_from(const Path& path) {
    constexpr size_t kMaxTaken = 8;  // each takes memory in proportion to the trees
    if (taken_.size() < kMaxTaken) taken_.push_back({{paths_, path}, {}});
  }

  // Nothing once no path of at most `longest` is left.
  std::optional<Path> next(Distance longest) {
    if (!std::exchange(has_begun_, true)) return paths_.shortest;
    while (true) {
      while (queue_.empty() && next_bound_ <= longest && next_bound_ < kInfinity)
        raise_bound(longest);
      if (queue_.empty() || queue_.top().key > longest) return std::nullopt;
      poll_();
      const Joined joined = joined_[queue_.pop().value];
      if (!differs(joined)) continue;
      Path path{{}, joined.length};
      trees_[kForward].append_hops(joined.tips[kForward], path.hops);
      path.hops.insert(path.hops.end(), middle(joined).begin(), middle(joined).end());
      path.turning_point = path.hops.size();
      trees_[kBackward].append_hops(joined.tips[kBackward], path.hops);
      // Even a shortest way can pass a junction twice.
      if (!paths_.has_turns() || paths_.is_simple(path)) return path;
    }
  }

 private:
  // A path as a way in each tree and the hops that join their tips.
  struct Joined {
    std::array<VertexId, 2> tips;
    uint32_t first_hop, last_hop;  // in `middles_`
    Distance length;
  };
  // What is known of the repair that keeps one tree's way to a vertex.
  struct Repair {
    Distance least;  // a lower bound on its length, which is exact once it is found
    uint32_t found;  // an index into `joined_`, plus one
  };
  struct Repairs : Sparse<std::array<Repair, 2>> {};
  struct Taken {
    Overlap overlap;
    std::array<std::vector<Distance>, 2> sums;
  };

  void raise_bound(Distance longest) {
    const Distance shortest = paths_.shortest->length;
    const Distance stride = std::max((bound_ - shortest) / 5, shortest / 500);
    bound_ = std::min({longest, kInfinity - 1, std::max(next_bound_, bound_ + stride)});
    for (ViaTree& tree : trees_) tree.grow(bound_);

    for (const VertexId via : Span<VertexId>(trees_[kForward].vertices()).subspan(considered_)) {
      poll_();
      if (is_on_shortest_->has(via) || !trees_[kBackward].has(via)) continue;
      if (is_simple(via)) {
        const Distance length = trees_[kForward].distance(via) + trees_[kBackward].distance(via);
        joined_.push_back({{via, via}, 0, 0, length});
        enqueue(uint32_t(joined_.size() - 1));
      } else if (repairs_) {
        unrepaired_.push_back(via);
      }
    }
    considered_ = trees_[kForward].vertices().size();
    next_bound_ = std::min(trees_[kForward].frontier(), trees_[kBackward].frontier());
    std::erase_if(unrepaired_, [&](VertexId via) { return try_repairs(via); });
    paths_.budget.check_memory(200.0 * double(joined_.size()) + 8.0 * double(middles_.size()));
  }

  bool is_simple(VertexId via) {
    ViaTree &there = trees_[kForward], &onward = trees_[kBackward];
    for (VertexId at = onward.parent(via); at != kNone && onward.distance(at) >= there.nearest(via);
         at = onward.parent(at)) {
      if (there.passes(via, at)) return false;
    }
    return true;
  }

  // Returns whether the vertex is finished: its path is in the queue, or it has none.
  bool try_repairs(VertexId via) {
    auto& known = known_->touch(via);
    for (const Direction kept : {kForward, kBackward}) {
      // A repair for a vertex is one for its parent too, so it is no shorter than the parent's.
      const VertexId parent = trees_[kept].parent(via);
      known[kept].least = std::max(known[kept].least, (*known_)[parent][kept].least);
      const Site& goal = paths_.trip.sites[opposite(kept)];
      if (goal.is_at_vertices() && !paths_.has_turns() &&
          parent == paths_.view.graph().vertices_of(goal.node).front())
        known[kept].least = kInfinity;
    }
    Distance longest = bound_;
    uint32_t found = 0;
    for (const Direction kept : {kForward, kBackward}) {
      if (!known[kept].found && known[kept].least <= longest) repair(via, kept, longest);
      // On a tie, the way there is kept.
      const bool is_shorter = found ? known[kept].least < longest : known[kept].least <= longest;
      if (known[kept].found && is_shorter) {
        found = known[kept].found;
        longest = known[kept].least;
      }
    }
    if (found) enqueue(found - 1);
    const Distance least = std::min(known[kForward].least, known[kBackward].least);
    if (!found) next_bound_ = std::min(next_bound_, least);
    return found || least >= kInfinity;
  }

  // A* away from the way that is kept, with the other tree's distances as its potential.
  void repair(VertexId via, Direction kept, Distance longest) {
    ViaTree &own = trees_[kept], &other = trees_[opposite(kept)];
    Distance beyond = kInfinity;
    search_->clear();
    search_->improve(via, own.distance(via), kNone, kNone);
    search_->enqueue(via, 0);
    for (; search_->frontier() < kInfinity; poll_()) {
      const VertexId vertex = search_->settle();
      const Distance distance = search_->distance(vertex);
      if (other.distance(vertex) < own.nearest(via) || other.parent(vertex) == kNone) {
        return keep_repair(via, kept, vertex, distance + other.distance(vertex));
      }
      paths_.for_each_hop(vertex, kept, [&](HopId hop, VertexId next) {
        if (search_->is_settled(next) || own.passes(via, next)) return;
        const Distance to_next = distance + paths_.trip.weight(hop);
        const Distance key =
            to_next + (other.has(next) ? other.distance(next) : paths_.least(kept, next));
        if (key > longest) {
          beyond = std::min(beyond, key);
        } else if (other.has(next) && search_->improve(next, to_next, vertex, hop)) {
          search_->enqueue(next, key);
        }
      });
    }
    known_->again(via)[kept].least = beyond;
  }

  void keep_repair(VertexId via, Direction kept, VertexId clear, Distance length) {
    Joined path{{}, uint32_t(middles_.size()), 0, length};
    path.tips[kept] = via;
    path.tips[opposite(kept)] = clear;
    for (VertexId at = clear; at != via; at = search_->parent(at)) {
      middles_.push_back(search_->via(at));
    }
    path.last_hop = uint32_t(middles_.size());
    joined_.push_back(path);

    // As far as it follows the tree that is kept, it is the repair of each vertex.
    const Repair done{length, uint32_t(joined_.size())};
    known_->again(via)[kept] = done;
    for (const HopId hop : middle(path) | std::views::reverse) {
      const VertexId next = paths_.trip.end_of(hop, kept);
      if (!trees_[kept].has(next) || trees_[kept].hop_to(next) != hop) break;
      known_->touch(next)[kept] = done;
    }
    if (kept == kForward) std::reverse(middles_.begin() + path.first_hop, middles_.end());
  }

  void enqueue(uint32_t index) {
    const Joined& path = joined_[index];
    if (!differs(path)) return;
    uint64_t fingerprint = 0;
    for (const Direction side : {kForward, kBackward}) {
      fingerprint += trees_[side].fingerprint(path.tips[side]);
    }
    for (const HopId hop : middle(path)) fingerprint += ViaTree::fingerprint_of(hop);
    if (fingerprints_.insert(fingerprint).second) queue_.push(path.length, index);
  }

  // Its turns are counted with its roads here, which can only let a path pass.
  bool differs(const Joined& path) {
    return std::ranges::all_of(taken_, [&](Taken& taken) {
      Distance shared = 0;
      for (const Direction side : {kForward, kBackward}) {
        shared += trees_[side].shared(path.tips[side], taken.overlap, taken.sums[side]);
      }
      for (const HopId hop : middle(path)) shared += taken.overlap(hop);
      return paths_.wanted.similarity(taken.overlap.roads, path.length, shared) <
             paths_.wanted.theta;
    });
  }

  Span<HopId> middle(const Joined& path) const {
    return Span<HopId>(middles_).subspan(path.first_hop, path.last_hop - path.first_hop);
  }

  SimplePaths& paths_;
  const bool repairs_;
  Poll poll_{paths_.budget};
  std::array<ViaTree, 2> trees_{ViaTree(paths_, kForward), ViaTree(paths_, kBackward)};
  Lease<Repairs> known_{paths_.trip.size()};
  Lease<TripSearch> search_{paths_.trip.size()};
  Lease<Marks> is_on_shortest_{paths_.trip.size()};
  std::deque<Taken> taken_;

  // Every path up to `bound_` is in the queue, or has left it.
  Distance bound_ = paths_.shortest->length, next_bound_ = 0;
  size_t considered_ = 0;
  std::vector<VertexId> unrepaired_;
  std::vector<Joined> joined_;
  std::vector<HopId> middles_;
  Heap<Distance> queue_;
  std::unordered_set<uint64_t> fingerprints_;  // many vertices give one path
  bool has_begun_ = false;
};

}  // namespace byway
