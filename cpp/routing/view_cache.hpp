// The hierarchies that were filtered for recent restrictions, bounded in bytes.
#pragma once

#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <unordered_map>

#include "base/budget.hpp"
#include "ch/hierarchy.hpp"

namespace byway {

class ViewCache {
 public:
  using Shared = std::shared_ptr<const Hierarchy>;

  struct Usage {
    size_t views = 0, bytes = 0, made = 0;
  };

  explicit ViewCache(size_t most_bytes) : most_bytes_(most_bytes) {}

  // Never waits; null if the hierarchy is not there yet.
  Shared find(const std::string& key);

  // Of the threads that ask for one key, one calls `make` and the others wait within their budgets.
  Shared find_or_make(const std::string& key, const Budget& budget,
                      const std::function<Shared()>& make);

  // It is never evicted, and not counted.
  void pin(const std::string& key, Shared hierarchy);

  Usage usage();
  size_t most_bytes() const { return most_bytes_; }

 private:
  struct Entry {
    Shared hierarchy;  // null while it is being made
    size_t bytes = 0;  // 0 then too, and if it is pinned
    uint64_t last_use = 0;
  };

  void evict();

  const size_t most_bytes_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::unordered_map<std::string, Entry> entries_;
  uint64_t clock_ = 0;
  Usage usage_;
};

}  // namespace byway
