// Reports the steps of a build: a bar on a terminal; elsewhere a line for each finished step, and
// one now and then during a long step.
#pragma once

#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <functional>
#include <string>

namespace byway {

// Told what the user should know of the result, such as a place that is far from any road.
using Note = std::function<void(const std::string&)>;

class ProgressBar {
 public:
  ProgressBar(std::string step, bool is_quiet) : step_(std::move(step)), is_quiet_(is_quiet) {}

  void update(size_t done, size_t total) {
    if (is_quiet_) return;
    if (!isatty(STDERR_FILENO)) {
      if (seconds() < next_line_seconds_) return;
      next_line_seconds_ = seconds() + kSecondsBetweenLines;
      std::fprintf(stderr, "%s: %zu%%\n", step_.c_str(), 100 * done / total);
      return;
    }
    constexpr size_t kWidth = 30;
    const std::string bar(kWidth * done / total, '#');
    std::fprintf(stderr, "\r%s [%-*s] %3zu%%", step_.c_str(), int(kWidth), bar.c_str(),
                 100 * done / total);
  }

  void finish(const std::string& outcome) const {
    if (is_quiet_) return;
    std::fprintf(stderr, "%s%s: %s (%.1f s)\n", isatty(STDERR_FILENO) ? "\r\033[K" : "",
                 step_.c_str(), outcome.c_str(), seconds());
  }

 private:
  static constexpr double kSecondsBetweenLines = 15;

  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

  double next_line_seconds_ = kSecondsBetweenLines;
  std::string step_;
  bool is_quiet_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace byway
