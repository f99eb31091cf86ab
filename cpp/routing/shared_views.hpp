// The hierarchies of some views in a file of their own, so that processes can share one copy.
#pragma once

#include "routing/view.hpp"

namespace byway {

// Those that need no hierarchy of their own are left out. The views are of one file, unchanged.
inline void write_views(Span<std::shared_ptr<View>> views, const std::string& path) {
  Sections all(path);
  std::vector<SharedHierarchy> made;
  for (const auto& view : views) {
    if (view->indexes().key().is_plain() || !view->stored().restricted) continue;
    const std::string prefix = std::to_string(made.size()) + ".";
    const Sections& own = made.emplace_back(view->indexes().with_hub_labels(Budget()))->storage;
    all.put(prefix + "key", view->indexes().key().usable_classes);
    all.put<size_t>(prefix + "cost", {view->cost_index()});
    for (const std::string& name : own.names()) {
      if (!name.starts_with("rank") && !name.starts_with("shortcuts"))
        all.borrow(prefix + name, own.get<std::byte>(name));
    }
  }
  all.write(path);
}

// `written` comes from write_views() for this very file, in this run, so it is not checked.
inline void adopt_views(const GraphFile& file, Sections written) {
  for (size_t index = 0; written.has(std::to_string(index) + ".key"); ++index) {
    const std::string prefix = std::to_string(index) + ".";
    const auto cost = uint32_t(written.get<size_t>(prefix + "cost")[0]);
    const Hierarchy& whole = *file.hierarchies.at(cost).restricted;
    whole.rank.lend(written, prefix + "rank");
    whole.halves.lend(written, prefix + "shortcuts");
    const auto key = written.get<uint8_t>(prefix + "key");
    file.indexes.pin({IndexKind::kHierarchy, cost, {key.begin(), key.end()}},
                     std::make_shared<Hierarchy>(file.metrics, whole.cost, written, prefix));
  }
}

}  // namespace byway
