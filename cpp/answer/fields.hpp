// Reads protobuf's wire format, a field at a time.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace byway {

struct Field {
  enum Type { kVarint, kFixed64, kLength, kGroupStart, kGroupEnd, kFixed32 };

  uint32_t number;
  Type type;
  uint64_t varint = 0;
  std::string_view content = {};  // of one that is no varint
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

}  // namespace byway
