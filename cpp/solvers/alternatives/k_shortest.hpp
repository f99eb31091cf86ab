// Every simple path, in order of length: Yen's method with Lawler's partition, made lazy. A
// deviation waits under an exact-distance bound, and is searched for only when that bound comes up.
#pragma once

#include <memory>

#include "solvers/alternatives/simple_paths.hpp"

namespace byway {

class KShortestPaths {
 public:
  explicit KShortestPaths(SimplePaths& paths);

  // Nothing once no path of at most `longest` is left.
  std::optional<Path> next(Distance longest);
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

  void add_deviations(uint32_t index, size_t simple_hops);
  std::vector<HopId> banned_at(const Branch& branch, size_t position) const;
  void search_deviation(const Pending& pending);

  SimplePaths& paths_;
  std::vector<Branch> branches_;
  Heap<std::pair<Distance, bool>, Pending> queue_;  // on a tie, found paths come first
  Lease<Marks> passed_;
  size_t bytes_ = 0;
};

}  // namespace byway
