// Labels and limits. Source: Rice, "Algorithms for Constrained Route Planning in Road
// Networks", section 4.2.
//
// Arcs with the same labels and limits share a *class*: a few words of label bits, then one word
// for each limit that holds its tightness (0 for none, 1 for the highest value in the graph, and so
// on). What a query tolerates has the same form and is called its *ceiling*. Class 0 is free.
#pragma once

#include "base/types.hpp"

namespace byway {

using ClassId = uint32_t;
using ClassWords = const uint32_t*;

struct ClassTable {
  uint32_t label_words = 0;
  uint32_t width = 0;
  Span<uint32_t> words;
  Span<uint8_t> dormant = {};  // of each class: whether only a query with a clock can use it

  bool is_dormant(ClassId id) const { return !dormant.empty() && dormant[id]; }
  size_t size() const { return width ? words.size() / width : 1; }
  ClassWords operator[](ClassId id) const { return words.data() + size_t(id) * width; }

  // Whether every query that may use `ceiling` may also use `inner`.
  bool is_within(ClassWords inner, ClassWords ceiling) const {
    uint32_t excess = 0, i = 0;
    for (; i < label_words; ++i) excess |= inner[i] & ~ceiling[i];
    for (; i < width; ++i) excess |= inner[i] > ceiling[i];
    return excess == 0;
  }

  // Likewise of every class. Word by word, since a ceiling's word that bars nothing needs no pass.
  std::vector<char> all_within(ClassWords ceiling) const {
    std::vector<char> within(size(), true);
    const uint32_t* const table = words.data();
    char* const flags = within.data();
    for (size_t word = 0, count = size(), stride = width; word < stride; ++word) {
      const uint32_t most = ceiling[word];
      if (most == UINT32_MAX) continue;
      if (word < label_words) {
        for (size_t id = 0; id < count; ++id) flags[id] &= (table[id * stride + word] & ~most) == 0;
      } else {
        for (size_t id = 0; id < count; ++id) flags[id] &= table[id * stride + word] <= most;
      }
    }
    return within;
  }

  // The class of a path: the union of the labels, the tightest of each limit.
  void join(ClassWords a, ClassWords b, uint32_t* joined) const {
    uint32_t i = 0;
    for (; i < label_words; ++i) joined[i] = a[i] | b[i];
    for (; i < width; ++i) joined[i] = std::max(a[i], b[i]);
  }
};

// One query's restrictions, held against the classes of a graph's arcs.
class Filter {
 public:
  Filter(const ClassTable& classes, std::vector<uint32_t> ceiling)
      : ceiling_(std::move(ceiling)), usable_(classes.all_within(ceiling_.data())) {
    assert(ceiling_.size() == classes.width);
    is_open_ = passes_every_class();
    for (ClassId id = 0; id < classes.dormant.size(); ++id) usable_[id] &= !classes.dormant[id];
    passes_all_ = passes_every_class();
  }

  // No restriction.
  explicit Filter(const ClassTable& classes)
      : Filter(classes, std::vector(classes.width, UINT32_MAX)) {}

  // The same ceiling, with the classes that are usable at some times.
  Filter passing(std::vector<char> usable) const {
    Filter other = *this;
    other.usable_ = std::move(usable);
    other.is_open_ = false, other.is_awake_ = true;
    other.passes_all_ = other.passes_every_class();
    return other;
  }

  // Whether it passes all that the stored hierarchies hold, which is no dormant arc.
  bool is_open() const { return is_open_; }
  // Whether it comes from passing(), so that no stored hierarchy can be filtered by it.
  bool is_awake() const { return is_awake_; }
  bool passes_all() const { return passes_all_; }
  bool allows(ClassId id) const { return usable_[id]; }
  ClassWords ceiling() const { return ceiling_.data(); }

  // Equal for two filters exactly if they pass the same arcs.
  Span<char> signature() const { return usable_; }

 private:
  bool passes_every_class() const { return std::ranges::find(usable_, 0) == usable_.end(); }

  std::vector<uint32_t> ceiling_;
  std::vector<char> usable_;
  bool is_open_, passes_all_, is_awake_ = false;
};

}  // namespace byway
