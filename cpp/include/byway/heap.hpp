// The one priority queue: a four-way min-heap. A search pushes again rather than lowering a key.
// It is here for label_search.hpp, and is not for plugins.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstdint>
#include <vector>

namespace byway {

// How much searching a thread has done, for those who compare solvers.
struct SearchCounts {
  uint64_t queue_pushes = 0, queue_pops = 0;
  uint64_t swept_vertices = 0;  // of a hierarchy, in the order of their ranks, without a queue

  void operator+=(const SearchCounts& more) {
    queue_pushes += more.queue_pushes;
    queue_pops += more.queue_pops;
    swept_vertices += more.swept_vertices;
  }
};

// It only grows. parallel_for() adds its helpers' counts to its caller's.
inline constinit thread_local SearchCounts search_counts;

template <class Key, class Value = uint32_t>
class Heap {
 public:
  struct Entry {
    Key key;
    Value value;
  };

  bool empty() const { return entries_.empty(); }
  size_t size() const { return entries_.size(); }
  size_t bytes() const { return entries_.capacity() * sizeof(Entry); }
  const Entry& top() const { return entries_.front(); }
  void clear() { entries_.clear(); }

  [[gnu::always_inline]] void push(Key key, Value value) {
    ++search_counts.queue_pushes;
    size_t hole = entries_.size();
    entries_.emplace_back();
    for (; hole > 0 && key < entries_[(hole - 1) / 4].key; hole = (hole - 1) / 4) {
      entries_[hole] = entries_[(hole - 1) / 4];
    }
    entries_[hole] = {key, value};
  }

  Entry pop() {
    assert(!empty());
    ++search_counts.queue_pops;
    const Entry least = entries_.front(), last = entries_.back();
    const size_t size = entries_.size() - 1;
    size_t hole = 0;
    for (size_t child = 1; child < size; child = 4 * hole + 1) {
      // The slot past the end still holds `last`, which is harmless to compare, so a short family
      // needs no branch.
      const size_t a = lesser(child, std::min(child + 1, size));
      const size_t b = lesser(std::min(child + 2, size), std::min(child + 3, size));
      const size_t best = lesser(a, b);
      if (!(entries_[best].key < last.key)) break;
      entries_[hole] = entries_[best];
      hole = best;
    }
    entries_[hole] = last;
    entries_.pop_back();
    return least;
  }

 private:
  [[gnu::always_inline]] size_t lesser(size_t a, size_t b) const {
    return a + (b - a) * (entries_[b].key < entries_[a].key);
  }

  std::vector<Entry> entries_;
};

}  // namespace byway
