#include "base/packed.hpp"

#include <bit>

namespace byway {
namespace {

void put_packed(Sections& sections, const std::string& name, size_t count, unsigned bits,
                unsigned low_bits, auto&& entry) {
  std::vector<std::byte> bytes((count * bits + 7) / 8 + sizeof(PackedTrailer));
  uint64_t word = 0;
  for (size_t index = 0, bit = 0; index < count; ++index, bit += bits) {
    word = (bit % 8 ? word >> (bit / 8 - (bit - bits) / 8) * 8 : 0) | entry(index) << bit % 8;
    std::memcpy(&bytes[bit / 8], &word, sizeof word);
  }
  const PackedTrailer trailer{uint32_t(count), uint16_t(count >> 32), uint8_t(bits),
                              uint8_t(low_bits)};
  std::memcpy(&bytes[bytes.size() - sizeof trailer], &trailer, sizeof trailer);
  sections.remove(name);
  sections.put(name + Sections::kPacked, std::move(bytes));
}

}  // namespace

PackedBytes::PackedBytes(const Sections& file, const std::string& name, unsigned plain_bits)
    : bits_(plain_bits), is_plain_(!file.has(name + Sections::kPacked)) {
  bytes_ = file.get<std::byte>(is_plain_ ? name : name + Sections::kPacked);
  size_ = bytes_.size() * 8 / plain_bits;
  if (is_plain_) {
    file.require(size_ * plain_bits == bytes_.size() * 8, name, "ends in the middle of an entry");
    return;
  }
  PackedTrailer trailer;
  file.require(bytes_.size() >= sizeof trailer, name, "is too short");
  std::memcpy(&trailer, bytes_.last(sizeof trailer).data(), sizeof trailer);
  size_ = trailer.count(), bits_ = trailer.bits, low_bits_ = trailer.low_bits;
  const bool are_pairs_whole = bits_ > 0 && bits_ % 8 == 0 && low_bits_ <= std::min(32u, bits_);
  file.require(bits_ <= plain_bits && (plain_bits == 32 || are_pairs_whole) &&
                   size_ <= size_t{1} << 33 &&
                   (size_ * bits_ + 7) / 8 + sizeof trailer == bytes_.size(),
               name, "is not packed as it says");
}

void pack(Sections& sections, const std::string& name, bool may_take_no_bits) {
  if (!sections.has(name)) return;
  const auto values = sections.get<uint32_t>(name);
  uint32_t any = !may_take_no_bits;
  for (const uint32_t value : values) any |= value;
  put_packed(sections, name, values.size(), std::bit_width(any), 0,
             [&](size_t index) { return uint64_t(values[index]); });
}

void pack_pairs(Sections& sections, const std::string& name) {
  const auto pairs = sections.get<uint64_t>(name);
  uint64_t any = 1;
  for (const uint64_t pair : pairs) any |= pair;
  const unsigned low_bits = std::bit_width(uint32_t(any));
  const unsigned bits = (low_bits + std::bit_width(any >> 32) + 7) / 8 * 8;
  put_packed(sections, name, pairs.size(), bits, low_bits,
             [&](size_t index) { return uint32_t(pairs[index]) | pairs[index] >> 32 << low_bits; });
}

}  // namespace byway
