// Owns the indexes that are built at run time, and counts the demand for those that are not built
// yet. Past its bound in bytes, it drops the index that was used least recently.
#pragma once

#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <unordered_map>

#include "base/budget.hpp"
#include "ch/hierarchy.hpp"
#include "routing/index_key.hpp"

namespace byway {

using SharedHierarchy = std::shared_ptr<const Hierarchy>;

class IndexCache {
 public:
  explicit IndexCache(size_t max_bytes) : max_bytes_(max_bytes) {}

  // Never waits; null if it is not there yet.
  SharedHierarchy find(const IndexKey& key);

  // Of the threads that ask for one key, one calls `build` and the others wait within their
  // budgets.
  SharedHierarchy find_or_build(const IndexKey& key, const Budget& budget,
                                const std::function<SharedHierarchy()>& build);

  // It replaces what has this key, is never dropped, and is not counted.
  void pin(const IndexKey& key, SharedHierarchy hierarchy);

  // Adds to the work that was done for want of an index, and returns the sum. Building the index,
  // or trying to, sets that back to 0.
  size_t add_demand(const IndexKey& key, size_t work);

  std::pair<size_t, size_t> held_and_built();
  size_t max_bytes() const { return max_bytes_; }

 private:
  struct Entry {
    SharedHierarchy index;  // null while it is being built
    size_t bytes = 0;       // 0 then too, and if it is pinned
    uint64_t last_use = 0;
  };

  void evict();

  const size_t max_bytes_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::unordered_map<IndexKey, Entry, IndexKey::Hash> entries_;
  std::unordered_map<size_t, size_t> demand_;  // by a key's hash; a collision only builds early
  uint64_t clock_ = 0;
  size_t held_ = 0, built_ = 0, bytes_ = 0;
};

}  // namespace byway
