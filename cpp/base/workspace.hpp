// Scratch memory for searches, reused between queries and reset in proportion to what was touched.
#pragma once

#include <sys/mman.h>

#include <cassert>
#include <cstdint>
#include <memory>
#include <mutex>
#include <new>
#include <vector>

#include "base/ids.hpp"

namespace byway {

// An array of zeros that takes up memory only where it has been written.
template <class T, class Index = uint32_t>
class Sparse {
 public:
  Sparse() = default;
  Sparse(const Sparse&) = delete;
  ~Sparse() { release(); }

  void fit(size_t size) {
    if (size <= size_) return;
    release();
    void* const zeros =
        mmap(nullptr, size * sizeof(T), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (zeros == MAP_FAILED) throw std::bad_alloc();
    values_ = static_cast<T*>(zeros);
    size_ = size;
  }

  const T& operator[](Index index) const {
    assert(index < size_);
    return values_[index];
  }

  // For the first write to an entry; `again` is for later ones, and for entries never cleared.
  T& touch(Index index) {
    touched_.push_back(index);
    return again(index);
  }
  T& again(Index index) {
    assert(index < size_);
    return values_[index];
  }
  T* data() { return values_; }

  const std::vector<Index>& touched() const { return touched_; }

  void clear() {
    for (const Index index : touched_) values_[index] = T{};
    touched_.clear();
  }

 private:
  void release() {
    if (values_) munmap(values_, size_ * sizeof(T));
    values_ = nullptr;
    size_ = 0;
  }

  T* values_ = nullptr;
  size_t size_ = 0;
  std::vector<Index> touched_;
};

// Every pool that has been used, so that what has lain idle since the last call can be freed.
class Pools {
 public:
  static void add(void (*empty)()) {
    const std::lock_guard lock(mutex_);
    empties_.push_back(empty);
  }
  static void empty_all() {
    std::unique_lock lock(mutex_);
    const auto empties = empties_;
    lock.unlock();
    for (const auto empty : empties) empty();
  }

 private:
  static inline std::mutex& mutex_ = *new std::mutex;
  static inline std::vector<void (*)()>& empties_ = *new std::vector<void (*)()>;
};

// Borrows a workspace (anything with fit and clear) from a pool. A pool, not thread_local, so that
// memory follows the number of running queries and not the number of the server's threads.
template <class Workspace>
class Lease {
 public:
  explicit Lease(size_t size) {
    {
      const std::lock_guard lock(pool().mutex);
      if (auto& idle = pool().idle; !idle.empty()) {
        held_ = std::move(idle.back());
        idle.pop_back();
        pool().unused = std::min(pool().unused, idle.size());
      }
    }
    if (!held_) held_ = std::make_unique<Workspace>();
    held_->fit(size);
  }
  Lease(Lease&&) = default;

  ~Lease() {
    if (!held_) return;
    held_->clear();
    const std::lock_guard lock(pool().mutex);
    if (pool().idle.size() < kMaxIdle) pool().idle.push_back(std::move(held_));
  }

  Workspace& operator*() const { return *held_; }
  Workspace* operator->() const { return held_.get(); }

 private:
  static constexpr size_t kMaxIdle = 16;

  struct Pool {
    std::mutex mutex;
    std::vector<std::unique_ptr<Workspace>> idle;
    size_t unused = 0;  // the first so many, since empty_pool()
  };

  // Never destroyed: a query may still be running while the process exits.
  static Pool& pool() {
    static Pool* const shared = (Pools::add(empty_pool), new Pool);
    return *shared;
  }

  static void empty_pool() {
    std::vector<std::unique_ptr<Workspace>> freed;  // once the lock is given up
    const std::lock_guard lock(pool().mutex);
    auto& idle = pool().idle;
    std::move(idle.begin(), idle.begin() + pool().unused, std::back_inserter(freed));
    std::erase(idle, nullptr);
    pool().unused = idle.size();
  }

  std::unique_ptr<Workspace> held_;
};

// One for each direction.
template <class Workspace>
struct LeasePair : std::array<Lease<Workspace>, 2> {
  explicit LeasePair(size_t size)
      : LeasePair::array{Lease<Workspace>(size), Lease<Workspace>(size)} {}
};

// The Table of a LabelSearch on vertices.
class VertexTable : Lease<Sparse<uint32_t, VertexId>> {
 public:
  using Lease::Lease;
  uint32_t& operator[](VertexId at) {
    return (**this)[at] ? (*this)->again(at) : (*this)->touch(at);
  }
  void clear() { (*this)->clear(); }
};

// Numbers the vertices from 0 as a search meets them, so that their data fits in a short vector.
struct Numbering : Sparse<uint32_t> {
  uint32_t find(uint32_t vertex) const { return (*this)[vertex] - 1; }  // kNone if not met yet
  uint32_t number(uint32_t vertex) {
    const auto next = uint32_t(touched().size());
    if (find(vertex) == kNone) touch(vertex) = next + 1;
    return find(vertex);
  }
};

}  // namespace byway
