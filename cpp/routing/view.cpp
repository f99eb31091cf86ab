#include "routing/view.hpp"

#include "ch/build/filtering.hpp"

namespace byway {

View::View(std::shared_ptr<const GraphFile> file, size_t cost_index, Filter filter)
    : file_(std::move(file)),
      cost_index_(cost_index),
      filter_(std::move(filter)),
      weighted_{{file_->metrics, file_->metrics.costs.at(cost_index), filter_}} {
  if (filter_.is_open()) return;
  const auto signature = filter_.signature();
  key_.assign((signature.size() + 7) / 8, 0);
  for (size_t i = 0; i < signature.size(); ++i) key_[i / 8] |= char(signature[i] << i % 8);
  key_ += std::to_string(cost_index);
}

std::shared_ptr<const Hierarchy> View::hierarchy(const Budget& budget) const {
  if (filter_.is_open()) return {file_, &stored().plain};
  return file_->views.find_or_make(key_, budget, [&] {
    searches_ = 0;
    return filter_hierarchy(weighted_, stored().restricted ? &*stored().restricted : nullptr,
                            budget);
  });
}

std::shared_ptr<const Hierarchy> View::bounding_hierarchy(const Budget& budget) const {
  if (stored().relaxed) return {file_, &*stored().relaxed};
  return hierarchy(budget);
}

bool View::prefers_hierarchy(size_t searches) const {
  constexpr size_t kVerticesFilteredPerSearchSaved = 150;
  if (filter_.is_open()) return true;
  if (!stored().restricted) return false;
  return searches_ + searches > 16 + graph().vertex_count() / kVerticesFilteredPerSearchSaved ||
         file_->views.find(key_);
}

}  // namespace byway
