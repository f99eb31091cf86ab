// A graph's CCH topology, made when it is first needed. That can outlast a query's time limit, so
// it has a thread of its own, and goes on for the next query.
#pragma once

#include <unistd.h>

#include <future>

#include "cch/topology.hpp"

namespace byway {

class LazyTopology {
 public:
  using Shared = std::shared_ptr<const CchTopology>;

  LazyTopology(const Graph& graph, bool frees_turns) : graph_(graph), frees_turns_(frees_turns) {}
  ~LazyTopology() {
    cancellation_->is_set = true;
    forget_if_forked();
  }

  // Null if the graph has no small cuts.
  Shared get(const Budget& budget) const {
    const auto made = begun();
    while (made.wait_for(std::chrono::milliseconds(5)) != std::future_status::ready) budget.check();
    return made.get();
  }

  bool is_ready() const {
    const std::lock_guard lock(mutex_);
    return made_.valid() && made_.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
  }

  std::shared_future<Shared> begun() const {
    const std::lock_guard lock(mutex_);
    forget_if_forked();
    if (!made_.valid()) {
      made_ = std::async(std::launch::async, [this]() -> Shared {
        try {
          return CchTopology::of(graph_, frees_turns_, Budget(1e9, SIZE_MAX, cancellation_));
        } catch (const std::bad_alloc&) {
          return nullptr;
        }
      });
    }
    return made_;
  }

 private:
  // A forked child lacks the thread, and would wait for it for ever, even to free its future.
  void forget_if_forked() const {
    if (std::exchange(process_, getpid()) == getpid() || !made_.valid()) return;
    if (made_.wait_for(std::chrono::seconds(0)) != std::future_status::ready)
      new std::shared_future<Shared>(std::exchange(made_, {}));
  }

  const Graph& graph_;
  const bool frees_turns_;
  const std::shared_ptr<Cancellation> cancellation_ = std::make_shared<Cancellation>();
  mutable std::mutex mutex_;
  mutable pid_t process_ = getpid();
  mutable std::shared_future<Shared> made_;  // last, since it waits for the thread when it goes
};

}  // namespace byway
