// Reads and writes protobuf's wire format, a field at a time. Routes are encoded here, not in
// Python, so that no node passes through a Python object; linking libprotobuf for that would double
// what an install needs.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <memory>
#include <optional>
#include <span>
#include <string>

namespace byway {

struct Field {
  enum Type { kVarint, kFixed64, kLength, kGroupStart, kGroupEnd, kFixed32 };

  uint32_t number;
  Type type;
  uint64_t varint = 0;
  std::string_view content = {};  // empty for a varint
};

inline std::optional<uint64_t> take_varint(std::string_view& data) {
  uint64_t value = 0;
  for (int shift = 0; shift < 70 && !data.empty(); shift += 7) {
    const auto byte = uint8_t(data.front());
    data.remove_prefix(1);
    value |= uint64_t(byte & 0x7F) << shift;
    if (byte < 0x80) return value;
  }
  return std::nullopt;
}

// Nothing at the end of `data`, and at a field that is cut off or cannot be read.
inline std::optional<Field> take_field(std::string_view& data) {
  const auto tag = take_varint(data);
  if (!tag || (*tag & 7) > Field::kFixed32) return std::nullopt;
  Field field{uint32_t(*tag >> 3), Field::Type(*tag & 7)};
  if (field.type == Field::kVarint || field.type == Field::kLength) {
    const auto varint = take_varint(data);
    if (!varint) return std::nullopt;
    field.varint = *varint;
  }
  const uint64_t size = field.type == Field::kLength ? field.varint
                                                     : 8 * (field.type == Field::kFixed64) +
                                                           4 * (field.type == Field::kFixed32);
  if (size > data.size()) return std::nullopt;
  field.content = data.substr(0, size);
  data.remove_prefix(size);
  return field;
}

class Wire {
 public:
  Wire() { bytes_.reserve(kUsualBytes); }

  void number(uint32_t field, uint64_t value) {
    varint(field << 3);
    varint(value);
  }

  void real(uint32_t field, double value) {
    varint(field << 3 | 1);
    bytes_.append(reinterpret_cast<const char*>(&value), sizeof value);
  }

  void text(uint32_t field, std::string_view value) {
    varint(field << 3 | 2);
    varint(value.size());
    bytes_.append(value);
  }

  void message(uint32_t field, const Wire& inner) { text(field, inner.bytes_); }

  // A packed list of doubles.
  void reals(uint32_t field, std::span<const double> values) {
    text(field, {reinterpret_cast<const char*>(values.data()), values.size_bytes()});
  }

  // A packed list of int64.
  void numbers(uint32_t field, const auto& values) {
    const auto packed = std::make_unique_for_overwrite<char[]>(values.size() * kMaxVarintBytes);
    char* end = packed.get();
    for (const int64_t value : values) end = write_varint(uint64_t(value), end);
    if (!values.empty()) text(field, {packed.get(), end});
  }

  void clear() { bytes_.clear(); }
  const std::string& bytes() const { return bytes_; }

 private:
  static constexpr size_t kMaxVarintBytes = 10, kUsualBytes = 240;

  // Without a loop for up to eight bytes, since the length of an id cannot be predicted.
  static char* write_varint(uint64_t value, char* out) {
    for (; value >> 56; value >>= 7) *out++ = char(value | 0x80);
    const int size = (std::bit_width(value | 1) + 6) / 7;
    value = (value & 0x0FFFFFFF) | (value >> 28 << 32);
    value = (value & 0x00003FFF00003FFF) | (value & 0x0FFFC0000FFFC000) << 2;
    value = (value & 0x007F007F007F007F) | (value & 0x3F803F803F803F80) << 1;
    value |= uint64_t{0x0080808080808080} >> (64 - 8 * size);
    std::memcpy(out, &value, sizeof value);
    return out + size;
  }

  void varint(uint64_t value) {
    if (value < 0x80) return bytes_.push_back(char(value));
    char buffer[kMaxVarintBytes];
    bytes_.append(buffer, write_varint(value, buffer) - buffer);
  }

  std::string bytes_;
};

}  // namespace byway
