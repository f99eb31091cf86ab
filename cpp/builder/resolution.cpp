// Chooses the unit in which a cost is stored.
//
// Safety does not hang on this choice: searches add in 64 bits, and a path too long for a 32-bit
// shortcut stays in the core. The unit is coarsened only to keep that core, which is slow, away
// from ordinary shortest paths.

#include "builder/arcs.hpp"
#include "include/byway/heap.hpp"

namespace byway {
namespace {

constexpr double kFinestDivisor = 1e18;
constexpr double kLongestDistance = INT32_MAX;

// The longest of the shortest distances from a few vertices, each the furthest from the last.
double estimate_diameter(Span<uint32_t> first_out, Span<uint32_t> head, Span<double> values) {
  const size_t size = first_out.size() - 1;
  double diameter = 0;
  for (const size_t eighths : {1, 4, 7}) {
    uint32_t origin = head[head.size() * eighths / 8];
    for (int turn = 0; turn < 2; ++turn) {
      std::vector<double> distance(size, INFINITY);
      Heap<double> queue;
      queue.push(distance[origin] = 0, origin);
      size_t settled = 0;
      while (!queue.empty()) {
        const auto [to_here, here] = queue.pop();
        if (to_here > distance[here]) continue;
        ++settled;
        origin = here;
        diameter = std::max(diameter, to_here);
        for (uint32_t arc = first_out[here]; arc < first_out[here + 1]; ++arc) {
          if (to_here + values[arc] >= distance[head[arc]]) continue;
          queue.push(distance[head[arc]] = to_here + values[arc], head[arc]);
        }
      }
      if (turn == 1 && settled > size / 2) return diameter;
    }
  }
  return diameter;
}

// No simple path is longer than the heaviest arcs of all vertices together.
double longest_simple_path(Span<uint32_t> first_out, Span<double> values) {
  double sum = 0;
  for (size_t vertex = 0; vertex + 1 < first_out.size(); ++vertex) {
    const auto arcs = values.subspan(first_out[vertex], first_out[vertex + 1] - first_out[vertex]);
    if (!arcs.empty()) sum += std::ranges::max(arcs);
  }
  return sum;
}

Scale coarser(Scale scale) {
  const double power = std::pow(10, std::floor(std::log10(scale.step) + 1e-9));
  scale.step = std::round(scale.step * (std::round(scale.step / power) == 2 ? 2.5 : 2));
  return scale.step == 10 && scale.divisor > 1 ? Scale{1, scale.divisor / 10} : scale;
}

}  // namespace

double divisor_for(Span<double> values) {
  double divisor = 1;
  for (const double value : values) {
    while (divisor < kFinestDivisor && std::round(value * divisor) / divisor != value)
      divisor *= 10;
  }
  return divisor;
}

Scale choose_scale(Span<uint32_t> first_out, Span<uint32_t> head, Span<double> values,
                   double divisor, double least_units) {
  const double total = std::accumulate(values.begin(), values.end(), 0.0);
  if (total == 0) return {};
  Scale scale{1, divisor};
  while (scale.divisor < kFinestDivisor &&
         scale.exact_units(total) < least_units * double(values.size())) {
    scale.divisor *= 10;
  }

  // A turn and a road may each be rounded up by half a unit.
  while (scale.exact_units(total) + double(values.size()) > double(kMaxTotalWeight)) {
    scale = coarser(scale);
  }
  if (scale.exact_units(longest_simple_path(first_out, values)) < kLongestDistance) return scale;
  const double diameter = estimate_diameter(first_out, head, values);
  while (scale.exact_units(diameter) >= kLongestDistance) scale = coarser(scale);
  return scale;
}

}  // namespace byway
