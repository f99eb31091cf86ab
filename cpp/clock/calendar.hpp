// The time intervals in which each time condition, such as `Mo-Fr 07:00-09:00`, is true. Their
// syntax, holidays and the changes of the clocks are left to a library, which is asked about a week
// at a time.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <vector>

#include "base/budget.hpp"
#include "base/types.hpp"

namespace byway {

// Microseconds since 1970, or a length of time in them; kInfinity is never.
using Moment = Distance;

constexpr Moment kSecond = 1'000'000, kHour = 3600 * kSecond, kDay = 24 * kHour, kWeek = 7 * kDay;

class Calendar {
 public:
  struct Interval {
    uint32_t condition;
    Moment from, until;
  };
  // Those within the two moments. It may be called from any thread.
  using Source = std::function<std::vector<Interval>(Moment from, Moment until)>;

  // The time conditions that hold, rising. Equal ones have one address.
  using ActiveConditions = std::vector<uint32_t>;
  struct Slot {
    Moment from = 0, until = 0;
    const ActiveConditions* active = nullptr;
  };

  explicit Calendar(Source source) : source_(std::move(source)) {}

  // One thread's way to read it.
  class Reader {
   public:
    // With a `mirror`, moments count backward from that. The budget is checked before the source
    // is asked for another week.
    explicit Reader(const Calendar& calendar, Moment mirror = 0, const Budget* budget = nullptr)
        : calendar_(calendar), mirror_(mirror), budget_(budget) {}

    // It then reads as if these conditions held for ever.
    void freeze(const ActiveConditions& active) { slot_ = {0, kInfinity, &active}; }

    const Slot& at(Moment moment) {
      if (moment < slot_.from || moment >= slot_.until) seek(moment);
      return slot_;
    }

   private:
    void seek(Moment moment);

    const Calendar& calendar_;
    Moment mirror_;
    const Budget* budget_;
    std::shared_ptr<const std::vector<Slot>> week_;
    Slot slot_;
  };

 private:
  std::shared_ptr<const std::vector<Slot>> week_at(Moment moment, const Budget* budget) const;

  Source source_;
  mutable std::mutex mutex_;
  mutable std::map<Moment, std::shared_ptr<const std::vector<Slot>>> weeks_;
  mutable std::set<ActiveConditions> active_sets_;
};

}  // namespace byway
