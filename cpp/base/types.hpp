// The vocabulary of the native code, with those parts of the standard library that all of it uses.
#pragma once

#include <array>
#include <memory>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

#include "base/arrays.hpp"
#include "base/weights.hpp"
#include "include/byway/label_search.hpp"

namespace byway {

constexpr Direction opposite(Direction direction) {
  return direction == kForward ? kBackward : kForward;
}

// What a route has come to: its cost, and under a clock the moment. A cost in time is a moment too.
struct Progress {
  Distance cost = kInfinity, now = 0;

  bool is_reached() const { return cost < kInfinity; }
  bool operator<(const Progress& other) const {  // without a branch
    return (__uint128_t(cost) << 64 | now) < (__uint128_t(other.cost) << 64 | other.now);
  }
};

// A file that cannot be read or written. The message names the file and the cause.
struct FileError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace byway
