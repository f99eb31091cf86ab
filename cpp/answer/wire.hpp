// Writes protobuf's wire format. Routes are encoded here, not in Python, so that no node passes
// through a Python object; linking libprotobuf for that would double what an install needs.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

namespace byway {

class Wire {
 public:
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

  // A packed list of int64.
  template <class Numbers>
  void numbers(uint32_t field, const Numbers& values) {
    std::string packed(values.size() * kMaxVarintBytes, 0);
    char* end = packed.data();
    for (const int64_t value : values) end = write_varint(uint64_t(value), end);
    if (!values.empty()) text(field, {packed.data(), end});
  }

  const std::string& bytes() const { return bytes_; }

 private:
  static constexpr size_t kMaxVarintBytes = 10;

  static char* write_varint(uint64_t value, char* out) {
    for (; value >= 0x80; value >>= 7) *out++ = char(value | 0x80);
    *out++ = char(value);
    return out;
  }

  void varint(uint64_t value) {
    char buffer[kMaxVarintBytes];
    bytes_.append(buffer, write_varint(value, buffer));
  }

  std::string bytes_;
};

}  // namespace byway
