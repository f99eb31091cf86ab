// How many cores this process may keep busy.
#pragma once

#include <string>

namespace byway {

// The fewer of those that it may run on, and those that its container's quota pays for.
unsigned core_count();

// The tightest CPU quota of the process's control groups, of either version, rounded up to whole
// cores. `root` is where the file system begins.
unsigned core_quota(const std::string& root);

}  // namespace byway
