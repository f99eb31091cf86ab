// Counts what serialised protobuf holds, without parsing it. Two bytes on the wire can become a
// hundred in memory, so a limit on bytes alone bounds nothing.
#pragma once

#include <cstdint>
#include <map>
#include <string_view>
#include <vector>

namespace byway {

// For each type of message, the outermost first: a map from the number of each field that is a
// message to the index of that field's type.
using Schema = std::vector<std::map<uint32_t, uint32_t>>;

struct MessageSize {
  size_t bytes = 0;
  size_t messages = 0;
  size_t texts = 0;      // and any other field that has a length
  bool is_whole = true;  // false at a field that is cut off or cannot be read

  // Roughly, once parsed.
  size_t memory() const { return bytes + 128 * messages + 32 * texts; }
};

// Measures as many leading fields of `data` as fit in `max_memory` together, and at least one.
// What is broken inside a field is left for the parser to refuse.
MessageSize measure_message(std::string_view data, const Schema& schema, size_t max_memory);

// The value of the last length-delimited field of this number; empty if there is none.
std::string_view last_field(std::string_view data, uint32_t number);

}  // namespace byway
