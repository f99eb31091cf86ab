// A search from both ends of the product of a graph and the stages of a route (Rice, 6.3 and 7.4).
// The product is never built: a state exists once it has been reached.
#pragma once

#include <bit>
#include <deque>

#include "base/flat_map.hpp"
#include "solvers/stops/errands.hpp"

namespace byway {

constexpr uint32_t kMaxProductStops = 32;

// A *stage* says which stops have been made. It is a 32-bit set of them, or in a sequence their
// number, so that a sequence can have any length.
class Stages {
 public:
  explicit Stages(const Errands& errands) : is_count_(errands.is_sequence) {
    if (is_count_) return;
    if (errands.stop_count() > kMaxProductStops) throw std::invalid_argument("too many stops");
    earlier_ = Precedence::masks(errands.precedence.earlier);
    later_ = Precedence::masks(errands.precedence.later);
  }

  // What making the stop adds to a stage.
  uint32_t step_of(uint32_t stop) const { return is_count_ ? 1 : 1u << stop; }
  uint32_t size_of(uint32_t stage) const { return is_count_ ? stage : std::popcount(stage); }
  bool is_made(uint32_t stop, uint32_t stage) const {
    return is_count_ ? stop < stage : stage >> stop & 1;
  }
  bool may_be_next(uint32_t stop, uint32_t stage) const {
    return is_count_ ? stop == stage : !is_made(stop, stage) && !(earlier_[stop] & ~stage);
  }
  bool may_be_last(uint32_t stop, uint32_t stage) const {
    return is_count_ ? stop + 1 == stage : is_made(stop, stage) && !(later_[stop] & stage);
  }

 private:
  bool is_count_;
  std::vector<uint64_t> earlier_, later_;
};

struct ProductState {
  uint32_t vertex, stage;  // at a candidate, its stop counts as made
};

// The Table of a search on a product, in pages of neighbouring vertices that are made on first use.
class ProductTable {
 public:
  uint32_t& operator[](ProductState state) {
    const uint64_t key = uint64_t(state.stage) << 32 | state.vertex / kPageSize;
    if (key != last_key_) {
      Page*& page = directory_(last_key_ = key, 0);
      if (!page) page = &pages_.emplace_back();
      last_page_ = page;
    }
    return (*last_page_)[state.vertex % kPageSize];
  }

  void clear() { *this = {}; }
  double bytes() const { return double(pages_.size() * sizeof(Page)) + directory_.bytes(); }

 private:
  static constexpr uint32_t kPageSize = 256;
  using Page = std::array<uint32_t, kPageSize>;

  std::deque<Page> pages_;
  FlatMap<Page*> directory_{nullptr};
  uint64_t last_key_ = UINT64_MAX;
  Page* last_page_ = nullptr;
};

// Two ExactMethods: Dijkstra's algorithm on the roads, and A* on the hierarchy within the corridor
// of the vertices whose detour is below `delta`.
void product_dijkstra(const Errands& errands, const Selection& selection, const Budget& budget,
                      Plan& best);
void corridor_search(const Errands& errands, const Selection& selection, Distance delta,
                     const Budget& budget, Plan& best);

}  // namespace byway
