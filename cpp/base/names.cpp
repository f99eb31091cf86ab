#include "base/names.hpp"

#include <charconv>

namespace byway {
namespace {

// Protobuf refuses a whole message for one string that is not UTF-8.
bool is_utf8(std::string_view text) {
  for (size_t i = 0; i < text.size();) {
    const uint8_t lead = text[i++];
    if (lead < 0x80) continue;
    const int more = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
    if (lead < 0xC2 || lead > 0xF4 || i + more > text.size()) return false;
    uint32_t code = lead & (0x3F >> more);
    for (int k = 0; k < more; ++k, ++i) {
      if ((text[i] & 0xC0) != 0x80) return false;
      code = code << 6 | (text[i] & 0x3F);
    }
    const uint32_t least = more == 3 ? 0x10000 : more == 2 ? 0x800 : 0x80;
    if (code < least || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) return false;
  }
  return true;
}

}  // namespace

Strings::Strings(const Sections& file, const std::string& name)
    : name_(name),
      first_(file.get<uint64_t>(name + ".first")),
      text_(file.get<char>(name + ".text")) {}

void Strings::put(Sections& file, const std::string& name,
                  const std::vector<std::string>& strings) {
  std::vector<uint64_t> first = {0};
  std::vector<char> text;
  for (const auto& string : strings) {
    text.insert(text.end(), string.begin(), string.end());
    first.push_back(text.size());
  }
  file.put(name + ".first", std::move(first));
  file.put(name + ".text", std::move(text));
}

void Strings::validate(const Sections& file) const {
  if (first_.empty()) return;
  file.require_offsets(first_, text_.size(), name_ + ".first");
  for (size_t i = 0; i < size(); ++i) {
    if (!is_utf8((*this)[i])) file.require(false, name_ + ".text", "is not UTF-8");
  }
}

Ids::Ids(const Sections& file, const std::string& name)
    : numbers_(file.get<int64_t>(name + ".numbers")), texts_(file, name) {
  const auto run = file.get_optional<int64_t>(name + ".run", 2);
  file.require(!run.empty() + !numbers_.empty() + is_text() <= 1, name, "has two forms");
  size_ = run.empty() ? numbers_.size() + texts_.size() : size_t(run[1]);
  first_ = run.empty() ? 0 : run[0];
  file.require(size_ < kNone, name, "has too many ids");
}

uint32_t Ids::find(int64_t number) const {
  if (is_text()) return find(std::to_string(number));
  if (numbers_.empty()) {
    const uint64_t index = uint64_t(number) - uint64_t(first_);
    return index < size_ ? uint32_t(index) : kNone;
  }
  const auto found = std::ranges::lower_bound(numbers_, number);
  return found != numbers_.end() && *found == number ? uint32_t(found - numbers_.begin()) : kNone;
}

uint32_t Ids::find(std::string_view text) const {
  if (!is_text()) {
    int64_t number = 0;
    std::from_chars(text.data(), text.data() + text.size(), number);
    return std::to_string(number) == text ? find(number) : kNone;
  }
  const auto all = ids_below<uint32_t>(size_);
  const auto found = std::ranges::lower_bound(all, text, {}, [&](auto i) { return texts_[i]; });
  return found != all.end() && texts_[*found] == text ? *found : +kNone;
}

}  // namespace byway
