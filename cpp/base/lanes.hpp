// Rows of distances that fill one cache line, and the choice of vector instructions to work on
// them.
#pragma once

#include <atomic>

#include "base/types.hpp"

namespace byway {

// A Lane is Weight where the distances fit, else Distance. Sums stop at its infinity.
template <class Lane>
constexpr Lane to_lane(Distance distance) {
  return Lane(std::min<Distance>(distance, kInfinityAs<Lane>));
}

template <class Lane>
constexpr Distance from_lane(Lane lane) {
  return lane >= kInfinityAs<Lane> ? kInfinity : lane;
}

template <class Lane>
struct alignas(64) Row : std::array<Lane, 64 / sizeof(Lane)> {
  static constexpr size_t kLanes = 64 / sizeof(Lane);

  static Row infinite() {
    Row row;
    row.fill(kInfinityAs<Lane>);
    return row;
  }
};

enum class Instructions { kPlain, kBaseline, kAvx2, kAvx512 };

// Those that this machine can run, best last. The baseline is SSE2 on x86-64 and NEON on ARM.
inline std::vector<Instructions> available_instructions() {
  std::vector available = {Instructions::kPlain, Instructions::kBaseline};
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2")) available.push_back(Instructions::kAvx2);
  if (__builtin_cpu_supports("avx512f")) available.push_back(Instructions::kAvx512);
#endif
  return available;
}

// The best available, unless a test has chosen others.
inline std::atomic<Instructions> chosen_instructions = available_instructions().back();

// Operations on rows, in vectors of kBytes, or one lane at a time if that is the size of a lane.
template <class Lane, size_t kBytes>
struct Packed {
  // Wide sums leave the sign bit clear, and AVX2 compares such lanes only as signed.
  using Compared = std::conditional_t<sizeof(Lane) == 8, int64_t, Lane>;
  typedef Compared Vector __attribute__((vector_size(kBytes), may_alias));
  static constexpr size_t kVectors = 64 / kBytes;
  Vector vectors[kVectors];

  [[gnu::always_inline]] void load(const Row<Lane>& row) {
    for (size_t i = 0; i < kVectors; ++i) vectors[i] = reinterpret_cast<const Vector*>(&row)[i];
  }
  [[gnu::always_inline]] void store(Row<Lane>& row) const {
    for (size_t i = 0; i < kVectors; ++i) reinterpret_cast<Vector*>(&row)[i] = vectors[i];
  }
  [[gnu::always_inline]] void make_infinite() {
    for (size_t i = 0; i < kVectors; ++i) vectors[i] = Vector{} + Compared(kInfinityAs<Lane>);
  }

  // this = min(this, row + weight)
  [[gnu::always_inline]] void pull(const Row<Lane>& row, Lane weight) {
    for (size_t i = 0; i < kVectors; ++i) {
      const Vector sum = reinterpret_cast<const Vector*>(&row)[i] + Compared(weight);
      vectors[i] = sum < vectors[i] ? sum : vectors[i];
    }
  }

  // row = min(row, this + weight)
  [[gnu::always_inline]] void push(Row<Lane>& row, Lane weight) const {
    for (size_t i = 0; i < kVectors; ++i) {
      Vector& held = reinterpret_cast<Vector*>(&row)[i];
      const Vector sum = vectors[i] + Compared(weight), before = held;
      held = sum < before ? sum : before;
    }
  }
};

// `flatten` inlines the kernel, which compiles it for the instructions of its caller.
#if defined(__x86_64__)
template <class Lane, class Kernel>
[[gnu::target("avx512f"), gnu::flatten]] void run_avx512(Kernel& kernel) {
  kernel.template operator()<Packed<Lane, 64>>();
}
template <class Lane, class Kernel>
[[gnu::target("avx2"), gnu::flatten]] void run_avx2(Kernel& kernel) {
  kernel.template operator()<Packed<Lane, 32>>();
}
#endif

// Calls kernel<Packed<Lane, N>>() with the vector size N of the chosen instructions.
template <class Lane>
void vectorised(auto&& kernel) {
  switch (chosen_instructions.load()) {
#if defined(__x86_64__)
    case Instructions::kAvx512: return run_avx512<Lane>(kernel);
    case Instructions::kAvx2: return run_avx2<Lane>(kernel);
#endif
    case Instructions::kPlain: return kernel.template operator()<Packed<Lane, sizeof(Lane)>>();
    default: return kernel.template operator()<Packed<Lane, 16>>();
  }
}

}  // namespace byway
