// The vocabulary of the native code.
//
// A *node* and an *edge* are the user's own. A *vertex* and an *arc* are what searches run on: a
// node is several vertices where the way of arriving matters, and an edge is an arc for each
// direction and for each vertex that may enter it.
#pragma once

#include <cstdint>
#include <span>
#include <stdexcept>
#include <utility>

namespace byway {

using NodeId = uint32_t;
using EdgeId = uint32_t;
using VertexId = uint32_t;
using ArcId = uint32_t;
using ClassId = uint32_t;

// Costs are whole multiples of a resolution. One arc is stored as a Weight; any sum is a Distance.
using Weight = uint32_t;
using Distance = uint64_t;

constexpr uint32_t kNone = UINT32_MAX;

// A few of these can be added up without wrapping round.
constexpr Distance kInfinity = Distance{1} << 61;

// All the arcs of a graph together stay below this, so thousands of legs stay below kInfinity.
constexpr Distance kMostTotalWeight = Distance{1} << 47;

// Stands in for a weight that needs more than 32 bits; Cost::operator[] knows the real one.
constexpr Weight kOversize = UINT32_MAX;

enum Direction { kForward = 0, kBackward = 1 };

constexpr Direction opposite(Direction direction) {
  return direction == kForward ? kBackward : kForward;
}

template <class T>
using Span = std::span<const T>;

// A file that cannot be read or written. The message names the file and the cause.
struct FileError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace byway
