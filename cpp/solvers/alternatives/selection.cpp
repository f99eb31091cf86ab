#include "solvers/alternatives/selection.hpp"

#include <bit>
#include <numeric>

namespace byway {

PathSelection::PathSelection(const SimplePaths& paths, const Wanted& wanted, Rule rule)
    : paths_(paths), wanted_(wanted), rule_(rule), poll_(paths.budget), pool_(paths, wanted) {}

Distance PathSelection::least_sum(size_t count) const {
  return std::accumulate(shortest_.begin(), shortest_.begin() + std::min(count, shortest_.size()),
                         Distance{0});
}

Distance PathSelection::useless_from() const {
  const double stretched = wanted_.max_stretch * double(paths_.shortest->length);
  const Distance cap = std::isfinite(wanted_.max_stretch) && stretched < double(kInfinity)
                           ? Distance(stretched) + 1
                           : kInfinity;
  if (is_full() && rule_ == Rule::kGreedy) return 0;
  return is_full() ? std::min(cap, best_length_ - least_sum(wanted_.k - 1)) : cap;
}

void PathSelection::offer(const Path& path) {
  ++offered_;
  const size_t index = pool_.size();
  const auto similarities = pool_.similarities(path);
  Bits differs(index / 64 + 1);
  size_t count = 0;
  for (size_t other = 0; other < index; ++other) {
    const bool is_different = similarities[other] < wanted_.theta;
    differs[other / 64] |= uint64_t(is_different) << other % 64;
    count += is_different;
  }
  if (rule_ == Rule::kGreedy && (count < index || is_full())) return;
  if (rule_ == Rule::kBestWithFirst && index > 0 && !(differs[0] & 1)) return;

  pool_.add(path);
  shortest_.insert(std::ranges::upper_bound(shortest_, path.length), path.length);
  if (shortest_.size() > wanted_.k) shortest_.pop_back();
  differs_from_.push_back(differs);
  if (count == index && best_.size() == index && !is_full()) {
    best_.push_back(index);
    best_length_ += path.length;
  } else {
    // One more path makes the largest set larger by at most one.
    const size_t size = best_.size();
    Distance to_beat = kInfinity;
    trial_ = {index};
    if (!is_full()) extend(differs, size, path.length, to_beat);
    if (best_.size() == size) extend(differs, size - 1, path.length, to_beat = best_length_);
  }
  assert(!best_.empty() && best_.size() <= wanted_.k);
  poll_(pool_.bytes() / 1000);
  // The answer holds every route of the set, and a similarity for every pair.
  const double answer = double(best_.size()) * double(32 * path.steps.size() + 8 * best_.size());
  paths_.budget.check_memory(2 * (double(pool_.bytes() + index * index / 16) + answer));
  // Working out those similarities takes a pass over the pool for each route.
  const size_t steps_each = 2 * path.steps.size() + pool_.bytes() / 1500;
  paths_.budget.leaving_time_for(double(best_.size() * steps_each)).check();
}

// Completes `trial_` with `missing` of the `open` paths, the latest first.
void PathSelection::extend(const Bits& open, size_t missing, Distance length, Distance& to_beat) {
  if (missing == 0) {
    if (length < to_beat) best_ = trial_, best_length_ = to_beat = length;
    return;
  }
  const Distance rest = least_sum(missing - 1);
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

std::vector<Path> PathSelection::paths() const {
  auto order = best_;
  std::ranges::sort(order, {}, [&](size_t index) { return std::pair(pool_.length(index), index); });
  std::vector<Path> paths;
  for (const size_t index : order) paths.push_back(pool_.get(index));
  return paths;
}

std::vector<double> PathSelection::similarities() const {
  PathPool earlier(paths_, wanted_);
  std::vector<double> all;
  for (const Path& path : paths()) {
    const auto row = earlier.similarities(path);
    all.insert(all.end(), row.begin(), row.end());
    earlier.add(path);
  }
  return all;
}

}  // namespace byway
