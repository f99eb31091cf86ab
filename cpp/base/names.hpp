// Text and ids in a graph file.
#pragma once

#include "base/sections.hpp"

namespace byway {

// A list of UTF-8 strings: the sections NAME.first and NAME.text.
class Strings {
 public:
  Strings() = default;
  Strings(const Sections& file, const std::string& name);
  static void put(Sections& file, const std::string& name, const std::vector<std::string>& strings);
  void validate(const Sections& file) const;

  size_t size() const { return first_.empty() ? 0 : first_.size() - 1; }
  std::string_view operator[](size_t index) const {
    return {text_.data() + first_[index], size_t(first_[index + 1] - first_[index])};
  }

 private:
  std::string name_;
  Span<uint64_t> first_;
  Span<char> text_;
};

// The user's ids of nodes or of edges: a run of consecutive numbers, any numbers, or text.
class Ids {
 public:
  Ids() = default;
  Ids(const Sections& file, const std::string& name);
  static void put_run(Sections& file, const std::string& name, int64_t first, int64_t count) {
    file.put<int64_t>(name + ".run", {first, count});
  }
  void validate(const Sections& file) const { texts_.validate(file); }

  size_t size() const { return size_; }
  bool is_text() const { return texts_.size() > 0; }
  int64_t number(uint32_t index) const {
    return numbers_.empty() ? int64_t(uint64_t(first_) + index) : numbers_[index];
  }
  std::string_view text(uint32_t index) const { return texts_[index]; }
  std::string as_text(uint32_t index) const {
    return is_text() ? std::string(text(index)) : std::to_string(number(index));
  }

  // For sorted ids, as those of nodes are. Either form finds the other: 17 is "17". Else kNone.
  uint32_t find(int64_t number) const;
  uint32_t find(std::string_view text) const;

 private:
  size_t size_ = 0;
  int64_t first_ = 0;
  Span<int64_t> numbers_;
  Strings texts_;
};

}  // namespace byway
