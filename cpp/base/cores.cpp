// How many cores this process may keep busy.
#include <sched.h>

#include <algorithm>
#include <climits>
#include <cmath>
#include <fstream>
#include <thread>

#include "base/parallel.hpp"

namespace byway {
namespace {

// No quota is "max" in version 2, and -1 in version 1.
unsigned quota_of_group(const std::string& folder) {
  double quota = 0, period = 0;
  if (!(std::ifstream(folder + "/cpu.max") >> quota >> period)) {
    std::ifstream(folder + "/cpu.cfs_quota_us") >> quota;
    std::ifstream(folder + "/cpu.cfs_period_us") >> period;
  }
  return quota > 0 && period > 0 ? unsigned(std::min(std::ceil(quota / period), 1e6)) : UINT_MAX;
}

}  // namespace

unsigned core_quota(const std::string& root) {
  unsigned least = UINT_MAX;
  std::ifstream groups(root + "/proc/self/cgroup");
  for (std::string number, controllers, path; std::getline(groups, number, ':') &&
                                              std::getline(groups, controllers, ':') &&
                                              std::getline(groups, path);) {
    const bool is_version_1 = ("," + controllers + ",").find(",cpu,") != std::string::npos;
    if (!is_version_1 && !controllers.empty()) continue;
    // Up to the top, which is also where a container sees its own group.
    const std::string top = root + "/sys/fs/cgroup" + (is_version_1 ? "/cpu" : "");
    for (path += '/'; path.starts_with('/');) {
      path.erase(path.rfind('/'));
      least = std::min(least, quota_of_group(top + path));
    }
  }
  return least;
}

unsigned core_count() {
  static const unsigned quota = core_quota("");
#ifdef __linux__
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) == 0) {
    return std::min<unsigned>(quota, CPU_COUNT(&cores));
  }
#endif
  return std::clamp(std::thread::hardware_concurrency(), 1u, quota);
}

}  // namespace byway
