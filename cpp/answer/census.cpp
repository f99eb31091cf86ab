#include "answer/census.hpp"

#include <optional>

namespace byway {
namespace {

// No parser goes deeper.
constexpr int kMostDepth = 100;

struct Field {
  uint32_t number;
  std::optional<std::string_view> content;  // if it has a length
};

std::optional<uint64_t> take_varint(std::string_view& data) {
  uint64_t value = 0;
  for (int shift = 0; shift < 70 && !data.empty(); shift += 7) {
    const auto byte = uint8_t(data.front());
    data.remove_prefix(1);
    value |= uint64_t(byte & 0x7F) << shift;
    if (byte < 0x80) return value;
  }
  return std::nullopt;
}

std::optional<Field> take_field(std::string_view& data) {
  enum WireType { kVarint, kFixed64, kLength, kGroupStart, kGroupEnd, kFixed32 };
  const auto tag = take_varint(data);
  if (!tag) return std::nullopt;
  std::optional<uint64_t> size;
  switch (*tag & 7) {
    case kVarint: size = take_varint(data) ? std::optional(0) : std::nullopt; break;
    case kFixed64: size = 8; break;
    case kLength: size = take_varint(data); break;
    case kGroupStart:
    case kGroupEnd: size = 0; break;
    case kFixed32: size = 4; break;
  }
  if (!size || *size > data.size()) return std::nullopt;
  Field field{uint32_t(*tag >> 3), {}};
  if ((*tag & 7) == kLength) field.content = data.substr(0, *size);
  data.remove_prefix(*size);
  return field;
}

void count(const Field& field, const Schema& schema, uint32_t type, int depth, Census& census) {
  if (!field.content) return;
  const auto inner_type = schema.at(type).find(field.number);
  if (inner_type == schema[type].end() || depth > kMostDepth) {
    ++census.texts;
    return;
  }
  ++census.messages;
  std::string_view rest = *field.content;
  while (const auto inner = take_field(rest)) {
    count(*inner, schema, inner_type->second, depth + 1, census);
  }
}

}  // namespace

Census take_census(std::string_view data, const Schema& schema, size_t most_memory) {
  Census taken;
  for (std::string_view rest = data; !rest.empty() && taken.memory() <= most_memory;) {
    const auto field = take_field(rest);
    if (!field) {
      taken.is_whole = false;
      break;
    }
    Census more = taken;
    more.bytes = data.size() - rest.size();
    count(*field, schema, 0, 0, more);
    if (more.memory() > most_memory && taken.bytes > 0) break;
    taken = more;
  }
  return taken;
}

std::string_view last_field(std::string_view data, uint32_t number) {
  std::string_view found;
  while (const auto field = take_field(data)) {
    if (field->number == number && field->content) found = *field->content;
  }
  return found;
}

}  // namespace byway
