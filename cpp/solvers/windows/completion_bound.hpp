// A lower bound on the end of a route that has made some of its stops. A route may turn round at
// a stop, so the quickest way between two sites may lead through others.
#pragma once

#include <numeric>

#include "solvers/windows/timed_legs.hpp"

namespace byway {

// The bound treats stops as jobs on one machine. Running jobs in the order of their release times
// ends them soonest.
struct Release {
  Moment from, length;
  auto operator<=>(const Release&) const = default;
};

inline Release release_of(Moment opens, Moment entry, Moment duration) {
  return {opens - std::min(opens, entry), entry + duration};
}

inline Moment end_of(Span<Release> sorted, Moment now) {
  for (const auto [from, length] : sorted) now = std::min(std::max(now, from) + length, kInfinity);
  return now;
}

// Floyd and Warshall's method.
inline std::vector<Moment> all_pairs_least(const TimedLegs& legs, const Budget& budget) {
  const size_t size = legs.size();
  std::vector<Moment> least(size * size);
  for (uint32_t cell = 0; cell < least.size(); ++cell)
    least[cell] = legs.least(cell / size, cell % size);
  for (size_t by = 1; by + 1 < size; ++by) {
    budget.check();
    for (size_t from = 0; from < size; ++from) {
      for (size_t to = 0; to < size; ++to)
        least[from * size + to] =
            std::min(least[from * size + to], least[from * size + by] + least[by * size + to]);
    }
  }
  return least;
}

class CompletionBound {
 public:
  CompletionBound(const TimedLegs& legs, const Budget& budget)
      : problem_(legs.problem),
        count_(problem_.stop_count()),
        least_(size_t(legs.size()) * (count_ + 1), kInfinity) {
    const uint32_t size = legs.size(), end = size - 1;
    const auto shortest = all_pairs_least(legs, budget);
    const auto stop_of = [&](uint32_t site) { return site == end ? count_ : legs.stop_of(site); };
    for (uint32_t from = 0; from < end; ++from) {
      for (uint32_t to = 1; to <= end; ++to) {
        Moment& least = least_[size_t(from) * (count_ + 1) + stop_of(to)];
        least = std::min(least, shortest[size_t(from) * size + to]);
      }
    }
    for (uint32_t stop = 0; stop < count_; ++stop) {
      const Stay& stay = problem_.stays[stop];
      Task& task =
          tasks_.emplace_back(Task{kInfinity, stay.deadline(), stay.duration, kInfinity, {}});
      for (const uint32_t site : legs.flat.of_stop(stop)) {
        const Moment arrival = problem_.clock.departure + shortest[site];
        task.opens = std::min(task.opens, stay.begin(legs.flat.choices[site].candidate, arrival));
        task.to_end = std::min(task.to_end, to_end(site));
      }
    }
    tasks_.push_back({0, problem_.cost_limit, 0, 0, {}});
    for (uint32_t stop = 0; stop <= count_; ++stop) {
      Task& task = tasks_[stop];
      for (uint32_t before = 0; before < count_; ++before) {
        Moment leg = kInfinity;
        for (const uint32_t from : legs.flat.of_stop(before)) {
          for (const uint32_t to :
               stop == count_ ? ids_between(end, size) : legs.flat.of_stop(stop))
            leg = std::min(leg, legs.least(from, to));
        }
        if (before != stop && tasks_[before].opens + tasks_[before].duration + leg <= task.deadline)
          task.entries.emplace_back(leg, uint64_t{1} << before);
      }
      std::ranges::sort(task.entries);
    }
    by_opening_.resize(count_);
    std::iota(by_opening_.begin(), by_opening_.end(), 0);
    by_deadline_ = by_opening_;
    std::ranges::sort(by_opening_, {}, [&](uint32_t stop) { return tasks_[stop].opens; });
    std::ranges::sort(by_deadline_, {},
                      [&](uint32_t stop) { return tasks_[stop].deadline + tasks_[stop].duration; });
  }

  // The earliest end if all stops in `left` are made; kInfinity if that is not before `enough`.
  Moment end(uint64_t left, uint32_t site, Moment now, Moment enough) const {
    Moment bound = now + to_end(site), busy = now;
    std::array<Moment, 64> entries;
    for (const uint32_t stop : by_deadline_) {
      if (!(left >> stop & 1)) continue;
      const Task& task = tasks_[stop];
      const Moment begin = std::max(now + to_stop(site, stop), task.opens);
      bound = std::max(bound, begin + task.duration + task.to_end);
      // All that must be over before this one is must fit in before then.
      entries[stop] = entry(stop, left, site);
      busy += entries[stop];
      if (std::max(begin, busy) > task.deadline || bound >= enough) return kInfinity;
      busy += task.duration;
    }
    std::array<Release, 64> releases;
    size_t count = 0;
    for (const uint32_t stop : by_opening_) {
      if (!(left >> stop & 1)) continue;
      const Release release = release_of(tasks_[stop].opens, entries[stop], tasks_[stop].duration);
      size_t at = count++;
      for (; at > 0 && release.from < releases[at - 1].from; --at) releases[at] = releases[at - 1];
      releases[at] = release;
    }
    bound =
        std::max(bound, end_of(std::span(releases).first(count), now) + entry(count_, left, site));
    return bound < enough ? bound : kInfinity;
  }

  // Those of `left` that could each be made, with the end in time.
  uint64_t within_reach(uint64_t left, uint32_t site, Moment now) const {
    for (uint32_t stop = 0; stop < count_; ++stop) {
      const Task& task = tasks_[stop];
      const Moment begin = std::max(now + to_stop(site, stop), task.opens);
      if (begin > task.deadline || begin + task.duration + task.to_end > problem_.cost_limit)
        left &= ~(uint64_t{1} << stop);
    }
    return left;
  }

  Moment to_end(uint32_t site) const { return to_stop(site, count_); }

 private:
  struct Task {
    Moment opens, deadline, duration, to_end = kInfinity;
    std::vector<std::pair<Moment, uint64_t>> entries;  // from each stop that can come just before
  };

  Moment to_stop(uint32_t site, uint32_t stop) const {
    return least_[size_t(site) * (count_ + 1) + stop];
  }

  Moment entry(uint32_t stop, uint64_t left, uint32_t site) const {
    const Moment direct = stop == count_ && left ? kInfinity : to_stop(site, stop);
    for (const auto& [leg, from] : tasks_[stop].entries) {
      if (leg >= direct || left & from) return std::min(leg, direct);
    }
    return direct;
  }

  const TimeWindowProblem& problem_;
  const uint32_t count_;
  std::vector<Moment> least_;  // from each site to each stop, and to the end
  std::vector<Task> tasks_;    // the end is the last
  std::vector<uint32_t> by_opening_, by_deadline_;
};

// For any number of stops: each is entered by its shortest leg, in the order in which they open.
inline Moment earliest_end(const TimedLegs& legs) {
  const TimeWindowProblem& problem = legs.problem;
  const uint32_t end = legs.flat.end();
  std::vector<Release> releases;
  for (uint32_t stop = 0; stop < problem.stop_count(); ++stop) {
    Moment entry = kInfinity;
    for (const uint32_t to : legs.flat.of_stop(stop)) {
      for (uint32_t from = 0; from < end; ++from) {
        if (from == 0 || legs.stop_of(from) != stop) entry = std::min(entry, legs.least(from, to));
      }
    }
    releases.push_back(
        release_of(problem.stays[stop].opens(), entry, problem.stays[stop].duration));
  }
  std::ranges::sort(releases);
  Moment last = kInfinity;
  for (uint32_t from = end > 1; from < end; ++from) last = std::min(last, legs.least(from, end));
  return std::min(end_of(releases, problem.clock.departure) + last, kInfinity);
}

}  // namespace byway
