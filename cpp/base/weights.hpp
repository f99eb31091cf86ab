// Costs as searches hold them, and the one "not reached": infinity, which is all ones in any width.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstdint>
#include <type_traits>

namespace byway {

// Costs are whole multiples of a resolution. One arc is stored as a Weight; any sum is a Distance.
using Weight = uint32_t;
using Distance = uint64_t;

// Its top bits are clear, so that it can be added to itself without wrapping round.
template <class Number>
constexpr Number kInfinityAs = Number(-1) >> (sizeof(Number) == sizeof(Weight) ? 1 : 3);
constexpr Distance kInfinity = kInfinityAs<Distance>;

// All the arcs of a graph together stay below this, so thousands of legs stay below kInfinity.
constexpr Distance kMaxTotalWeight = Distance{1} << 47;

// The most that one cost of one edge may be, in the user's own units.
constexpr double kMaxCost = 1e15;

// Stands in for a weight that needs more than 32 bits; Cost::operator[] knows the real one.
constexpr Weight kOversize = UINT32_MAX;

// A distance and a small tag in one word. The word is stored inverted, so that fresh, zeroed memory
// reads as infinity and a workspace needs no filling.
template <int kTagBits, Distance kItsInfinity = (UINT64_MAX >> kTagBits)>
class PackedLabel {
 public:
  static constexpr Distance kInfinity = kItsInfinity;

  constexpr PackedLabel() = default;
  constexpr PackedLabel(Distance distance, uint32_t tag)
      : word_(kAllOnes - (distance << kTagBits | tag)) {}

  Distance distance() const { return kInfinity - (word_ >> kTagBits); }
  constexpr uint32_t tag() const { return uint32_t(~word_ & kTagOnes); }
  bool is_reached() const { return word_ != 0; }

  // Where the word has bits to spare, this may pass infinity; or_shorter() then never takes it.
  PackedLabel plus(Weight weight) const { return of_word(word_ - (uint64_t(weight) << kTagBits)); }

  // These two have no branch. The lesser tag wins a tie.
  PackedLabel or_shorter(PackedLabel other) const {
    return of_word(std::max(Ordered(word_), Ordered(other.word_)));
  }
  PackedLabel replaced_if(bool is_replaced, PackedLabel other) const {
    return of_word(word_ ^ ((word_ ^ other.word_) & -uint64_t(is_replaced)));
  }

 protected:
  static constexpr uint64_t kTagOnes = (uint64_t{1} << kTagBits) - 1;
  static constexpr uint64_t kAllOnes = kInfinity << kTagBits | kTagOnes;
  using Ordered = std::conditional_t<kAllOnes == UINT64_MAX, uint64_t, int64_t>;

  static PackedLabel of_word(uint64_t word) {
    PackedLabel label;
    label.word_ = word;
    return label;
  }

  uint64_t word_ = 0;
};

// A distance that is tentative until it is settled.
struct SettlingLabel : PackedLabel<1, kInfinity> {
  SettlingLabel(PackedLabel label = {}) : PackedLabel(label) {}
  SettlingLabel(Distance distance, bool is_settled) : PackedLabel(distance, !is_settled) {
    assert(distance <= kInfinity);
  }
  bool is_settled() const { return tag() == 0; }
  SettlingLabel settled() const { return of_word(word_ | 1); }
};

}  // namespace byway
