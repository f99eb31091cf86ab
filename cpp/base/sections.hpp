// The container of a graph file: named, aligned, checksummed arrays. See docs/file-format.md.
#pragma once

#include <map>

#include "base/types.hpp"

namespace byway {

constexpr uint32_t kFormatVersion = 3;

// A set of named arrays, mapped from a file or held in memory. Copies share the arrays.
class Sections {
 public:
  static constexpr const char* kPacked = ".packed";

  explicit Sections(std::string path) : path_(std::move(path)) {}

  // Reads the directory only, so the time does not grow with the graph. See Mapping.
  static Sections map(const std::string& path, std::optional<int> opened = {});
  void verify_checksum(const std::string& name) const;
  void verify_checksums() const {
    for (const auto& [name, entry] : entries_) verify_checksum(name);
  }

  // Writes beside `path` and renames, so that a failure leaves the old file whole.
  void write(const std::string& path) const;
  // Into an open file. If that fails, it returns false and sets errno.
  bool write_to(int file) const;

  const std::string& path() const { return path_; }
  uint32_t format_version() const { return format_version_; }
  uint64_t file_size() const { return file_size_; }
  std::vector<std::string> names() const { return to_vector(entries_ | std::views::keys); }
  bool has(const std::string& name) const { return entries_.contains(name); }
  bool has_packed(const std::string& name) const { return has(name) || has(name + kPacked); }
  void remove(const std::string& name) { entries_.erase(name); }

  void remove_prefix(const std::string& prefix) {
    std::erase_if(entries_, [&](const auto& entry) { return entry.first.starts_with(prefix); });
  }

  // A missing section reads as an empty array.
  template <class T>
  Span<T> get(const std::string& name) const {
    const auto found = entries_.find(name);
    if (found == entries_.end()) return {};
    const auto bytes = found->second.bytes;
    require(bytes.size() % sizeof(T) == 0, name, "ends in the middle of an entry");
    return {reinterpret_cast<const T*>(bytes.data()), bytes.size() / sizeof(T)};
  }

  template <class T>
  Span<T> get(const std::string& name, size_t count) const {
    const auto values = get<T>(name);
    require(values.size() == count, name, "has the wrong length");
    return values;
  }

  template <class T>
  Span<T> get_optional(const std::string& name, size_t count) const {
    return has(name) ? get<T>(name, count) : Span<T>{};
  }

  template <class T>
  void put(const std::string& name, std::vector<T> values) {
    const auto owner = std::make_shared<std::vector<T>>(std::move(values));
    entries_[name] = {std::as_bytes(std::span(*owner)), owner, std::nullopt};
  }

  // A section for the caller to fill, which saves clearing it first.
  template <class T>
  std::span<T> reserve(const std::string& name, size_t count) {
    const std::shared_ptr<T[]> owner = std::make_unique_for_overwrite<T[]>(count);
    entries_[name] = {std::as_bytes(std::span(owner.get(), count)), owner, std::nullopt};
    return {owner.get(), count};
  }
  template <class T>
  void shorten(const std::string& name, size_t count) {
    auto& bytes = entries_.at(name).bytes;
    bytes = bytes.first(count * sizeof(T));
  }

  // Copies what lies in a mapped file, so that the rest of the file can leave memory.
  void leave_file();

  // The caller keeps `bytes` alive.
  void borrow(const std::string& name, Span<std::byte> bytes) {
    entries_[name] = {bytes, nullptr, std::nullopt};
  }

  // Checks for a file whose checksums are right but whose content is impossible.
  void require(bool holds, const std::string& section, const char* otherwise) const;

  void require_below(const auto& values, size_t bound, const std::string& section) const {
    require(std::ranges::all_of(values, [&](uint32_t value) { return value < bound; }), section,
            "refers to something that does not exist");
  }

  void require_offsets(const auto& first, size_t total, const std::string& section) const {
    require(!first.empty() && first.front() == 0 && first.back() == total &&
                std::ranges::is_sorted(first),
            section, "has impossible offsets");
  }

 private:
  struct Entry {
    Span<std::byte> bytes;
    std::shared_ptr<const void> owner;
    std::optional<uint32_t> checksum;
  };

  std::string path_;
  uint32_t format_version_ = kFormatVersion;
  uint64_t file_size_ = 0;
  std::map<std::string, Entry> entries_;
};

}  // namespace byway
