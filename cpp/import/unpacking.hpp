// Reads a file that may be compressed. That goes through the system's gzip, bzip2 or xz, so that
// the builder needs no library for them.
#pragma once

#include <string>

namespace byway {

// A small file can unpack to more than any memory holds. The importers keep the same limit.
constexpr size_t kAlwaysUnpacked = 128 << 20, kMaxUnpackingRatio = 200;
constexpr const char* kUnpacksTooFar =
    "it unpacks to over 128 MiB and over 200 times its size; if that is right, unpack it first";

std::string read_unpacked(const std::string& path);

}  // namespace byway
