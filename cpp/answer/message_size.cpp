#include "answer/message_size.hpp"

#include "answer/wire.hpp"

namespace byway {
namespace {

// Protobuf's parsers refuse deeper nesting.
constexpr int kMaxDepth = 100;

void count(const Field& field, const Schema& schema, uint32_t type, int depth, MessageSize& size) {
  if (field.type != Field::kLength) return;
  const auto inner_type = schema.at(type).find(field.number);
  if (inner_type == schema[type].end() || depth > kMaxDepth) {
    ++size.texts;
    return;
  }
  ++size.messages;
  std::string_view rest = field.content;
  while (const auto inner = take_field(rest)) {
    count(*inner, schema, inner_type->second, depth + 1, size);
  }
}

}  // namespace

MessageSize measure_message(std::string_view data, const Schema& schema, size_t max_memory) {
  MessageSize taken;
  for (std::string_view rest = data; !rest.empty() && taken.memory() <= max_memory;) {
    const auto field = take_field(rest);
    if (!field) {
      taken.is_whole = false;
      break;
    }
    MessageSize more = taken;
    more.bytes = data.size() - rest.size();
    count(*field, schema, 0, 0, more);
    if (more.memory() > max_memory && taken.bytes > 0) break;
    taken = more;
  }
  return taken;
}

std::string_view last_field(std::string_view data, uint32_t number) {
  std::string_view found;
  while (const auto field = take_field(data)) {
    if (field->number == number && field->type == Field::kLength) found = field->content;
  }
  return found;
}

}  // namespace byway
