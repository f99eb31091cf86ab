// What Byway uses of zlib. Every machine with a compiler has the library, but not all have its
// header.
#pragma once

#include <cstddef>

extern "C" {
unsigned long crc32_z(unsigned long crc, const void* bytes, size_t size);
unsigned long compressBound(unsigned long size);
int compress2(void* to, unsigned long* to_size, const void* from, unsigned long size, int level);
int uncompress(void* to, unsigned long* to_size, const void* from, unsigned long size);
}
