#include "hierarchy/lanes.hpp"

#include <atomic>

namespace byway {
namespace {

std::atomic<Instructions>& chosen_instructions() {
  static std::atomic<Instructions> chosen = available_instructions().back().second;
  return chosen;
}

}  // namespace

std::vector<std::pair<std::string, Instructions>> available_instructions() {
  std::vector<std::pair<std::string, Instructions>> available = {
      {"plain", Instructions::kPlain}, {"baseline", Instructions::kBaseline}};
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2")) available.emplace_back("avx2", Instructions::kAvx2);
  if (__builtin_cpu_supports("avx512f")) available.emplace_back("avx512", Instructions::kAvx512);
#endif
  return available;
}

Instructions instructions() { return chosen_instructions(); }

void use_instructions(Instructions chosen) { chosen_instructions() = chosen; }

}  // namespace byway
