// The heights along each road, at equal steps from its lower node to its higher.
#pragma once

#include <cmath>

#include "base/packed.hpp"

namespace byway {

// Of one road. There are at least two heights; an unknown one is not a number.
struct HeightProfile {
  Span<float> heights;
  double metres;  // 0 if the road's length is unknown

  size_t steps() const { return heights.size() - 1; }
  size_t step_at(double fraction) const {
    return std::min(size_t(fraction * double(steps())), steps() - 1);
  }
  double height_at(double fraction) const {
    const size_t step = step_at(fraction);
    const double beyond = fraction * double(steps()) - double(step);
    if (beyond == 0 || beyond == 1) return heights[step + size_t(beyond)];
    return std::lerp(double(heights[step]), double(heights[step + 1]), beyond);
  }
  // In percent, towards the higher node.
  double slope_of(size_t step) const {
    return metres > 0 ? 100 * (heights[step + 1] - heights[step]) * double(steps()) / metres : NAN;
  }

  // How much of a cost lies between the lower node and a spot. `by_slope` says what a metre costs
  // at each whole percent of slope, with level ground in its middle.
  double share_before(double fraction, bool is_rising, Span<float> by_slope) const {
    const auto steepest = double(by_slope.size() / 2);
    double before = 0, whole = 0;
    for (size_t step = 0; step < steps(); ++step) {
      const double slope = is_rising ? slope_of(step) : -slope_of(step);
      const double at = steepest + (std::isnan(slope) ? 0 : std::clamp(slope, -steepest, steepest));
      const size_t below = std::min(size_t(at), by_slope.size() - 2);
      const double cost =
          std::lerp(double(by_slope[below]), double(by_slope[below + 1]), at - double(below));
      before += cost * std::clamp(fraction * double(steps()) - double(step), 0.0, 1.0);
      whole += cost;
    }
    return whole > 0 ? before / whole : fraction;
  }
};

class Relief {
 public:
  Relief() = default;
  Relief(const Sections& file, size_t arc_count)
      : of_arc_(PackedArray<ArcId>::optional(file, "arc.relief", arc_count)),
        metres_(file.get<float>("relief.metres")),
        heights_(file.get<float>("relief.heights")),
        first_(file.get<uint32_t>("relief.first", empty() ? 0 : metres_.size() + 1)) {}

  void validate(const Sections& file) const {
    if (empty()) return;
    file.require_below(of_arc_.all(), metres_.size(), "arc.relief");
    file.require_offsets(first_, heights_.size(), "relief.first");
    const auto is_short = [](uint32_t first, uint32_t next) { return next - first < 2; };
    file.require(std::ranges::adjacent_find(first_, is_short) == first_.end(), "relief.first",
                 "has a road without two heights");
  }

  bool empty() const { return of_arc_.empty(); }
  bool has_gaps() const {
    return std::ranges::any_of(heights_, [](float height) { return std::isnan(height); });
  }
  HeightProfile of(ArcId arc) const {
    const uint32_t road = of_arc_[arc];
    return {heights_.subspan(first_[road], first_[road + 1] - first_[road]), metres_[road]};
  }

 private:
  PackedArray<ArcId> of_arc_;
  Span<float> metres_, heights_;
  Span<uint32_t> first_;
};

}  // namespace byway
