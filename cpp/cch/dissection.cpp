#include "cch/dissection.hpp"

#include <cmath>

#include "base/groups.hpp"
#include "base/parallel.hpp"
#include "cch/min_cut.hpp"

namespace byway {
namespace {

struct Part {
  Adjacency graph;
  std::vector<uint32_t> names;  // of its vertices in the whole graph
  size_t position;              // of its first in the order
};

struct NoSmallCuts {};

// Hops from vertices that lie far apart. The difference of two is a position between them.
std::vector<std::vector<int32_t>> hops_from_corners(const Adjacency& graph, size_t count) {
  std::vector<std::vector<int32_t>> corners;
  std::vector<int32_t> nearest(graph.size(), INT32_MAX);
  // A part is numbered breadth first, so its last vertex is at its edge.
  for (uint32_t corner = graph.size() - 1; corners.size() < count;) {
    spread(graph, corner, corners.emplace_back(graph.size(), -1));
    std::ranges::transform(nearest, corners.back(), nearest.begin(), std::ranges::min);
    corner = uint32_t(std::ranges::max_element(nearest) - nearest.begin());
  }
  return corners;
}

// The cut that is smallest for the lesser of its sides.
std::vector<uint32_t> find_cut(const Adjacency& graph, const Budget& budget) {
  constexpr std::array<std::pair<size_t, size_t>, 6> kAxes = {
      {{0, 1}, {0, 2}, {1, 2}, {2, 3}, {0, 3}, {1, 3}}};
  const uint32_t size = graph.size();
  const size_t axes = size < 24 ? 1 : size < 1000 ? 3 : 6;  // a larger part is worth more tries
  const size_t ends = std::max(1u, size * 3 / 10);
  const auto corners = hops_from_corners(graph, kAxes[axes - 1].second + 1);
  std::vector<uint32_t> position(size);
  std::vector<MinCut::Role> roles(size);
  std::vector<uint32_t> best;
  MinCut flow(graph);
  double least_ratio = INFINITY;
  for (const auto& [one, other] : std::span(kAxes).first(axes)) {
    const int32_t reach = std::ranges::max(corners[other]);
    for (uint32_t v = 0; v < size; ++v) position[v] = corners[one][v] - corners[other][v] + reach;
    const auto line = Groups(position, std::ranges::max(position) + 1).order;
    for (size_t i = 0; i < size; ++i)
      roles[line[i]] = i < ends          ? MinCut::kSource
                       : i < size - ends ? MinCut::kInner
                                         : MinCut::kSink;
    const double most = std::min(least_ratio * (size / 2 + 1), 200 + 4 * std::sqrt(size));
    if (!flow.run(roles, size_t(most), budget)) continue;
    std::vector<uint32_t> cut;
    size_t near = 0;
    for (uint32_t vertex = 0; vertex < size; ++vertex) {
      if (flow.is_cut(vertex)) cut.push_back(vertex);
      near += flow.is_near(vertex);
    }
    const double ratio = double(cut.size()) / double(std::min(near, size - near - cut.size()) + 1);
    if (ratio < least_ratio) {
      least_ratio = ratio;
      best = std::move(cut);
    }
  }
  if (best.empty()) throw NoSmallCuts();
  return best;
}

// Places the cut, and adds what it leaves to `parts`.
void split(const Part& whole, Span<uint32_t> cut, std::vector<uint32_t>& order,
           std::vector<Part>& parts) {
  const Adjacency& graph = whole.graph;
  size_t position = whole.position;
  std::vector<int32_t> hops(graph.size(), -1);
  std::vector<uint32_t> number(graph.size(), kNone);
  for (const uint32_t vertex : cut) {
    order[position++] = whole.names[vertex];
    hops[vertex] = 0;
  }
  for (uint32_t root = 0; root < graph.size(); ++root) {
    if (hops[root] >= 0) continue;
    const auto members = spread(graph, root, hops);
    if (members.size() <= 2) {
      for (const uint32_t vertex : members) order[position++] = whole.names[vertex];
      continue;
    }
    Part& part = parts.emplace_back(Part{{}, {}, position});
    position += members.size();
    for (uint32_t i = 0; i < members.size(); ++i) number[members[i]] = i;
    for (const uint32_t vertex : members) {
      part.names.push_back(whole.names[vertex]);
      for (const uint32_t other : graph.of(vertex)) {
        if (number[other] != kNone) part.graph.values.push_back(number[other]);
      }
      part.graph.end_run();
    }
  }
}

}  // namespace

std::vector<uint32_t> spread(const Adjacency& graph, uint32_t origin, std::vector<int32_t>& hops) {
  std::vector<uint32_t> met(32, origin);
  size_t count = 1;
  hops[origin] = 0;
  for (size_t i = 0; i < count; ++i) {
    const auto neighbours = graph.of(met[i]);
    const int32_t further = hops[met[i]] + 1;
    if (met.size() < count + neighbours.size()) met.resize(2 * (count + neighbours.size()));
    // Written without branches: whether a vertex is new cannot be predicted.
    for (const uint32_t other : neighbours) {
      const int32_t is_new = hops[other] < 0;
      hops[other] += (further - hops[other]) & -is_new;
      met[count] = other;
      count += is_new;
    }
  }
  met.resize(count);
  return met;
}

std::optional<std::vector<uint32_t>> dissect(Adjacency graph, unsigned threads,
                                             const Budget& budget) {
  constexpr size_t kWorthATask = 2000;
  auto order = to_vector(ids_below<uint32_t>(graph.size()));
  std::vector<Part> parts;
  split({std::move(graph), order, 0}, {}, order, parts);
  try {
    while (!parts.empty()) {
      std::vector<std::vector<Part>> next(parts.size());
      parallel_for(parts.size(), 1, threads, [&](size_t index, size_t, unsigned) {
        budget.check();
        std::vector<Part> pending;
        pending.push_back(std::move(parts[index]));
        while (!pending.empty()) {
          const Part part = std::move(pending.back());
          pending.pop_back();
          split(part, find_cut(part.graph, budget), order,
                part.graph.size() < kWorthATask ? pending : next[index]);
        }
      });
      parts.clear();
      for (auto& some : next) std::ranges::move(some, std::back_inserter(parts));
    }
  } catch (const NoSmallCuts&) {
    return std::nullopt;
  }
  return order;
}

}  // namespace byway
