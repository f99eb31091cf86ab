// Owns the indexes that are built at run time, and counts the demand for those that are not built
// yet. Past its bound in bytes, it drops the index that was used least recently. Of the basic
// customizations that were asked for only once, it keeps just the newest two: most are for one
// query, and building in fresh memory takes half as long again as in memory that is reused.
#pragma once

#include <condition_variable>
#include <mutex>
#include <unordered_map>

#include "base/budget.hpp"
#include "ch/hierarchy.hpp"
#include "metric/own_speed.hpp"

namespace byway {

// See IndexProvider for what each is, and when it is built.
enum class IndexKind : uint8_t {
  kHierarchy,
  kBasicCustomization,
  kHubLabels,
  kRoundedBound,
  kTurnFreeBound,
  kSlot,
  kSpanBound,
  kTurnFreeSpanBound,
};

// Names an index that is built at run time. Equal keys stand for equal indexes.
// The live state is no part of it, since each live state has a cache of its own.
struct IndexKey {
  IndexKind kind = IndexKind::kHierarchy;
  uint32_t cost = 0;
  std::vector<uint8_t> usable_classes = {};  // a bit for each; empty without restrictions
  std::vector<double> factors = {};          // of each label; empty without preferences
  Speed speed = {};
  std::vector<ArcId> closed_arcs = {};    // empty without closures of the query's own
  std::vector<uint32_t> conditions = {};  // of a span: each set of active ones, and then kNone

  static std::vector<uint8_t> classes_of(const Filter& filter) {
    const auto usable = filter.is_open() ? Span<char>() : filter.signature();
    std::vector<uint8_t> bits((usable.size() + 7) / 8);
    for (size_t i = 0; i < usable.size(); ++i) bits[i / 8] |= uint8_t(usable[i] << i % 8);
    return bits;
  }

  // Whether it is the cost alone.
  bool is_plain() const {
    return usable_classes.empty() && factors.empty() && speed == Speed{} && closed_arcs.empty();
  }

  bool operator==(const IndexKey&) const = default;

  struct Hash {
    size_t operator()(const IndexKey& key) const {
      size_t hash = size_t(key.kind) << 16 | key.cost;
      const auto add = [&](const auto& values) {
        const std::string_view bytes(reinterpret_cast<const char*>(values.data()),
                                     std::span(values).size_bytes());
        hash = 31 * hash + std::hash<std::string_view>()(bytes);
      };
      add(key.usable_classes), add(key.factors), add(key.closed_arcs), add(key.conditions);
      add(Span<Speed>(&key.speed, 1));
      return hash;
    }
  };
};

using SharedHierarchy = std::shared_ptr<const Hierarchy>;

class IndexCache {
 public:
  explicit IndexCache(size_t max_bytes) : max_bytes_(max_bytes) {}

  // Never waits; null if it is not there yet.
  SharedHierarchy find(const IndexKey& key) {
    const std::lock_guard lock(mutex_);
    const auto found = entries_.find(key);
    if (found == entries_.end()) return nullptr;
    found->second.last_use = ++clock_;
    return found->second.index;
  }

  // Of the threads that ask for one key, one calls `build` and the others wait within their
  // budgets.
  SharedHierarchy find_or_build(const IndexKey& key, const Budget& budget,
                                const std::function<SharedHierarchy()>& build) {
    std::unique_lock lock(mutex_);
    while (true) {
      const auto [entry, is_new] = entries_.try_emplace(key);
      entry->second.last_use = ++clock_;
      if (is_new) break;
      entry->second.is_one_off = false;
      if (entry->second.index) return entry->second.index;
      budget.check();
      changed_.wait_for(lock, std::chrono::milliseconds(5));
    }

    const bool was_in_demand = demand_.erase(IndexKey::Hash()(key));
    lock.unlock();
    SharedHierarchy index;
    try {
      index = build();
    } catch (...) {
      lock.lock();
      entries_.erase(key);  // a waiting thread takes over
      throw;
    }
    lock.lock();
    const size_t bytes = sizeof key + index->own_bytes();
    entries_[key] = {index, bytes, ++clock_,
                     key.kind == IndexKind::kBasicCustomization && !was_in_demand};
    ++held_, ++built_, bytes_ += bytes;
    evict();
    changed_.notify_all();
    return index;
  }

  // It replaces what has this key, is never dropped, and is not counted.
  void pin(const IndexKey& key, SharedHierarchy hierarchy) {
    const std::lock_guard lock(mutex_);
    const Entry replaced = std::exchange(entries_[key], {std::move(hierarchy), 0, 0});
    bytes_ -= replaced.bytes;
    held_ -= replaced.bytes > 0;
  }

  // Adds to the work that was done for want of an index, and returns the sum. Building the index,
  // or trying to, sets that back to 0.
  size_t add_demand(const IndexKey& key, size_t work) {
    constexpr size_t kMaxCounted = 4096;
    const size_t hash = IndexKey::Hash()(key);
    const std::lock_guard lock(mutex_);
    if (work == 0 && !demand_.contains(hash)) return 0;
    if (demand_.size() >= kMaxCounted) {
      for (size_t little = 1; demand_.size() > kMaxCounted / 2; little *= 2)
        std::erase_if(demand_, [&](const auto& entry) { return entry.second <= little; });
    }
    return demand_[hash] += work;
  }

  std::pair<size_t, size_t> held_and_built() {
    const std::lock_guard lock(mutex_);
    return {held_, built_};
  }

  size_t max_bytes() const { return max_bytes_; }

 private:
  struct Entry {
    SharedHierarchy index;  // null while it is being built
    size_t bytes = 0;       // 0 then too, and if it is pinned
    uint64_t last_use = 0;
    bool is_one_off = false;
  };

  // The newest stays even if it alone is over the bound, or it would be built for every query.
  void evict() {
    const auto is_one_off = [](const auto& entry) { return entry.second.is_one_off; };
    while (held_ > 1) {
      const bool has_one_offs = std::ranges::count_if(entries_, is_one_off) > 2;
      if (!has_one_offs && bytes_ <= max_bytes_) return;
      const auto oldest = std::ranges::min_element(entries_, {}, [&](const auto& entry) {
        return (has_one_offs ? is_one_off(entry) : entry.second.bytes) ? entry.second.last_use
                                                                       : UINT64_MAX;
      });
      assert(oldest->second.index && oldest->second.bytes <= bytes_);
      if (is_one_off(*oldest)) demand_[IndexKey::Hash()(oldest->first)] = 1;
      bytes_ -= oldest->second.bytes;
      --held_;
      entries_.erase(oldest);
    }
  }

  const size_t max_bytes_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::unordered_map<IndexKey, Entry, IndexKey::Hash> entries_;
  std::unordered_map<size_t, size_t> demand_;  // by a key's hash; a collision only builds early
  uint64_t clock_ = 0;
  size_t held_ = 0, built_ = 0, bytes_ = 0;
};

}  // namespace byway
