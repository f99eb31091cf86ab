#include "partition/skyline.hpp"

#include <unordered_map>

#include "include/byway/heap.hpp"
#include "partition/front.hpp"

namespace byway {
namespace {

double squared_distance(const Totals& a, const Totals& b) {
  double sum = 0;
  for (size_t i = 0; i < kMaxCosts; ++i) {
    const double apart = double(a[i]) - double(b[i]);
    sum += apart * apart;
  }
  return sum;
}

// In the plane a group is a run of the skyline, whose ends give its diameter (equation 3).
std::vector<uint32_t> group_exactly(Span<Totals> points, size_t count) {
  const size_t size = points.size();
  // The least, for the points up to each.
  auto diameter = to_vector(points, std::bind_front(squared_distance, points[0]));
  std::vector<std::vector<size_t>> run_start(count, std::vector<size_t>(size));
  for (size_t groups = 1; groups < count; ++groups) {
    for (size_t last = size; last-- > 1;) {
      double least = INFINITY;
      for (size_t first = last; first > 0; --first) {
        const double run = squared_distance(points[first], points[last]);
        if (run >= least) break;
        if (diameter[first - 1] < least) {
          least = std::max(run, diameter[first - 1]);
          run_start[groups][last] = first;
        }
      }
      diameter[last] = least;
    }
  }
  std::vector<uint32_t> group(size);
  for (size_t end = size, index = count; end > 0;) {
    const size_t first = run_start[--index][end - 1];
    std::fill(group.begin() + first, group.begin() + end, uint32_t(index));
    end = first;
  }
  return group;
}

// Farthest-point clustering: the point furthest from the base of its group starts the next group.
std::vector<uint32_t> group_greedily(Span<Totals> points, size_t count) {
  std::vector<uint32_t> group(points.size());
  std::vector<double> to_base(points.size(), INFINITY);
  for (uint32_t index = 0; index < count; ++index) {
    const Totals& base = points[std::ranges::max_element(to_base) - to_base.begin()];
    for (size_t i = 0; i < points.size(); ++i) {
      const double distance = squared_distance(base, points[i]);
      if (distance < to_base[i]) {
        to_base[i] = distance;
        group[i] = index;
      }
    }
  }
  return group;
}

}  // namespace

CellSkyline::CellSkyline(const Metrics& metrics, Span<uint32_t> cell, VertexId entry,
                         const Admits& admits, size_t max_labels, const Budget& budget) {
  const Graph& graph = metrics.graph;
  std::unordered_map<VertexId, Front<kMaxCosts>> fronts;
  Heap<Totals, std::tuple<VertexId, uint32_t, ArcId>> queue;
  queue.push({}, {entry, kNone, kNone});
  for (Poll poll(budget); !queue.empty(); poll(8)) {
    is_complete = labels.size() <= max_labels;
    if (!is_complete) return;
    const auto [totals, reached] = queue.pop();
    const auto [vertex, parent, via] = reached;
    if (fronts[vertex].covers(totals)) continue;
    fronts[vertex].add(totals);
    labels.push_back({totals, vertex, parent, via});
    for (const ArcId arc : graph.arcs_from(vertex)) {
      const VertexId next = graph.head[arc];
      if (cell[next] != cell[entry]) continue;
      Totals onward = totals;
      for (size_t i = 0; i < metrics.costs.size(); ++i) onward[i] += metrics.costs[i][arc];
      if (admits(next, onward) && !fronts[next].covers(onward))
        queue.push(onward, {next, uint32_t(labels.size() - 1), arc});
    }
  }
}

std::vector<uint32_t> group_skyline(Span<Totals> points, size_t costs, size_t count) {
  count = std::min(count, points.size());
  return costs == 2 ? group_exactly(points, count) : group_greedily(points, count);
}

}  // namespace byway
