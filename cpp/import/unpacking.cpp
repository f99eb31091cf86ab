#include "import/unpacking.hpp"

#include <cerrno>
#include <cstdio>
#include <cstring>

#include "base/types.hpp"

namespace byway {
namespace {

// Stops once it has more than `max_bytes` bytes.
std::string read_all(FILE* stream, size_t max_bytes = SIZE_MAX) {
  std::string text;
  char buffer[1 << 16];
  while (const size_t size =
             text.size() > max_bytes ? 0 : std::fread(buffer, 1, sizeof buffer, stream))
    text.append(buffer, size);
  return text;
}

std::string shell_quoted(const std::string& word) {
  std::string quoted = "'";
  for (const char c : word) quoted += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return quoted + "'";
}

}  // namespace

std::string read_unpacked(const std::string& path) {
  FILE* const file = std::fopen(path.c_str(), "rb");
  if (!file) throw FileError(path + ": " + std::strerror(errno));
  std::string text = read_all(file);
  std::fclose(file);
  for (const auto& [magic, program] :
       {std::pair("\x1F\x8B", "gzip"), {"BZh", "bzip2"}, {"\xFD\x37zXZ", "xz"}}) {
    if (!text.starts_with(magic)) continue;
    FILE* const pipe = popen((std::string(program) + " -dc < " + shell_quoted(path)).c_str(), "r");
    const size_t max_bytes = std::max(kAlwaysUnpacked, kMaxUnpackingRatio * text.size());
    if (pipe) text = read_all(pipe, max_bytes);
    const bool is_whole = pipe && pclose(pipe) == 0;
    if (text.size() > max_bytes) throw FileError(path + ": " + kUnpacksTooFar);
    if (!is_whole) throw FileError(path + ": " + program + " could not unpack it");
    break;
  }
  return text;
}

}  // namespace byway
