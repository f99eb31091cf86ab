// Names an index that is built at run time. Equal keys stand for equal indexes.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "metric/restrictions.hpp"

namespace byway {

// See IndexProvider for what each is, and when it is built.
enum class IndexKind : uint8_t {
  kHierarchy,
  kBasicCustomization,
  kHubLabels,
  kPreferenceBound,
  kTurnFreeBound,
  kSlot,
  kSpanBound,
  kTurnFreeSpanBound,
};

// The live state is no part of it, since each live state has a cache of its own.
struct IndexKey {
  IndexKind kind = IndexKind::kHierarchy;
  uint32_t cost = 0;
  std::vector<uint8_t> usable_classes = {};  // a bit for each; empty without restrictions
  std::vector<double> factors = {};          // of each label; empty without preferences
  std::vector<ArcId> closed_arcs = {};       // empty without closures of the query's own
  std::vector<uint32_t> conditions = {};     // of a span: each set of active ones, and then kNone

  static std::vector<uint8_t> classes_of(const Filter& filter) {
    const auto usable = filter.is_open() ? Span<char>() : filter.signature();
    std::vector<uint8_t> bits((usable.size() + 7) / 8);
    for (size_t i = 0; i < usable.size(); ++i) bits[i / 8] |= uint8_t(usable[i] << i % 8);
    return bits;
  }

  // Whether it is the cost alone.
  bool is_plain() const { return usable_classes.empty() && factors.empty() && closed_arcs.empty(); }

  bool operator==(const IndexKey&) const = default;

  struct Hash {
    size_t operator()(const IndexKey& key) const {
      size_t hash = size_t(key.kind) << 16 | key.cost;
      const auto add = [&](const auto& values) {
        const std::string_view bytes(reinterpret_cast<const char*>(values.data()),
                                     std::span(values).size_bytes());
        hash = 31 * hash + std::hash<std::string_view>()(bytes);
      };
      add(key.usable_classes), add(key.factors), add(key.closed_arcs), add(key.conditions);
      return hash;
    }
  };
};

}  // namespace byway
