// Keeps the network out of memory while hierarchies are contracted, which is a build's peak.
#pragma once

#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "base/mapping.hpp"
#include "base/sections.hpp"

namespace byway {

class ScratchFile {
 public:
  // Moves the sections into a nameless file beside `path`, or else into memory.
  ScratchFile(Sections& sections, std::string path) : held_(sections.path()) {
    const Descriptor file{mkstemp((path += ".XXXXXX").data())};
    struct stat status;
    // Only a file without a name is sure to be mapped, and not copied.
    if (file.number >= 0 && unlink(path.c_str()) == 0 && fstat(file.number, &status) == 0 &&
        status.st_nlink == 0 && sections.write_to(file.number)) {
      sections = held_ = Sections::map(sections.path(), file.number);
    } else {
      sections.leave_file();
    }
  }

  // Gives back the file's pages, each until it is next read, and the heap's free ones.
  void unload() const {
    const auto page = uintptr_t(sysconf(_SC_PAGESIZE));
    for (const std::string& name : held_.names()) {
      const auto bytes = held_.get<std::byte>(name);
      const auto first = uintptr_t(bytes.data()), before = first % page;
      madvise(reinterpret_cast<void*>(first - before), before + bytes.size(), MADV_DONTNEED);
    }
#ifdef __GLIBC__
    malloc_trim(0);
#endif
  }

 private:
  Sections held_;
};

}  // namespace byway
