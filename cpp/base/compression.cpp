// Each word is replaced by its difference from an earlier one. The bytes are then sorted by their
// place in the word, which puts the zeros together, and given to zlib.
#include "base/compression.hpp"

#include "base/packed.hpp"
#include "base/parallel.hpp"
#include "base/zlib.hpp"

namespace byway {
namespace {

constexpr std::string_view kCompressed = ".compressed";

struct Coding {
  uint32_t width;  // of a word: 1, 4 or 8 bytes
  uint32_t lag;    // how many words earlier lies the one that is subtracted; 0 for none
};

// The last bytes of a compressed section.
struct CompressedTrailer {
  uint64_t size;  // of the plain bytes
  Coding coding;
};

template <class Word>
std::vector<std::byte> to_planes(Span<std::byte> bytes, size_t lag) {
  const std::span words(reinterpret_cast<const Word*>(bytes.data()), bytes.size() / sizeof(Word));
  std::vector<std::byte> planes(bytes.size());
  for (size_t i = 0; i < words.size(); ++i) {
    Word word = words[i];
    if (lag > 0) {
      const Word step = word - (i >= lag ? words[i - lag] : 0);
      word = step << 1 ^ -(step >> (8 * sizeof(Word) - 1));  // so that small negatives are small
    }
    for (size_t plane = 0; plane < sizeof(Word); ++plane)
      planes[plane * words.size() + i] = std::byte(word >> 8 * plane);
  }
  return planes;
}

template <class Word>
void from_planes(Span<std::byte> planes, size_t lag, std::span<std::byte> bytes) {
  const std::span words(reinterpret_cast<Word*>(bytes.data()), bytes.size() / sizeof(Word));
  for (size_t i = 0; i < words.size(); ++i) {
    Word word = 0;
    for (size_t plane = 0; plane < sizeof(Word); ++plane)
      word |= Word(planes[plane * words.size() + i]) << 8 * plane;
    words[i] = lag > 0 ? (word >> 1 ^ -(word & 1)) + (i >= lag ? words[i - lag] : 0) : word;
  }
}

std::vector<std::byte> encode(Span<std::byte> bytes, Coding coding) {
  const auto planes = coding.width == 8   ? to_planes<uint64_t>(bytes, coding.lag)
                      : coding.width == 4 ? to_planes<uint32_t>(bytes, coding.lag)
                                          : std::vector(bytes.begin(), bytes.end());
  unsigned long size = compressBound(planes.size());
  std::vector<std::byte> deflated(size);
  if (compress2(deflated.data(), &size, planes.data(), planes.size(), 1) != 0)
    throw std::bad_alloc();
  deflated.resize(size);
  return deflated;
}

Coding best_coding(Span<std::byte> bytes) {
  const auto sample =
      bytes.subspan(bytes.size() / 16 * 8).first(std::min<size_t>(bytes.size() / 16 * 8, 1 << 15));
  return std::ranges::min(
      std::array<Coding, 5>{{{1, 0}, {4, 0}, {4, 1}, {4, 2}, {8, 1}}}, {}, [&](Coding coding) {
        return bytes.size() % coding.width ? SIZE_MAX : encode(sample, coding).size();
      });
}

CompressedTrailer trailer_of(const Sections& sections, const std::string& name) {
  constexpr size_t kMaxRatio = 1032;  // of zlib's format
  const auto bytes = sections.get<std::byte>(name);
  CompressedTrailer trailer;
  sections.require(bytes.size() > sizeof trailer, name, "is too short");
  std::memcpy(&trailer, bytes.last(sizeof trailer).data(), sizeof trailer);
  const uint32_t width = trailer.coding.width;
  sections.require((width == 1 || width == 4 || width == 8) && trailer.size % width == 0 &&
                       trailer.size <= kMaxRatio * bytes.size(),
                   name, "is not compressed as it says");
  return trailer;
}

// zlib's own checksum covers what comes out.
void decode(const Sections& sections, const std::string& name, std::span<std::byte> plain) {
  const auto bytes = sections.get<std::byte>(name);
  const auto [width, lag] = trailer_of(sections, name).coding;
  std::vector<std::byte> planes(width > 1 ? plain.size() : 0);
  unsigned long size = plain.size();
  const int status = uncompress(width > 1 ? planes.data() : plain.data(), &size, bytes.data(),
                                bytes.size() - sizeof(CompressedTrailer));
  sections.require(status == 0 && size == plain.size(), name, "cannot be decompressed");
  if (width == 4) from_planes<uint32_t>(planes, lag, plain);
  if (width == 8) from_planes<uint64_t>(planes, lag, plain);
}

}  // namespace

void compress(Sections& sections, const std::string& name) {
  const bool is_packed = sections.has(name + Sections::kPacked);
  const auto stored = sections.get<std::byte>(is_packed ? name + Sections::kPacked : name);
  constexpr size_t kMinBytes = 256;
  if (stored.size() < kMinBytes) return;
  const auto unpacked =
      is_packed ? PackedArray<>(sections, name).unpacked() : std::vector<uint32_t>();
  const auto plain = is_packed ? std::as_bytes(std::span(unpacked)) : stored;
  const CompressedTrailer trailer{plain.size(), best_coding(plain)};
  auto bytes = encode(plain, trailer.coding);
  std::ranges::copy(std::as_bytes(std::span(&trailer, 1)), std::back_inserter(bytes));
  if (bytes.size() >= stored.size()) return;
  sections.remove(name);
  sections.remove(name + Sections::kPacked);
  sections.put(name + std::string(kCompressed), std::move(bytes));
}

bool decompress_all(Sections& sections) {
  std::vector<std::pair<std::string, std::span<std::byte>>> jobs;
  for (const std::string& name : sections.names()) {
    if (!name.ends_with(kCompressed)) continue;
    sections.verify_checksum(name);
    const std::string plain = name.substr(0, name.size() - kCompressed.size());
    sections.require(!plain.ends_with(kCompressed), name, "is compressed twice");
    jobs.emplace_back(name, sections.reserve<std::byte>(plain, trailer_of(sections, name).size));
  }
  parallel_for(jobs.size(), 1, 0, [&](size_t job, size_t, unsigned) {
    decode(sections, jobs[job].first, jobs[job].second);
  });
  for (const auto& [name, plain] : jobs) sections.remove(name);
  return !jobs.empty();
}

}  // namespace byway
