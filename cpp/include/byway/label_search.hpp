// The label-setting search: A* for routes whose progress need not be one number. A *label* says
// what one way to a *state* has come to. It is dropped if another at that state dominates it.
//
// A Space says where a route can go:
//   State, Step                             Two types.
//   for_each_step(from, direction, visit)   Calls visit(state, step, details...) for each step on
//                                           from `from.state`.
// A Model says what that does to a label:
//   Label, Key                              Two types. Keys are ordered by <.
//   extend(label, step, details...)         The label after the step.
//   key(label, state)                       A lower bound on each route that goes on from there,
//                                           as a std::optional, which is empty to drop the label.
//   dominates(a, b)                         Whether all that can follow b is as good after a.
// A Model may have these too, which make the search quicker:
//   plane(label)                            Two whole numbers, neither of which is higher in a
//                                           label that dominates this one.
//   criteria()                              2 if those numbers decide dominance. 1 if one of any
//                                           two labels dominates, and no step improves a label.
// A Table maps each state to a number that is 0 at first.
#pragma once

#include <optional>
#include <unordered_map>

#include "heap.hpp"

namespace byway {

enum Direction { kForward = 0, kBackward = 1 };

template <class Model, class Space,
          class Table = std::unordered_map<typename Space::State, uint32_t>>
class LabelSearch {
 public:
  using State = typename Space::State;
  using Step = typename Space::Step;
  using Label = typename Model::Label;
  using Key = typename Model::Key;

  static constexpr uint32_t kNoParent = UINT32_MAX;

  struct Reached {
    Label label;
    State state;
    Step step;
    uint32_t parent;
    bool is_dominated;
  };

  LabelSearch(Model& model, Space& space, Direction direction = kForward, Table table = {})
      : model_(model), space_(space), direction_(direction), table_(std::move(table)) {}

  // Labels are numbered from 0, as they are kept.
  const Reached& operator[](uint32_t index) const { return reached_[index]; }
  uint32_t size() const { return uint32_t(reached_.size()); }
  size_t queued() const { return queue_.size(); }
  const Table& table() const { return table_; }
  size_t bytes() const {
    return 2 * (size() * (sizeof(Reached) + sizeof(Entry) * !fronts_.empty()) + queue_.bytes());
  }

  void offer(State state, const Label& label, Step step = {}, uint32_t parent = kNoParent) {
    keep(table_[state], {label, state, step, parent, false});
  }

  // The least key in the queue, if it is not empty. Call it before each pop().
  std::optional<Key> frontier() {
    while (!queue_.empty() && reached_[queue_.top().value].is_dominated) queue_.pop();
    return queue_.empty() ? std::nullopt : std::optional(queue_.top().key);
  }
  uint32_t pop() { return queue_.pop().value; }

  // Offers all that follows on from a label by one step.
  void expand(uint32_t index) {
    const Reached from = reached_[index];
    space_.for_each_step(from, direction_, [&](State state, Step step, const auto&... details) {
      follow(from.label, index, state, step, details...);
    });
  }

  // Calls visit(index) for each label at the state that none dominates.
  void for_each_label(State state, auto&& visit) {
    const uint32_t slot = table_[state];
    if (slot && criteria() == 1) return void(visit(slot - 1));
    for (size_t i = 0; slot && i < fronts_[slot - 1].size(); ++i) visit(fronts_[slot - 1][i].index);
  }

  // The labels on the way to one, in the search's order.
  std::vector<Reached> path(uint32_t index) const {
    std::vector<Reached> labels;
    for (; index != kNoParent; index = reached_[index].parent) labels.push_back(reached_[index]);
    std::ranges::reverse(labels);
    return labels;
  }

  void clear() { table_.clear(), reached_.clear(), fronts_.clear(), queue_.clear(); }

 private:
  // A state's labels are sorted by their first number. With two criteria, the second then falls.
  struct Entry {
    uint64_t first, second;
    uint32_t index;
  };

  size_t criteria() const {
    if constexpr (requires { model_.criteria(); }) return model_.criteria();
    return SIZE_MAX;
  }
  Entry entry_of(const Label& label) const {
    if constexpr (requires { model_.plane(label); })
      return {model_.plane(label).first, model_.plane(label).second, size()};
    return {0, 0, size()};
  }

  // A state's slot holds 1 + the index of its one label, or else of its front.
  bool is_dominated(uint32_t slot, const Label& label) const {
    if (!slot) return false;
    if (criteria() == 1) return model_.dominates(reached_[slot - 1].label, label);
    return is_behind(fronts_[slot - 1], label);
  }

  [[gnu::noinline]] bool is_behind(const std::vector<Entry>& front, const Label& label) const {
    const Entry own = entry_of(label);
    auto entry = std::ranges::upper_bound(front, own.first, {}, &Entry::first);
    while (entry != front.begin()) {
      const bool may_dominate = (--entry)->second <= own.second;
      if (criteria() == 2) return may_dominate;
      if (may_dominate && model_.dominates(reached_[entry->index].label, label)) return true;
    }
    return false;
  }

  [[gnu::flatten]] void follow(const Label& from, uint32_t index, State state, Step step,
                               const auto&... details) {
    uint32_t& slot = table_[state];
    if (criteria() == 1 && is_dominated(slot, from)) return;
    keep(slot, {model_.extend(from, step, details...), state, step, index, false});
  }

  void keep(uint32_t& slot, const Reached& offered) {
    if (is_dominated(slot, offered.label)) return;
    const std::optional<Key> key = model_.key(offered.label, offered.state);
    if (!key) return;
    if (criteria() == 1) {
      if (slot) reached_[slot - 1].is_dominated = true;
      slot = size() + 1;
    } else {
      add_to_front(slot, offered.label);
    }
    queue_.push(*key, size());
    reached_.push_back(offered);
  }

  [[gnu::noinline]] void add_to_front(uint32_t& slot, const Label& label) {
    if (!slot) fronts_.emplace_back(), slot = uint32_t(fronts_.size());
    auto& front = fronts_[slot - 1];
    const Entry own = entry_of(label);
    const auto at = std::ranges::lower_bound(front, own.first, {}, &Entry::first) - front.begin();
    const auto is_beaten = [&](const Entry& entry) {
      Reached& old = reached_[entry.index];
      return entry.second >= own.second && (old.is_dominated = model_.dominates(label, old.label));
    };
    front.erase(std::remove_if(front.begin() + at, front.end(), is_beaten), front.end());
    front.insert(front.begin() + at, own);
  }

  Model& model_;
  Space& space_;
  const Direction direction_;
  Table table_;
  std::vector<Reached> reached_;
  std::vector<std::vector<Entry>> fronts_;
  Heap<Key> queue_;
};

}  // namespace byway
