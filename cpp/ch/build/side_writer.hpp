// The lists of one side of a filtered hierarchy, filled rank by rank.
#pragma once

#include "ch/hierarchy.hpp"

namespace byway {

class SideWriter {
 public:
  void add(Shortcut shortcut, Origin origin) {
    shortcuts_.push_back(shortcut);
    origins_.push_back(origin);
  }
  void reserve(size_t shortcuts) {
    shortcuts_.reserve(shortcuts);
    origins_.reserve(shortcuts);
  }
  Span<Shortcut> at(Rank rank) const {
    return Span<Shortcut>(shortcuts_).subspan(first_[rank], first_[rank + 1] - first_[rank]);
  }
  void end_rank() { first_.push_back(uint32_t(shortcuts_.size())); }

  void put(Sections& sections, Direction side) {
    const std::string name = Hierarchy::side_name(side);
    sections.put(name + "first", std::move(first_));
    sections.put(name + "links", std::move(shortcuts_));
    sections.put(name + "origins", std::move(origins_));
  }

 private:
  std::vector<uint32_t> first_ = {0};
  std::vector<Shortcut> shortcuts_;
  std::vector<Origin> origins_;
};

}  // namespace byway
