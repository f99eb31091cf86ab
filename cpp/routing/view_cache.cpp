#include "routing/view_cache.hpp"

namespace byway {

ViewCache::Any ViewCache::find_any(const std::string& key) {
  const std::lock_guard lock(mutex_);
  const auto found = entries_.find(key);
  if (found == entries_.end()) return nullptr;
  found->second.last_use = ++clock_;
  return found->second.made;
}

void ViewCache::pin(const std::string& key, std::shared_ptr<const Hierarchy> hierarchy) {
  const std::lock_guard lock(mutex_);
  const Entry replaced = std::exchange(entries_[key], {std::move(hierarchy), 0, 0});
  usage_.bytes -= replaced.bytes;
  usage_.views -= replaced.bytes > 0;
}

ViewCache::Any ViewCache::find_or_make_any(const std::string& key, const Budget& budget,
                                           const std::function<Entry()>& make) {
  std::unique_lock lock(mutex_);
  while (true) {
    const auto [entry, is_new] = entries_.try_emplace(key);
    entry->second.last_use = ++clock_;
    if (is_new) break;
    if (entry->second.made) return entry->second.made;
    budget.check();
    changed_.wait_for(lock, std::chrono::milliseconds(5));
  }

  lock.unlock();
  Entry entry;
  try {
    entry = make();
  } catch (...) {
    lock.lock();
    entries_.erase(key);  // a waiting thread takes over
    throw;
  }
  lock.lock();
  const size_t bytes = entry.bytes + key.size();
  entries_[key] = {entry.made, bytes, ++clock_};
  usage_ = {usage_.views + 1, usage_.bytes + bytes, usage_.made + 1};
  evict();
  changed_.notify_all();
  return entry.made;
}

// The newest stays even if it alone is over the bound, or it would be made for every query.
void ViewCache::evict() {
  while (usage_.bytes > most_bytes_ && usage_.views > 1) {
    const auto oldest = std::ranges::min_element(entries_, {}, [](const auto& entry) {
      return entry.second.bytes ? entry.second.last_use : UINT64_MAX;
    });
    assert(oldest->second.made && oldest->second.bytes <= usage_.bytes);
    usage_.bytes -= oldest->second.bytes;
    --usage_.views;
    entries_.erase(oldest);
  }
}

ViewCache::Usage ViewCache::usage() {
  const std::lock_guard lock(mutex_);
  return usage_;
}

}  // namespace byway
