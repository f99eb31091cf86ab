// The vocabulary of the native code.
#pragma once

#include <stdexcept>
#include <utility>

#include "base/ids.hpp"
#include "base/weights.hpp"

namespace byway {

enum Direction { kForward = 0, kBackward = 1 };

constexpr Direction opposite(Direction direction) {
  return direction == kForward ? kBackward : kForward;
}

// A file that cannot be read or written. The message names the file and the cause.
struct FileError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace byway
