#include "base/sections.hpp"

#include <fcntl.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

#include <bit>
#include <cerrno>
#include <cstring>

#include "base/mapping.hpp"
#include "base/zlib.hpp"

namespace byway {
namespace {

static_assert(std::endian::native == std::endian::little, "graph files are little-endian");

constexpr std::array<char, 8> kMagic = {'B', 'Y', 'W', 'A', 'Y', '\r', '\n', '\x1a'};
constexpr uint32_t kByteOrderMark = 0x01020304;
constexpr uint64_t kAlignment = 64;

struct Header {
  std::array<char, 8> magic = kMagic;
  uint32_t version = kFormatVersion;
  uint32_t byte_order = kByteOrderMark;
  uint64_t file_size = 0;
  uint32_t section_count = 0;
  uint32_t directory_checksum = 0;
};

struct DirectoryEntry {
  std::array<char, 44> name{};
  uint32_t checksum = 0;
  uint64_t offset = 0;
  uint64_t size = 0;
};

uint32_t crc32(Span<std::byte> bytes) { return uint32_t(crc32_z(0, bytes.data(), bytes.size())); }

[[noreturn]] void fail(const std::string& path, const std::string& cause) {
  throw FileError(path + ": " + cause);
}

// Holds back Ctrl-C and SIGTERM while a half-written file exists, so that none is left behind.
class DeferredSignals {
 public:
  DeferredSignals() {
    sigset_t signals;
    sigemptyset(&signals);
    for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGXFSZ}) sigaddset(&signals, signal);
    pthread_sigmask(SIG_BLOCK, &signals, &before_);
  }
  ~DeferredSignals() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

  // Sets errno if the process is about to end, and so must replace nothing.
  bool is_none_waiting() const {
    sigset_t waiting;
    sigpending(&waiting);
    if (!sigismember(&waiting, SIGTERM)) return true;
    errno = EINTR;
    return false;
  }

 private:
  sigset_t before_;
};

bool write_at(int file, Span<std::byte> bytes, uint64_t offset) {
  while (!bytes.empty()) {
    const auto written = pwrite(file, bytes.data(), bytes.size(), off_t(offset));
    if (written < 0) return false;
    bytes = bytes.subspan(written);
    offset += written;
  }
  return true;
}

// As far as this user and this file system allow.
void copy_permissions(const struct stat& from, int to) {
  for (const uid_t owner : {from.st_uid, uid_t(-1)}) {
    if (fchown(to, owner, from.st_gid) == 0) break;
  }
  fchmod(to, from.st_mode & 0777);
}

Header read_header(const std::string& path, Span<std::byte> file) {
  Header header;
  std::memcpy(static_cast<void*>(&header), file.data(), std::min(sizeof header, file.size()));
  if (header.magic != kMagic) fail(path, "not a Byway graph file; `byway build` makes one");
  if (file.size() < sizeof header) fail(path, "truncated inside its header");
  if (header.byte_order != kByteOrderMark) fail(path, "damaged, or of a foreign byte order");
  if (header.version == 0 || header.version > kFormatVersion) {
    fail(path, "format version " + std::to_string(header.version) +
                   (header.version ? " is newer than" : " is not one of") +
                   " the versions that this Byway reads (1 to " + std::to_string(kFormatVersion) +
                   ")");
  }
  if (header.file_size != file.size()) {
    fail(path, std::string(file.size() < header.file_size ? "truncated" : "damaged") + ": it has " +
                   std::to_string(file.size()) + " bytes and its header says " +
                   std::to_string(header.file_size));
  }
  return header;
}

}  // namespace

Sections Sections::map(const std::string& path, std::optional<int> opened) {
  const auto mapping = std::make_shared<const Mapping>(path, opened);
  const Span<std::byte> bytes = mapping->bytes();
  const size_t size = bytes.size();

  const Header header = read_header(path, bytes);
  const size_t directory_size = header.section_count * sizeof(DirectoryEntry);
  if (directory_size > size - sizeof header ||
      crc32(bytes.subspan(sizeof header, directory_size)) != header.directory_checksum) {
    fail(path, "damaged: the checksum of its directory is wrong");
  }
  Sections sections(path);
  sections.format_version_ = header.version;
  sections.file_size_ = size;
  const auto* directory = reinterpret_cast<const DirectoryEntry*>(bytes.data() + sizeof header);
  for (const auto& entry : Span<DirectoryEntry>(directory, header.section_count)) {
    std::string name(entry.name.data(), strnlen(entry.name.data(), entry.name.size()));
    std::ranges::replace_if(name, [](char c) { return c < ' ' || c > '~'; }, '?');
    sections.require(
        entry.offset % kAlignment == 0 && entry.offset <= size && entry.size <= size - entry.offset,
        name, "lies outside the file");
    sections.entries_[name] = {bytes.subspan(entry.offset, entry.size), mapping, entry.checksum};
  }
  // An expanded copy speaks of the file that it was made from.
  if (const auto origin = sections.get_optional<uint64_t>("file.origin", 2); !origin.empty())
    sections.format_version_ = uint32_t(origin[0]), sections.file_size_ = origin[1];
  sections.remove("file.origin");
  return sections;
}

void Sections::verify_checksum(const std::string& name) const {
  const Entry& entry = entries_.at(name);
  require(!entry.checksum || crc32(entry.bytes) == entry.checksum, name, "has a wrong checksum");
}

bool Sections::write_to(int file) const {
  Header header;
  header.section_count = uint32_t(entries_.size());
  header.file_size = sizeof header + entries_.size() * sizeof(DirectoryEntry);
  std::vector<DirectoryEntry> directory;
  for (const auto& [name, entry] : entries_) {
    DirectoryEntry& listed = directory.emplace_back();
    if (name.size() > listed.name.size()) fail(path_, "the section name " + name + " is too long");
    std::ranges::copy(name, listed.name.begin());
    listed.checksum = crc32(entry.bytes);
    listed.offset = (header.file_size + kAlignment - 1) / kAlignment * kAlignment;
    listed.size = entry.bytes.size();
    header.file_size = listed.offset + listed.size;
  }
  header.directory_checksum = crc32(std::as_bytes(std::span(directory)));

  bool is_written = ftruncate(file, off_t(header.file_size)) == 0 &&
                    write_at(file, std::as_bytes(std::span(&header, 1)), 0) &&
                    write_at(file, std::as_bytes(std::span(directory)), sizeof header);
  auto listed = directory.begin();
  for (const auto& [name, entry] : entries_)
    is_written = is_written && write_at(file, entry.bytes, listed++->offset);
  return is_written;
}

void Sections::write(const std::string& path) const {
  struct stat status;
  const bool replaces = stat(path.c_str(), &status) == 0;
  if (replaces && !S_ISREG(status.st_mode)) {
    fail(path, "cannot be written: it is not a regular file");
  }
  const DeferredSignals deferred;
  const std::string draft = path + "." + std::to_string(getpid()) + ".part";
  const Descriptor file{open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666)};
  if (replaces && file.number >= 0) copy_permissions(status, file.number);
  if (file.number < 0 || !write_to(file.number) || fsync(file.number) != 0 ||
      !deferred.is_none_waiting() || rename(draft.c_str(), path.c_str()) != 0) {
    const std::string cause = std::strerror(errno);
    unlink(draft.c_str());
    fail(path, "cannot be written: " + cause);
  }
}

void Sections::leave_file() {
  for (const auto& [name, entry] : entries_) {
    if (entry.checksum) put(name, std::vector(entry.bytes.begin(), entry.bytes.end()));
  }
}

void Sections::require(bool holds, const std::string& section, const char* otherwise) const {
  if (!holds) fail(path_, "damaged: section " + section + " " + otherwise);
}

}  // namespace byway
