#include "ch/query/landmarks.hpp"

namespace byway {

Landmarks::Landmarks(const Hierarchy& hierarchy) : top(hierarchy.top), ceilings(hierarchy.classes) {
  const std::string name = hierarchy.prefix + "landmark";
  ceilings.words = hierarchy.storage.get<uint32_t>(name + "_sets");
  set_count = ceilings.size();
  entries = hierarchy.storage.get<Entry>(name + "s", set_count * top);
}

LandmarkBounds::LandmarkBounds(const Landmarks* landmarks, const Filter& filter,
                               const std::array<std::vector<Access>, 2>& accesses) {
  if (!landmarks) return;
  const Rank start = std::ranges::min(accesses[kForward], {}, &Access::distance).rank;
  const Rank end = std::ranges::min(accesses[kBackward], {}, &Access::distance).rank;
  std::array<int64_t, 4> gains;
  for (size_t set = 0; set < landmarks->set_count; ++set) {
    if (!landmarks->ceilings.is_within(filter.ceiling(), landmarks->ceilings[ClassId(set)]))
      continue;
    const Landmarks::Entry* const entries = &landmarks->entries[set * landmarks->top];
    for (size_t landmark = 0; landmark < Landmarks::kPerSet; ++landmark) {
      const int64_t gain = std::max(
          int64_t(entries[start][kForward][landmark]) - entries[end][kForward][landmark],
          int64_t(entries[end][kBackward][landmark]) - entries[start][kBackward][landmark]);
      size_t slot = count_;
      if (count_ < active_.size()) {
        ++count_;
      } else if (slot = std::ranges::min_element(gains) - gains.begin(); gains[slot] >= gain) {
        continue;
      }
      gains[slot] = gain;
      active_[slot] = {entries, landmark, {INT64_MIN, INT64_MIN}, {INT64_MAX, INT64_MAX}};
    }
  }
  for (auto& [entries, landmark, beyond, before] : std::span(active_).first(count_)) {
    for (const Direction side : {kForward, kBackward}) {
      for (const auto [rank, distance] : accesses[opposite(side)]) {
        beyond[side] = std::max(beyond[side], entries[rank][side][landmark] - int64_t(distance));
        before[side] =
            std::min(before[side], entries[rank][opposite(side)][landmark] + int64_t(distance));
      }
    }
  }
}

}  // namespace byway
