// What has been made for recent views, such as their hierarchies, bounded in bytes.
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
  struct Usage {
    size_t views = 0, bytes = 0, made = 0;
  };

  explicit ViewCache(size_t most_bytes) : most_bytes_(most_bytes) {}

  // Never waits; null if it is not there yet. A key always stands for things of one type.
  template <class Made = Hierarchy>
  std::shared_ptr<const Made> find(const std::string& key) {
    return std::static_pointer_cast<const Made>(find_any(key));
  }

  // Of the threads that ask for one key, one calls `make` and the others wait within their budgets.
  template <class Made = Hierarchy>
  std::shared_ptr<const Made> find_or_make(const std::string& key, const Budget& budget,
                                           auto&& make) {
    return std::static_pointer_cast<const Made>(find_or_make_any(key, budget, [&] {
      const std::shared_ptr<const Made> made = make();
      return Entry{made, made->own_bytes()};
    }));
  }

  // It replaces what has this key, is never evicted, and is not counted.
  void pin(const std::string& key, std::shared_ptr<const Hierarchy> hierarchy);

  Usage usage();
  size_t most_bytes() const { return most_bytes_; }

 private:
  using Any = std::shared_ptr<const void>;
  struct Entry {
    Any made;          // null while it is being made
    size_t bytes = 0;  // 0 then too, and if it is pinned
    uint64_t last_use = 0;
  };

  Any find_any(const std::string& key);
  Any find_or_make_any(const std::string& key, const Budget& budget,
                       const std::function<Entry()>& make);
  void evict();

  const size_t most_bytes_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::unordered_map<std::string, Entry> entries_;
  uint64_t clock_ = 0;
  Usage usage_;
};

}  // namespace byway
