#include "routing/view_cache.hpp"

namespace byway {
namespace {

// The ranks and shortcuts are the file's own.
size_t own_bytes(const Hierarchy& hierarchy) {
  size_t bytes = hierarchy.table.size_bytes() +
                 (hierarchy.unfolding ? hierarchy.unfolding->size() * sizeof(Weight) : 0);
  for (const auto& side : hierarchy.sides) {
    bytes += side.first.size_bytes() + side.shortcuts.size() * (sizeof(Shortcut) + sizeof(Origin)) +
             side.first_hub.size_bytes() + side.hubs.size_bytes();
  }
  return bytes;
}

}  // namespace

ViewCache::Shared ViewCache::find(const std::string& key) {
  const std::lock_guard lock(mutex_);
  const auto found = entries_.find(key);
  if (found == entries_.end()) return nullptr;
  found->second.last_use = ++clock_;
  return found->second.hierarchy;
}

void ViewCache::pin(const std::string& key, Shared hierarchy) {
  const std::lock_guard lock(mutex_);
  entries_.try_emplace(key, Entry{std::move(hierarchy), 0, 0});
}

ViewCache::Shared ViewCache::find_or_make(const std::string& key, const Budget& budget,
                                          const std::function<Shared()>& make) {
  std::unique_lock lock(mutex_);
  while (true) {
    const auto [entry, is_new] = entries_.try_emplace(key);
    entry->second.last_use = ++clock_;
    if (is_new) break;
    if (entry->second.hierarchy) return entry->second.hierarchy;
    budget.check();
    changed_.wait_for(lock, std::chrono::milliseconds(5));
  }

  lock.unlock();
  Shared hierarchy;
  try {
    hierarchy = make();
  } catch (...) {
    lock.lock();
    entries_.erase(key);  // a waiting thread takes over
    throw;
  }
  lock.lock();
  const size_t bytes = own_bytes(*hierarchy) + key.size();
  entries_[key] = {hierarchy, bytes, ++clock_};
  usage_ = {usage_.views + 1, usage_.bytes + bytes, usage_.made + 1};
  evict();
  changed_.notify_all();
  return hierarchy;
}

// The newest stays even if it alone is over the bound, or it would be made for every query.
void ViewCache::evict() {
  while (usage_.bytes > most_bytes_ && usage_.views > 1) {
    const auto oldest = std::ranges::min_element(entries_, {}, [](const auto& entry) {
      return entry.second.bytes ? entry.second.last_use : UINT64_MAX;
    });
    assert(oldest->second.hierarchy && oldest->second.bytes <= usage_.bytes);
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
