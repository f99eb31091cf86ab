// The paths of a search's labels. Each is its parent's path and one more step.
#pragma once

#include <deque>
#include <vector>

#include "base/ids.hpp"

namespace byway {

template <class Step>
class PathTree {
 public:
  // Returns the index of the new path. With the parent kNone, that is the empty path.
  uint32_t add(uint32_t parent, Step step) {
    nodes_.emplace_back(parent, step);
    return uint32_t(nodes_.size() - 1);
  }

  std::vector<Step> path(uint32_t index) const {
    std::vector<Step> steps;
    for (; nodes_[index].first != kNone; index = nodes_[index].first)
      steps.push_back(nodes_[index].second);
    return {steps.rbegin(), steps.rend()};
  }

  Step last_step(uint32_t index) const { return nodes_[index].second; }
  size_t size() const { return nodes_.size(); }
  size_t bytes() const { return size() * sizeof(nodes_[0]); }

 private:
  std::deque<std::pair<uint32_t, Step>> nodes_;
};

}  // namespace byway
