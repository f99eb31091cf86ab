// The bytes of a file, which stay as they were when it was opened, whatever is written to it.
//
// A search that read a file as it changed could give any answer, or crash. So the file is mapped
// under a lease: the kernel holds a writer back until the mapping has been swapped for a private
// copy. Where no lease is to be had, the copy is made at once.
#pragma once

#include <pthread.h>

#include <atomic>

#include "base/types.hpp"

namespace byway {

struct Descriptor {
  int number;
  ~Descriptor();
};

class Mapping {
 public:
  // `opened` is a descriptor to read in place of `path`, which then only names the file.
  explicit Mapping(const std::string& path, std::optional<int> opened = {});
  Mapping(const Mapping&) = delete;
  ~Mapping();

  Span<std::byte> bytes() const { return {static_cast<const std::byte*>(address_), size_}; }

 private:
  bool guard();
  void wait_for_a_writer();
  void* read_copy() const;

  Descriptor file_;
  void* address_ = nullptr;
  size_t size_ = 0;
  std::optional<pthread_t> guard_;
  std::atomic<bool> is_closing_ = false, is_copy_ = false;
};

// For a large block that is about to be filled: a fault for each small page takes longer than that.
void prefer_huge_pages(void* block, size_t size);

}  // namespace byway
