// How much searching a thread has done, for those who compare solvers.
#pragma once

#include <cstdint>

namespace byway {

struct SearchCounts {
  uint64_t queue_pushes = 0, queue_pops = 0;
  uint64_t swept_vertices = 0;  // of a hierarchy, in the order of their ranks, without a queue

  void operator+=(const SearchCounts& more) {
    queue_pushes += more.queue_pushes;
    queue_pops += more.queue_pops;
    swept_vertices += more.swept_vertices;
  }
};

// It only grows. parallel_for() adds its helpers' counts to its caller's.
inline constinit thread_local SearchCounts search_counts;

}  // namespace byway
