// Reads a file that may be compressed. That goes through the system's gzip, bzip2 or xz, so that
// the builder links no library for them.
#pragma once

#include <string>

namespace byway {

std::string read_unpacked(const std::string& path);

}  // namespace byway
