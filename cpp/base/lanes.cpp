#include "base/lanes.hpp"

#include <atomic>

namespace byway {
namespace {

std::atomic<Instructions>& chosen_instructions() {
  static std::atomic<Instructions> chosen = available_instructions().back();
  return chosen;
}

}  // namespace

std::vector<Instructions> available_instructions() {
  std::vector available = {Instructions::kPlain, Instructions::kBaseline};
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2")) available.push_back(Instructions::kAvx2);
  if (__builtin_cpu_supports("avx512f")) available.push_back(Instructions::kAvx512);
#endif
  return available;
}

Instructions instructions() { return chosen_instructions(); }

void use_instructions(Instructions chosen) { chosen_instructions() = chosen; }

}  // namespace byway
