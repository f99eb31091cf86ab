// What the shortcuts of a hierarchy add up to in the graph's other costs. Each is worked out by the
// first query that needs it, and takes memory only from then on.
#pragma once

#include <map>
#include <mutex>

#include "base/workspace.hpp"

namespace byway {

class ShortcutTotals {
 public:
  // Each entry is a total plus one, or 0 if that is not known yet. Threads share them, as atomics.
  uint32_t* of_cost(size_t cost, size_t count) {
    const std::lock_guard lock(mutex_);
    of_costs_[cost].fit(count + 1);
    return of_costs_[cost].data();
  }

 private:
  std::mutex mutex_;
  std::map<size_t, Sparse<uint32_t>> of_costs_;
};

}  // namespace byway
