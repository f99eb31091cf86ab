// Arrays that take no more bits than their largest number needs. See docs/file-format.md.
#pragma once

#include <cstring>

#include "base/sections.hpp"

namespace byway {

// The last bytes of a packed section. Being there, it also lets any entry be read as a whole word.
struct PackedTrailer {
  uint32_t count_low;
  uint16_t count_high;
  uint8_t bits;      // of each entry
  uint8_t low_bits;  // of its first number, where it has two

  size_t count() const { return size_t(count_high) << 32 | count_low; }
};

// The section NAME.packed, or else NAME as entries of `plain_bits`. Without either it is empty.
class PackedBytes {
 public:
  PackedBytes() = default;
  PackedBytes(const Sections& file, const std::string& name, unsigned plain_bits);

  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }

  // Lets other sections refer to these bytes.
  void lend(Sections& to, const std::string& name) const {
    to.borrow(is_plain_ ? name : name + Sections::kPacked, bytes_);
  }

 protected:
  static uint64_t word_at(const std::byte* byte) {
    uint64_t word;
    std::memcpy(&word, byte, sizeof word);
    return word;
  }

  Span<std::byte> bytes_;
  size_t size_ = 0;
  uint32_t bits_ = 0, low_bits_ = 32;
  bool is_plain_ = true;
};

template <class Index = size_t, class T = uint32_t>
class PackedArray : public PackedBytes {
 public:
  PackedArray() = default;
  PackedArray(const Sections& file, const std::string& name) : PackedBytes(file, name, 32) {
    // Entries of no bits take no room, so eight bytes could claim billions of them.
    file.require(bits_ > 0 || size_ <= 1, name, "is not packed as it says");
  }
  PackedArray(const Sections& file, const std::string& name, size_t count)
      : PackedBytes(file, name, 32) {
    file.require(size() == count, name, "has the wrong length");
  }
  static PackedArray optional(const Sections& file, const std::string& name, size_t count) {
    return file.has_packed(name) ? PackedArray(file, name, count) : PackedArray();
  }

  T operator[](Index index) const {
    assert(index < size_);
    if (is_plain_) return T(reinterpret_cast<const uint32_t*>(bytes_.data())[index]);
    const size_t bit = size_t(index) * bits_;
    return T(word_at(bytes_.data() + bit / 8) >> bit % 8 & ~(UINT64_MAX << bits_));
  }

  void prefetch(Index index) const {
    __builtin_prefetch(bytes_.data() + size_t(index) * bits_ / 8);
  }

  auto all() const {
    return std::views::iota(size_t{0}, size_) |
           std::views::transform([this](size_t index) { return (*this)[Index(index)]; });
  }
  std::vector<uint32_t> unpacked() const {
    return to_vector(all(), [](uint32_t entry) { return entry; });
  }

  // Where the array holds offsets: the run that belongs to `index`.
  auto run(Index index) const { return ids_between((*this)[index], (*this)[Index(index + 1)]); }
};

// Pairs of numbers, each pair in whole bytes, so that a run of them is read as fast as plain ones.
template <class Pair>
class PackedPairs : public PackedBytes {
 public:
  class Iterator {
   public:
    using value_type = Pair;
    using difference_type = ptrdiff_t;

    Iterator() = default;
    Iterator(const std::byte* at, const PackedPairs& of)
        : at_(at),
          stride_(of.bits_ / 8),
          shift_(of.low_bits_),
          low_mask_(uint32_t(~(UINT64_MAX << of.low_bits_))),
          high_mask_(uint32_t(~(UINT64_MAX << std::min(32u, of.bits_ - of.low_bits_)))) {}

    Pair operator*() const {
      const uint64_t word = word_at(at_);
      return {decltype(Pair::to)(uint32_t(word) & low_mask_),
              uint32_t(word >> shift_) & high_mask_};
    }
    Iterator& operator++() { return at_ += stride_, *this; }
    Iterator operator++(int) { return std::exchange(*this, *this + 1); }
    Iterator operator+(size_t count) const {
      Iterator later = *this;
      later.at_ += count * stride_;
      return later;
    }
    bool operator==(const Iterator& other) const { return at_ == other.at_; }
    const void* address() const { return at_; }

   private:
    const std::byte* at_ = nullptr;
    uint32_t stride_ = 0, shift_ = 0, low_mask_ = 0, high_mask_ = 0;
  };

  PackedPairs() = default;
  PackedPairs(const Sections& file, const std::string& name)
      : PackedBytes(file, name, 64), first_(bytes_.data(), *this) {}

  // Returns work(run of pairs). The work is compiled twice, since plain pairs are a tenth quicker.
  auto with(size_t first, size_t last, auto&& work) const {
    if (!is_plain_) return work(std::ranges::subrange(first_ + first, first_ + last));
    return work(Span<Pair>(reinterpret_cast<const Pair*>(bytes_.data()) + first, last - first));
  }

  Iterator begin() const { return first_; }
  Pair operator[](size_t index) const {
    assert(index < size_);
    return *(first_ + index);
  }

 private:
  Iterator first_;
};

// These replace a plain section, if there is one, by its packed form.
// Entries may take no bits at all only where their reader knows how many there are.
void pack(Sections& sections, const std::string& name, bool may_take_no_bits = true);
void pack_pairs(Sections& sections, const std::string& name);

}  // namespace byway
