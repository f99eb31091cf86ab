// Chooses a dissimilar set from paths that are offered one by one (sections 4 and 5.3 of the paper
// in single_via.hpp).
//
// The paper keeps every dissimilar subset in a tree. Here each path keeps the set of earlier ones
// that it differs from. That holds the same subsets in quadratic space, and lets a bound skip most
// of them. The bound is the least length of a smaller dissimilar set, where lemma 4.1 has that of
// any paths.
#pragma once

#include "solvers/alternatives/path_pool.hpp"

namespace byway {

class PathSelection {
 public:
  enum class Rule {
    kGreedy,         // take a path if it differs from all that were taken
    kBest,           // the largest set, then the least collective length
    kBestWithFirst,  // the same among the sets that hold the first path
  };

  PathSelection(const SimplePaths& paths, const Wanted& wanted, Rule rule);

  void offer(const Path& path);

  // A full set that is known from elsewhere; only shorter ones are then looked for.
  void undercut(Distance collective_length) {
    least_[wanted_.k] = std::min(least_[wanted_.k], collective_length);
  }

  // No full set is shorter, if all paths below this length have been offered.
  Distance lower_bound(Distance unseen) const;

  // The length from which on no path can improve the set, or is wanted at all.
  Distance useless_from() const;

  // The next path that could be of use, from a source that yields them in order of length.
  template <class Source>
  std::optional<Path> next_from(Source& source, Distance longest = kInfinity) const {
    const Distance limit = useless_from();
    return limit == 0 ? std::nullopt : source.next(std::min(longest, limit - 1));
  }

  Rule rule() const { return rule_; }
  bool is_full() const { return best_.size() == wanted_.k; }
  size_t size() const { return best_.size(); }
  size_t missing() const { return wanted_.k - best_.size(); }
  size_t offered() const { return offered_; }

  std::vector<Path> paths() const;

 private:
  using Bits = std::vector<uint64_t>;

  void improve_sets(const Bits& differs, Distance length);
  void extend(const Bits& open, size_t missing, Distance length, Distance& to_beat);

  const SimplePaths& paths_;
  const Wanted wanted_;
  const Rule rule_;
  Poll poll_;
  PathPool pool_;
  std::vector<Bits> differs_from_;
  std::vector<Distance> least_;  // the length of the best set of each size, from 0 to k
  std::vector<size_t> best_, trial_;
  size_t offered_ = 0;
};

}  // namespace byway
