// Chooses a dissimilar set from paths that are offered one by one (sections 4 and 5.3 of the paper
// in single_via.hpp).
//
// The paper keeps every dissimilar subset in a tree. Here each path keeps the set of earlier ones
// that it differs from. That holds the same subsets in quadratic space, and lets a bound skip most
// of them. The bound is the least length of a smaller dissimilar set, where lemma 4.1 has that of
// any paths.
#pragma once

#include <bit>

#include "solvers/alternatives/path_pool.hpp"

namespace byway {

class PathSelection {
 public:
  enum class Rule {
    kGreedy,         // take a path if it differs from all that were taken
    kBest,           // the largest set, then the least collective length
    kBestWithFirst,  // the same among the sets that hold the first path
  };

  PathSelection(const SimplePaths& paths, Rule rule)
      : paths_(paths), rule_(rule), pool_(paths), least_(paths.wanted.k + 1, kInfinity) {
    least_[0] = 0;
  }

  void offer(Path path) {
    ++offered_;
    if (!paths_.admit(path)) return;
    const size_t index = pool_.size();
    const auto similarities = pool_.similarities(path);
    Bits differs(index / 64 + 1);
    size_t count = 0;
    for (size_t other = 0; other < index; ++other) {
      const bool is_different = similarities[other] < paths_.wanted.theta;
      differs[other / 64] |= uint64_t(is_different) << other % 64;
      count += is_different;
    }
    if (rule_ == Rule::kGreedy && (count < index || is_full())) return;
    if (rule_ == Rule::kBestWithFirst && index > 0 && !(differs[0] & 1)) return;

    pool_.add(path);
    differs_from_.push_back(differs);
    const bool is_longest = index == 0 || path.length >= pool_.length(index - 1);
    if (count == index && size() == index && !is_full() && (is_longest || rule_ == Rule::kGreedy)) {
      best_.push_back(index);
      least_[size()] = std::min(least_[size()], least_[index] + path.length);
    } else {
      improve_sets(differs, path.length);
    }
    assert(!best_.empty() && best_.size() <= paths_.wanted.k);
    poll_(pool_.bytes() / 1000);
    // The answer holds every route of the set, and a similarity for every pair.
    const double answer = double(best_.size()) * double(32 * path.hops.size() + 8 * best_.size());
    paths_.budget.check_memory(2 * (double(pool_.bytes() + index * index / 16) + answer));
    // Working out those similarities takes a pass over the pool for each route.
    const size_t hops_each = 2 * path.hops.size() + pool_.bytes() / 1500;
    paths_.budget.leaving_time_for(double(best_.size() * hops_each)).check();
  }

  // A full set that is known from elsewhere; only shorter ones are then looked for.
  void undercut(Distance collective_length) {
    least_[paths_.wanted.k] = std::min(least_[paths_.wanted.k], collective_length);
  }

  // No full set is shorter, if all paths below this length have been offered.
  Distance lower_bound(Distance unseen) const {
    Distance bound = least_[paths_.wanted.k];
    for (size_t seen = 0; seen < paths_.wanted.k && seen <= size(); ++seen) {
      const double length = double(least_[seen]) + double(paths_.wanted.k - seen) * double(unseen);
      if (length < double(kInfinity))
        bound = std::min(bound, least_[seen] + (paths_.wanted.k - seen) * unseen);
    }
    return bound;
  }

  // No path of this length or more can improve the set, or keep within `max_stretch`.
  Distance useless_from() const {
    const Distance cap = paths_.wanted.longest(paths_.best->length) + 1,
                   full = least_[paths_.wanted.k];
    if (full >= kInfinity) return cap;
    if (rule_ == Rule::kGreedy) return 0;
    // A better set has some of the paths seen, and the rest from those to come.
    Distance useless = 0;
    for (size_t seen = 0; seen < paths_.wanted.k && least_[seen] < full; ++seen) {
      const size_t missing = paths_.wanted.k - seen;
      useless = std::max(useless, (full - least_[seen] + missing - 1) / missing);
    }
    return std::min(cap, useless);
  }

  // The next path that could be of use, from a source that yields them in order of length.
  template <class Source>
  std::optional<Path> next_from(Source& source, Distance longest = kInfinity) const {
    const Distance limit = useless_from();
    return limit == 0 ? std::nullopt : source.next(std::min(longest, limit - 1));
  }

  Rule rule() const { return rule_; }
  bool is_full() const { return best_.size() == paths_.wanted.k; }
  size_t size() const { return best_.size(); }
  size_t missing() const { return paths_.wanted.k - best_.size(); }
  size_t offered() const { return offered_; }

  std::vector<Path> paths() const {
    auto order = best_;
    std::ranges::sort(order, {},
                      [&](size_t index) { return std::pair(pool_.length(index), index); });
    std::vector<Path> paths;
    for (const size_t index : order) paths.push_back(pool_.get(index));
    return paths;
  }

 private:
  using Bits = std::vector<uint64_t>;

  // With the newest path. The largest sets come first, so that each builds on sets without it.
  void improve_sets(const Bits& differs, Distance length) {
    for (size_t count = std::min(paths_.wanted.k, size() + 1); count > 0; --count) {
      trial_ = {pool_.size() - 1};
      if (length + least_[count - 1] < least_[count])
        extend(differs, count - 1, length, least_[count]);
    }
  }

  // Completes `trial_` with `missing` of the `open` paths, the latest first.
  void extend(const Bits& open, size_t missing, Distance length, Distance& to_beat) {
    if (missing == 0) {
      to_beat = length;
      if (trial_.size() >= size()) best_ = trial_;
      return;
    }
    const Distance rest = least_[missing - 1];
    size_t earlier = 0;
    for (size_t word = 0; word < open.size(); ++word) {
      for (uint64_t bits = open[word]; bits; bits &= bits - 1) {
        const size_t next = word * 64 + std::countr_zero(bits);
        poll_();
        if (++earlier < missing || length + pool_.length(next) + rest >= to_beat) continue;
        Bits narrowed = missing > 1 ? differs_from_[next] : Bits();
        for (size_t i = 0; i < narrowed.size(); ++i) narrowed[i] &= open[i];
        poll_(narrowed.size() / 8);
        trial_.push_back(next);
        extend(narrowed, missing - 1, length + pool_.length(next), to_beat);
        trial_.pop_back();
      }
    }
  }

  const SimplePaths& paths_;
  const Rule rule_;
  Poll poll_{paths_.budget};
  PathPool pool_;
  std::vector<Bits> differs_from_;
  std::vector<Distance> least_;  // the length of the best set of each size, from 0 to k
  std::vector<size_t> best_, trial_;
  size_t offered_ = 0;
};

}  // namespace byway
