#include "partition/bisection.hpp"

#include <numeric>

#include "base/heap.hpp"

namespace byway {
namespace {

// Each arc counts as an undirected edge that can carry one unit.
class Bisector {
 public:
  Bisector(const Graph& graph, std::vector<uint32_t>& cell)
      : graph_(graph),
        cell_(cell),
        hops_(cell.size()),
        via_(cell.size()),
        is_sink_(cell.size()),
        flow_(graph.arc_count()) {}

  // Moves a part of `members`, which are one cell, to `new_cell`, and returns that part.
  std::vector<VertexId> split(std::vector<VertexId>& members, uint32_t new_cell) {
    line_up(members);
    assert(members.size() > 1);
    const size_t third = std::max<size_t>(1, members.size() / 3);
    for (size_t i = 0; i < members.size(); ++i) {
      is_sink_[members[i]] = i >= members.size() - third;
      for (const ArcId arc : graph_.arcs_from(members[i])) flow_[arc] = 0;
    }
    // Where the cut is large, as in a social network, none is much better than another.
    constexpr int kMaxPhases = 40;
    const Span<VertexId> sources = Span<VertexId>(members).first(third);
    std::vector<VertexId> near;
    bool is_saturated = false;
    for (int phase = 0; phase < kMaxPhases && !is_saturated; ++phase) {
      near = spread(members, sources, true);
      is_saturated = !augment(near);
    }
    if (!is_saturated) near.assign(members.begin(), members.begin() + members.size() / 2);
    for (const VertexId vertex : near) cell_[vertex] = new_cell;
    std::erase_if(members, [&](VertexId vertex) { return cell_[vertex] == new_cell; });
    return near;
  }

 private:
  // Breadth first within the cell; with `obeys_flow`, only where more can flow, and not past a
  // sink.
  std::vector<VertexId> spread(Span<VertexId> members, Span<VertexId> origins, bool obeys_flow) {
    for (const VertexId vertex : members) hops_[vertex] = kNone;
    std::vector<VertexId> reached(origins.begin(), origins.end());
    for (const VertexId vertex : origins) hops_[vertex] = 0;
    for (size_t i = 0; i < reached.size(); ++i) {
      const VertexId vertex = reached[i];
      const auto step = [&](ArcId arc, VertexId next, int sign) {
        if (cell_[next] != cell_[vertex] || hops_[next] != kNone ||
            (obeys_flow && flow_[arc] == sign))
          return;
        hops_[next] = hops_[vertex] + 1;
        via_[next] = arc;
        reached.push_back(next);
      };
      if (obeys_flow && is_sink_[vertex]) continue;
      for (const ArcId arc : graph_.arcs_from(vertex)) step(arc, graph_.head[arc], 1);
      for (const ArcId arc : graph_.arcs_into(vertex)) step(arc, graph_.tail[arc], -1);
    }
    return reached;
  }

  // Sends a unit to each sink whose path in the last search still has room.
  bool augment(Span<VertexId> reached) {
    const auto walk = [&](VertexId vertex, auto&& visit) {
      while (hops_[vertex] > 0) {
        const ArcId arc = via_[vertex];
        const bool is_along = graph_.head[arc] == vertex;
        if (!visit(flow_[arc], is_along ? 1 : -1)) return false;
        vertex = is_along ? graph_.tail[arc] : graph_.head[arc];
      }
      return true;
    };
    const auto has_room = [](int flow, int sign) { return flow != sign; };
    const auto send = [](int8_t& flow, int sign) {
      flow = int8_t(flow + sign);
      return true;
    };
    bool has_sent = false;
    for (const VertexId vertex : reached) {
      if (is_sink_[vertex] && walk(vertex, has_room)) has_sent = walk(vertex, send);
    }
    return has_sent;
  }

  void line_up(std::vector<VertexId>& members) {
    const VertexId one = spread(members, {&members[members.size() / 2], 1}, false).back();
    const VertexId other = spread(members, {&one, 1}, false).back();
    std::vector<std::pair<int64_t, VertexId>> line;
    for (const VertexId vertex : members) line.emplace_back(hops_[vertex], vertex);
    spread(members, {&other, 1}, false);
    for (auto& [position, vertex] : line) position -= hops_[vertex] == kNone ? 0 : hops_[vertex];
    std::ranges::sort(line);
    for (size_t i = 0; i < line.size(); ++i) members[i] = line[i].second;
  }

  const Graph& graph_;
  std::vector<uint32_t>& cell_;
  std::vector<uint32_t> hops_;
  std::vector<ArcId> via_;
  std::vector<char> is_sink_;
  std::vector<int8_t> flow_;
};

}  // namespace

std::vector<uint32_t> partition(const Graph& graph, uint32_t cell_count) {
  std::vector<uint32_t> cell(graph.vertex_count());
  std::vector<std::vector<VertexId>> members(1, std::vector<VertexId>(cell.size()));
  std::iota(members[0].begin(), members[0].end(), VertexId(0));
  Bisector bisector(graph, cell);
  Heap<int64_t> largest;
  largest.push(0, 0);
  while (members.size() < std::min(cell_count, graph.vertex_count())) {
    const uint32_t old_cell = largest.pop().value;
    const auto new_cell = uint32_t(members.size());
    members.push_back(bisector.split(members[old_cell], new_cell));
    for (const uint32_t index : {old_cell, new_cell})
      largest.push(-int64_t(members[index].size()), index);
  }
  return cell;
}

}  // namespace byway
