// The lists of one side of a filtered hierarchy, filled rank by rank.
#pragma once

#include "ch/hierarchy.hpp"

namespace byway {

struct SideWriter : Runs<Shortcut> {
  void add(Shortcut shortcut, Origin origin) {
    values.push_back(shortcut);
    origins.push_back(origin);
  }
  void reserve(size_t shortcuts) {
    values.reserve(shortcuts);
    origins.reserve(shortcuts);
  }

  void put(Sections& sections, Direction side) {
    const std::string name = Hierarchy::side_name(side);
    sections.put(name + "first", std::move(first));
    sections.put(name + "links", std::move(values));
    sections.put(name + "origins", std::move(origins));
  }

  std::vector<Origin> origins;
};

}  // namespace byway
