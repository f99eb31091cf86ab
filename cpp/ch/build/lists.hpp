// Many short lists that grow and shrink. One array holds them all, since a heap block for each
// would take more memory than its entries.
#pragma once

#include "base/mapping.hpp"
#include "base/parallel.hpp"

namespace byway {

template <class Entry>
class Lists {
 public:
  Lists() = default;
  explicit Lists(Span<uint32_t> room) : lists_(room.size()) {
    const size_t total = std::accumulate(room.begin(), room.end(), size_t{0});
    entries_.reserve(3 * total);  // takes no memory until it is used
    prefer_huge_pages(entries_.data(), entries_.capacity() * sizeof(Entry));
    for (size_t list = 0; list < room.size(); ++list) move(lists_[list], room[list]);
  }

  size_t size() const { return lists_.size(); }

  // Valid until any list next grows or is trimmed.
  Span<Entry> operator[](size_t list) const {
    return {entries_.data() + lists_[list].first, lists_[list].size};
  }

  void add(size_t index, const Entry& entry) {
    List& list = lists_[index];
    if (list.size == capacity(list.size_class)) move(list, list.size + 1 + list.size / 4);
    entries_[list.first + list.size++] = entry;
  }

  void erase_if(size_t index, auto&& is_gone) {
    List& list = lists_[index];
    Entry* const first = entries_.data() + list.first;
    list.size = std::remove_if(first, first + list.size, is_gone) - first;
  }

  // For a list that will grow no more: gives up its spare room, if a smaller block is free.
  void trim(size_t index) {
    List& list = lists_[index];
    const unsigned size_class = size_class_for(list.size);
    if (size_class < list.size_class && (size_class == 0 || !free_[size_class].empty()))
      move(list, list.size);
  }

  void sort_by(auto&& key, unsigned threads) {
    parallel_for(lists_.size(), 8192, threads, [&](size_t first, size_t last, unsigned) {
      for (const List& list : std::span(lists_).subspan(first, last - first))
        std::ranges::sort(std::span(entries_).subspan(list.first, list.size), {}, key);
    });
  }

 private:
  struct List {
    uint64_t first : 32, size : 26, size_class : 6;
  };

  // 0 to 8, then 12, 16, 24, 32 and so on.
  static size_t capacity(unsigned size_class) {
    return size_class < 8 ? size_class : size_t(2 + size_class % 2) << (size_class / 2 - 2);
  }
  static unsigned size_class_for(size_t size) {
    unsigned size_class = 0;
    while (capacity(size_class) < size) ++size_class;
    return size_class;
  }

  void move(List& list, size_t room) {
    const unsigned size_class = size_class_for(room);
    size_t first = entries_.size();
    if (room >> 25 || (first + capacity(size_class)) >> 32)
      throw FileError("the hierarchy needs more shortcuts than a file can hold");
    if (free_[size_class].empty()) {
      entries_.resize(first + capacity(size_class));
    } else {
      first = free_[size_class].back();
      free_[size_class].pop_back();
    }
    std::copy_n(entries_.data() + list.first, size_t(list.size), entries_.data() + first);
    if (list.size_class) free_[list.size_class].push_back(list.first);
    list.first = first, list.size_class = size_class;
  }

  std::vector<List> lists_;
  std::vector<Entry> entries_;
  std::array<std::vector<uint32_t>, 64> free_;  // blocks, by size class
};

}  // namespace byway
