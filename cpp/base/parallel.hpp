// Spreads a loop over the cores that this process may use.
#pragma once

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "include/byway/heap.hpp"

namespace byway {

// The fewer of the cores that this process may run on, and those that its container's quota pays
// for.
unsigned core_count();

// The tightest CPU quota of the process's control groups, of either version, rounded up to whole
// cores. `root` is where the file system begins.
unsigned core_quota(const std::string& root);

// Calls work(first, last, worker) for runs of `grain` indexes below `count`, with `worker` below
// `workers` (0 for one a core). The first exception stops the loop and is thrown again here.
void parallel_for(size_t count, size_t grain, unsigned workers, auto&& work) {
  const size_t runs = (count + grain - 1) / grain;
  if (runs > 1 && workers == 0) workers = core_count();
  std::atomic<size_t> next = 0;
  std::exception_ptr failure;
  std::once_flag has_failed;
  const auto run = [&](unsigned worker) {
    try {
      for (size_t first; (first = next.fetch_add(grain)) < count;) {
        work(first, std::min(count, first + grain), worker);
      }
    } catch (...) {
      std::call_once(has_failed, [&] { failure = std::current_exception(); });
      next = count;
    }
  };
  std::vector<std::thread> helpers;
  std::vector<SearchCounts> counts(runs > 1 ? workers : 0);
  try {
    for (unsigned worker = 1; worker < std::min<size_t>(workers, runs); ++worker) {
      helpers.emplace_back([&, worker] {
        run(worker);
        counts[worker] = search_counts;
      });
    }
  } catch (const std::system_error&) {
    // Out of threads: those that did start do all the work.
  }
  run(0);
  for (auto& helper : helpers) helper.join();
  for (const SearchCounts& more : counts) search_counts += more;
  if (failure) std::rethrow_exception(failure);
}

}  // namespace byway
