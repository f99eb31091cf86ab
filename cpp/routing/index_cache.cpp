#include "routing/index_cache.hpp"

namespace byway {

SharedHierarchy IndexCache::find(const IndexKey& key) {
  const std::lock_guard lock(mutex_);
  const auto found = entries_.find(key);
  if (found == entries_.end()) return nullptr;
  found->second.last_use = ++clock_;
  return found->second.index;
}

void IndexCache::pin(const IndexKey& key, SharedHierarchy hierarchy) {
  const std::lock_guard lock(mutex_);
  const Entry replaced = std::exchange(entries_[key], {std::move(hierarchy), 0, 0});
  bytes_ -= replaced.bytes;
  held_ -= replaced.bytes > 0;
}

SharedHierarchy IndexCache::find_or_build(const IndexKey& key, const Budget& budget,
                                          const std::function<SharedHierarchy()>& build) {
  std::unique_lock lock(mutex_);
  while (true) {
    const auto [entry, is_new] = entries_.try_emplace(key);
    entry->second.last_use = ++clock_;
    if (is_new) break;
    if (entry->second.index) return entry->second.index;
    budget.check();
    changed_.wait_for(lock, std::chrono::milliseconds(5));
  }

  demand_.erase(IndexKey::Hash()(key));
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
  entries_[key] = {index, bytes, ++clock_};
  ++held_, ++built_, bytes_ += bytes;
  evict();
  changed_.notify_all();
  return index;
}

size_t IndexCache::add_demand(const IndexKey& key, size_t work) {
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

// The newest stays even if it alone is over the bound, or it would be built for every query.
void IndexCache::evict() {
  while (bytes_ > max_bytes_ && held_ > 1) {
    const auto oldest = std::ranges::min_element(entries_, {}, [](const auto& entry) {
      return entry.second.bytes ? entry.second.last_use : UINT64_MAX;
    });
    assert(oldest->second.index && oldest->second.bytes <= bytes_);
    bytes_ -= oldest->second.bytes;
    --held_;
    entries_.erase(oldest);
  }
}

std::pair<size_t, size_t> IndexCache::held_and_built() {
  const std::lock_guard lock(mutex_);
  return {held_, built_};
}

}  // namespace byway
