// Turns a contracted overlay into the sections of a hierarchy, ordered for the cache.
#pragma once

#include "ch/build/overlay.hpp"

namespace byway {

// The lists of one side of a hierarchy, filled rank by rank.
class SideWriter {
 public:
  void add(Shortcut shortcut, Origin origin) {
    shortcuts_.push_back(shortcut);
    origins_.push_back(origin);
  }
  void add_class(ClassId class_id) { classes_.push_back(class_id); }
  void reserve(size_t shortcuts) {
    shortcuts_.reserve(shortcuts);
    origins_.reserve(shortcuts);
  }
  Span<Shortcut> at(Rank rank) const {
    return Span<Shortcut>(shortcuts_).subspan(first_[rank], first_[rank + 1] - first_[rank]);
  }
  void end_rank() { first_.push_back(uint32_t(shortcuts_.size())); }
  void put(Sections& sections, const std::string& prefix, Direction side);

 private:
  std::vector<uint32_t> first_ = {0};
  std::vector<Shortcut> shortcuts_;
  std::vector<Origin> origins_;
  std::vector<ClassId> classes_;
};

// How many ranks get a table by default. Its size then grows in step with the graph's.
uint32_t default_top(size_t vertices);

// `order` is what contract() returned. The header's `longest` is left for summarise(). Without
// `has_paths`, every origin is 0, which takes no space.
void lay_out(const Graph& graph, const Overlay& overlay, Span<VertexId> order, uint32_t top,
             bool has_paths, Sections& sections, const std::string& prefix);

}  // namespace byway
