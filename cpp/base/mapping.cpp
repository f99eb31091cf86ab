#include "base/mapping.hpp"

#include <fcntl.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <future>
#include <mutex>
#include <set>

namespace byway {
namespace {

// Never destroyed, since a mapping may outlive the statics.
std::mutex& guarded_lock = *new std::mutex;
std::set<Mapping*>& guarded = *new std::set<Mapping*>;

// Ignored by default, so that one which goes astray ends no process.
constexpr int kLeaseSignal = SIGURG;

}  // namespace

Descriptor::~Descriptor() {
  if (number >= 0) close(number);
}

// Without O_NONBLOCK, opening a named pipe would wait for a writer.
Mapping::Mapping(const std::string& path, std::optional<int> opened)
    : file_{opened ? fcntl(*opened, F_DUPFD_CLOEXEC, 0)
                   : open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)} {
  const auto fail = [&](const char* cause) { throw FileError(path + ": " + cause); };
  struct stat status;
  if (file_.number < 0 || fstat(file_.number, &status) != 0) fail(std::strerror(errno));
  if (!S_ISREG(status.st_mode)) fail("not a regular file");
  size_ = status.st_size;
  if (size_ == 0) fail("empty, so not a Byway graph file");
  address_ = mmap(nullptr, size_, PROT_READ, MAP_SHARED, file_.number, 0);
  if (address_ == MAP_FAILED) fail(std::strerror(errno));
  if (status.st_nlink == 0) return;  // no writer can find it
  if (const std::lock_guard lock(guarded_lock); guard()) {
    guarded.insert(this);
    return;
  }
  munmap(address_, size_);
  if (!(address_ = read_copy())) fail(errno ? std::strerror(errno) : "cut short as it was read");
}

Mapping::~Mapping() {
  {
    const std::lock_guard lock(guarded_lock);
    guarded.erase(this);
  }
  if (guard_) {
    is_closing_ = true;
    pthread_kill(*guard_, kLeaseSignal);
    pthread_join(*guard_, nullptr);
  }
  munmap(address_, size_);
}

void* Mapping::read_copy() const {
  void* const copy =
      mmap(nullptr, size_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (copy == MAP_FAILED) return nullptr;
  for (size_t done = 0; done < size_;) {
    errno = 0;
    const auto count = pread(file_.number, static_cast<char*>(copy) + done, size_ - done, done);
    if (count <= 0 && errno != EINTR) return munmap(copy, size_), nullptr;
    done += std::max<ssize_t>(count, 0);
  }
  mprotect(copy, size_, PROT_READ);
  return copy;
}

#ifdef __linux__

// Takes the lease, on a thread that then waits for it to be broken.
bool Mapping::guard() {
  // A child of fork has no such thread, and needs a description of the file to itself for a lease.
  [[maybe_unused]] static const int once = pthread_atfork(
      [] { guarded_lock.lock(); }, [] { guarded_lock.unlock(); },
      [] {
        for (Mapping* mapping : guarded) {
          mapping->guard_.reset();
          int& number = mapping->file_.number;
          const Descriptor shared{number};
          number = open(("/proc/self/fd/" + std::to_string(number)).c_str(), O_RDONLY | O_CLOEXEC);
          if (!mapping->is_copy_) mapping->guard();
        }
        guarded_lock.unlock();
      });

  struct Start {
    Mapping& mapping;
    std::promise<bool> has_lease;
  } start{*this, {}};
  const auto run = [](void* argument) -> void* {
    Mapping& mapping = static_cast<Start*>(argument)->mapping;
    auto has_lease = std::move(static_cast<Start*>(argument)->has_lease);
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, nullptr);
    const int file = mapping.file_.number;
    const f_owner_ex owner{F_OWNER_TID, gettid()};
    struct stat status;
    const bool is_held = fcntl(file, F_SETSIG, kLeaseSignal) == 0 &&
                         fcntl(file, F_SETOWN_EX, &owner) == 0 &&
                         fcntl(file, F_SETLEASE, F_RDLCK) == 0 && fstat(file, &status) == 0 &&
                         size_t(status.st_size) == mapping.size_;
    if (!is_held) fcntl(file, F_SETLEASE, F_UNLCK);
    has_lease.set_value(is_held);
    if (is_held) mapping.wait_for_a_writer();
    return nullptr;
  };
  auto has_lease = start.has_lease.get_future();
  pthread_t thread;
  if (pthread_create(&thread, nullptr, run, &start) != 0) return false;
  if (has_lease.get()) {
    guard_ = thread;
  } else {
    pthread_join(thread, nullptr);
  }
  return guard_.has_value();
}

void Mapping::wait_for_a_writer() {
  sigset_t wanted;
  sigemptyset(&wanted);
  sigaddset(&wanted, kLeaseSignal);
  while (!is_closing_ && fcntl(file_.number, F_GETLEASE) == F_RDLCK) sigwaitinfo(&wanted, nullptr);
  if (void* const copy = is_closing_ ? nullptr : read_copy()) {
    is_copy_ = mremap(copy, size_, size_, MREMAP_MAYMOVE | MREMAP_FIXED, address_) != MAP_FAILED;
  }
  fcntl(file_.number, F_SETLEASE, F_UNLCK);
}

#else

bool Mapping::guard() { return false; }

#endif

void prefer_huge_pages([[maybe_unused]] void* block, [[maybe_unused]] size_t size) {
#ifdef MADV_HUGEPAGE
  constexpr size_t kHugePage = size_t{2} << 20;
  if (size >= 2 * kHugePage && std::align(kHugePage, 0, block, size)) {
    madvise(block, size / kHugePage * kHugePage, MADV_HUGEPAGE);
  }
#endif
}

}  // namespace byway
