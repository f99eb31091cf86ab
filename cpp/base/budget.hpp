// What one query may spend. Every loop that can run long polls it.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <memory>
#include <stdexcept>
#include <thread>

namespace byway {

enum class StopCause { kTime, kCancelled, kMemory };

// Thrown out of a search whose budget is spent. A solver that holds a route catches it.
struct Stopped : std::runtime_error {
  explicit Stopped(StopCause why) : std::runtime_error("the budget is spent"), cause(why) {}
  StopCause cause;
};

// Shared by the queries of one call, which are cancelled together.
struct Cancellation {
  std::atomic<bool> is_set = false;
};

class Budget {
 public:
  using Clock = std::chrono::steady_clock;

  Budget() = default;
  Budget(double seconds, size_t memory_bytes, std::shared_ptr<const Cancellation> cancellation)
      : memory_bytes_(memory_bytes), cancellation_(std::move(cancellation)) {
    constexpr double kForever = 1e9;
    const auto now = Clock::now();
    slow_from_ = now + std::chrono::milliseconds(10);
    const std::chrono::duration<double> left(seconds);
    if (seconds < kForever) deadline_ = now + std::chrono::duration_cast<Clock::duration>(left);
  }

  double seconds_left() const {
    return std::chrono::duration<double>(deadline_ - Clock::now()).count();
  }
  size_t memory_bytes() const { return memory_bytes_; }

  // A budget that ends after this share of the time left.
  Budget share(double fraction) const {
    return {seconds_left() * fraction, memory_bytes_, cancellation_};
  }

  // For the short work that turns a result into an answer once the time is up.
  Budget without_deadline() const { return {1e9, memory_bytes_, cancellation_}; }

  // Ends earlier by the time that it takes to write this many arcs of routes into the answer.
  Budget leaving_time_for(double arcs) const {
    constexpr double kSecondsPerArc = 50e-9;
    return {seconds_left() - arcs * kSecondsPerArc, memory_bytes_, cancellation_};
  }

  bool is_spent() const {
    const auto now = Clock::now();
    if (now >= slow_from_) offer_core(now);
    return is_cancelled() || now >= deadline_;
  }

  void check() const {
    if (is_spent()) throw Stopped(is_cancelled() ? StopCause::kCancelled : StopCause::kTime);
  }

  void check_memory(double bytes) const {
    if (bytes > double(memory_bytes_)) throw Stopped(StopCause::kMemory);
  }

 private:
  bool is_cancelled() const {
    return cancellation_ && cancellation_->is_set.load(std::memory_order_relaxed);
  }

  // A quick query that wakes on a slow one's core would wait milliseconds for the scheduler's tick.
  // The pause grows with the time given away, so a busy neighbour cannot starve the slow one.
  static void offer_core(Clock::time_point now) {
    constexpr Clock::duration kMinPause = std::chrono::microseconds(250);
    thread_local Clock::time_point next_offer;
    if (now < next_offer) return;
    std::this_thread::yield();
    const auto back = Clock::now();
    next_offer = back + std::max(kMinPause, 2 * (back - now));
  }

  Clock::time_point deadline_ = Clock::time_point::max(), slow_from_ = Clock::time_point::max();
  size_t memory_bytes_ = SIZE_MAX;
  std::shared_ptr<const Cancellation> cancellation_;
};

// Whether the work is done before its budget is spent. Unless there is a result to show for it, and
// the query still wants one, that is thrown on.
bool finishes(auto&& work, auto&& has_result) {
  try {
    work();
    return true;
  } catch (const Stopped& stopped) {
    if (stopped.cause == StopCause::kCancelled || !has_result()) throw;
    return false;
  }
}

// Checks a budget now and then, because reading the clock costs as much as settling a vertex.
class Poll {
 public:
  explicit Poll(const Budget& budget) : budget_(budget) {}

  void operator()(size_t work = 1) {
    if ((work_ += work) < kWorkPerCheck) return;
    work_ = 0;
    budget_.check();
  }

 private:
  static constexpr size_t kWorkPerCheck = 1024;
  const Budget& budget_;
  size_t work_ = 0;
};

}  // namespace byway
