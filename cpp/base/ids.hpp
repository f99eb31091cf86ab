// A type for each kind of id, so that a node cannot stand in for a vertex.
//
// A *node* and an *edge* are the user's own. A *vertex* and an *arc* are what searches run on: a
// node is several vertices where the way of arriving matters, and an edge is an arc for each
// direction and for each vertex that may enter it. A *rank* is a vertex's place in a hierarchy.
#pragma once

#include <cassert>
#include <concepts>
#include <cstdint>
#include <functional>
#include <ranges>
#include <span>

namespace byway {

template <class T>
using Span = std::span<const T>;

// No id, of any kind.
enum None : uint32_t { kNone = UINT32_MAX };

// An id reads as a number, but a number becomes an id only by saying so.
template <class Kind>
class Id {
 public:
  using difference_type = int64_t;

  Id() = default;
  constexpr Id(None) : number_(kNone) {}
  constexpr explicit Id(std::integral auto number) : number_(uint32_t(number)) {}
  constexpr operator uint32_t() const { return number_; }

  constexpr Id& operator++() { return ++number_, *this; }
  constexpr Id operator++(int) { return Id(number_++); }

  template <class Other>
    requires(!std::same_as<Other, Kind>)
  void operator==(Id<Other>) const = delete;
  template <class Other>
    requires(!std::same_as<Other, Kind>)
  void operator<=>(Id<Other>) const = delete;

 private:
  uint32_t number_;
};

using NodeId = Id<struct NodeKind>;
using EdgeId = Id<struct EdgeKind>;
using VertexId = Id<struct VertexKind>;
using ArcId = Id<struct ArcKind>;
using Rank = Id<struct RankKind>;

template <class Index>
auto ids_between(Index first, Index last) {
  assert(first <= last);
  return std::views::iota(first, last);
}

template <class Index>
auto ids_below(size_t count) {
  return ids_between(Index(0), Index(count));
}

// An array that only one kind of id can index.
template <class Index, class T>
struct ById : Span<T> {
  ById(Span<T> values = {}) : Span<T>(values) {}

  const T& operator[](Index index) const {
    assert(index < this->size());
    return this->data()[index];
  }

  // Where the array holds offsets: the run that belongs to `index`.
  auto run(Index index) const { return ids_between((*this)[index], (*this)[Index(index + 1)]); }
};

}  // namespace byway

template <class Kind>
struct std::hash<byway::Id<Kind>> : std::hash<uint32_t> {};
