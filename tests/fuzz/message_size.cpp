// Any bytes get a size that counts them piece by piece, or that says where they break off; and
// bundles that do not overlap.
#include "answer/message_size.hpp"

#include <cstdlib>

#include "answer/bundle.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  const byway::Schema schema = {{{1, 1}}, {{1, 1}, {2, 0}}};
  std::string_view data(reinterpret_cast<const char*>(bytes), size);
  const auto whole = byway::measure_message(data, schema, SIZE_MAX);
  if (byway::last_field(data, 1).size() > size || whole.is_whole != (whole.bytes == size)) abort();
  size_t bundled = 0;
  for (const byway::Bundle& bundle : byway::find_bundles(data)) {
    if (bundle.first < bundled) abort();
    bundled = bundle.first + bundle.queries.size();
  }
  if (bundled > whole.messages) abort();
  size_t memory = 0;
  for (byway::MessageSize piece; (piece = byway::measure_message(data, schema, 300)).bytes > 0;) {
    memory += piece.memory();
    data.remove_prefix(piece.bytes);
  }
  if (memory != whole.memory() || 2 * (whole.messages + whole.texts) > size) abort();
  return 0;
}
