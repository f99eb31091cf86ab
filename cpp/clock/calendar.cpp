#include "clock/calendar.hpp"

namespace byway {

void Calendar::Reader::seek(Moment moment) {
  if (mirror_) moment = mirror_ - 1 - moment;
  if (!week_ || moment < week_->front().from || moment >= week_->back().until)
    week_ = calendar_.week_at(moment, budget_);
  slot_ = *std::ranges::upper_bound(*week_, moment, {}, &Slot::until);
  if (mirror_) slot_ = {mirror_ - slot_.until, mirror_ - slot_.from, slot_.active};
}

auto Calendar::week_at(Moment moment, const Budget* budget) const
    -> std::shared_ptr<const std::vector<Slot>> {
  constexpr size_t kMaxWeeks = 128;
  const Moment first = moment / kWeek * kWeek, last = first + kWeek;
  std::unique_lock lock(mutex_);
  if (const auto known = weeks_.find(first); known != weeks_.end()) return known->second;
  lock.unlock();  // the source takes the interpreter's lock
  if (budget) budget->check();

  std::map<Moment, std::vector<std::pair<uint32_t, int>>> changes = {{first, {}}, {last, {}}};
  for (const auto& [condition, from, until] : source_(first, last)) {
    changes[std::clamp(from, first, last)].emplace_back(condition, 1);
    changes[std::clamp(until, first, last)].emplace_back(condition, -1);
  }
  const auto slots = std::make_shared<std::vector<Slot>>();
  std::map<uint32_t, int> held;
  lock.lock();
  for (auto change = changes.begin(); change->first < last; ++change) {
    for (const auto& [condition, step] : change->second) {
      held[condition] += step;
      if (held[condition] == 0) held.erase(condition);
    }
    ActiveConditions active;
    for (const auto& [condition, count] : held) active.push_back(condition);
    const ActiveConditions* const shared = &*active_sets_.insert(std::move(active)).first;
    if (slots->empty() || slots->back().active != shared)
      slots->push_back({change->first, 0, shared});
    slots->back().until = std::next(change)->first;
  }
  if (weeks_.size() >= kMaxWeeks) weeks_.clear();
  return weeks_[first] = slots;
}

}  // namespace byway
