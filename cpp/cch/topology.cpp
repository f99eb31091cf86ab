#include "cch/topology.hpp"

#include <bit>

#include "cch/dissection.hpp"
#include "graph/site.hpp"

namespace byway {
namespace {

// A vertex that no path passes through is a *leaf*: it ranks last, and needs no shortcuts.
enum class Role { kInner, kLeafReached, kLeafLeft };

Role role_of(const Graph& graph, VertexId vertex) {
  if (graph.arcs_into(vertex).empty()) return Role::kLeafLeft;
  return graph.arcs_from(vertex).empty() ? Role::kLeafReached : Role::kInner;
}

class TopologyBuilder {
 public:
  TopologyBuilder(const Graph& graph, bool frees_turns, const Budget& budget)
      : graph_(graph), budget_(budget), frees_turns_(frees_turns) {
    made_.rank.resize(graph.vertex_count());
    for (const Role wanted : {Role::kInner, Role::kLeafReached, Role::kLeafLeft}) {
      for (const VertexId vertex : graph.vertices()) {
        const Role role = frees_turns ? Role::kInner : role_of(graph, vertex);
        if (role != wanted) continue;
        count_ += !frees_turns || vertex == graph.vertices_of(graph.node_of(vertex)).front();
        made_.rank[vertex] = count_ - 1;
      }
      if (wanted == Role::kInner) inner_count_ = count_;
    }
  }

  std::optional<std::vector<uint32_t>> find_order(unsigned threads) const {
    auto road_of = to_vector(ids_below<uint32_t>(inner_count_));
    const uint32_t road_count = number_roads(road_of);
    const auto roads = dissect(neighbours(road_of, road_count), threads, budget_);
    if (!roads) return std::nullopt;
    const Groups by_road(road_of, road_count);
    std::vector<uint32_t> order;
    for (const uint32_t road : *roads)
      std::ranges::copy(by_road.of(road), std::back_inserter(order));
    return order;
  }

  std::shared_ptr<const CchTopology> run() {
    const bool is_stored = !frees_turns_ && graph_.file.has_packed(CchTopology::kOrderSection);
    const auto order = is_stored ? stored_order() : find_order(0);
    if (!order) return nullptr;
    renumber(*order);
    renumber(by_stages(elimination_tree()));
    Groups by_row = arcs_by(std::ranges::max);
    if (!fill_rows(by_row) || !find_runs()) return nullptr;
    list_inputs(std::move(by_row));
    return std::make_shared<CchTopology>(std::move(made_));
  }

 private:
  std::vector<uint32_t> stored_order() const {
    const PackedArray<> stored(graph_.file, CchTopology::kOrderSection, inner_count_);
    std::vector<bool> is_listed(inner_count_);
    for (const uint32_t rank : stored.all()) {
      if (rank >= inner_count_ || is_listed[rank])
        graph_.file.require(false, CchTopology::kOrderSection, "is no order of the vertices");
      is_listed[rank] = true;
    }
    return stored.unpacked();
  }

  std::pair<uint32_t, uint32_t> ends_of(ArcId arc) const {
    return {made_.rank[graph_.tail[arc]], made_.rank[graph_.head[arc]]};
  }

  // With turn rules, a vertex stands for the road by which its junction is reached. A cut through a
  // road takes all of that road's vertices, so dissecting the roads is as good, and twice as quick.
  uint32_t number_roads(std::vector<uint32_t>& road_of) const {
    if (frees_turns_ || !graph_.has_turns()) return inner_count_;
    std::vector<std::pair<decltype(Site().segment()), uint32_t>> by_segment;
    for (const VertexId vertex : graph_.vertices()) {
      if (made_.rank[vertex] < inner_count_)
        by_segment.emplace_back(segment_of(graph_, graph_.arcs_into(vertex)[0]).segment(),
                                made_.rank[vertex]);
    }
    std::ranges::sort(by_segment);
    uint32_t count = 0;
    for (size_t i = 0; i < by_segment.size(); ++i) {
      count += i == 0 || by_segment[i].first != by_segment[i - 1].first;
      road_of[by_segment[i].second] = count - 1;
    }
    return count;
  }

  // By one of their ranks. Loops come last.
  Groups arcs_by(auto&& choose) const {
    budget_.check();
    const auto rank_of = [&](ArcId arc) -> uint32_t {
      const auto [from, to] = ends_of(arc);
      return from == to ? count_ : choose(from, to);
    };
    return {to_vector(graph_.arcs(), rank_of), count_ + 1};
  }

  // Of the roads that the inner ranks stand for; sorted.
  Adjacency neighbours(Span<uint32_t> road_of, uint32_t count) const {
    budget_.check();
    std::vector<uint32_t> ends;
    for (const ArcId arc : graph_.arcs()) {
      const auto [from, to] = ends_of(arc);
      if (std::max(from, to) < inner_count_ && road_of[from] != road_of[to])
        ends.insert(ends.end(), {road_of[from], road_of[to]});
    }
    const Groups by_end(ends, count);
    Adjacency graph;
    auto& listed = graph.values;
    for (uint32_t rank = 0; rank < count; ++rank) {
      for (const uint32_t end : by_end.of(rank)) listed.push_back(ends[end ^ 1]);
      std::sort(listed.begin() + graph.first.back(), listed.end());
      listed.erase(std::unique(listed.begin() + graph.first.back(), listed.end()), listed.end());
      graph.end_run();
    }
    return graph;
  }

  void renumber(Span<uint32_t> order) {
    std::vector<uint32_t> number(order.size());
    for (uint32_t i = 0; i < order.size(); ++i) number[order[i]] = i;
    for (uint32_t& rank : made_.rank) rank = rank < number.size() ? number[rank] : rank;
  }

  // The parent of each rank, by Liu's method.
  std::vector<uint32_t> elimination_tree() const {
    const Groups by_upper = arcs_by(std::ranges::min);
    std::vector<uint32_t> parent(inner_count_, kNone), ancestor = parent;
    for (uint32_t rank = inner_count_; rank-- > 0;) {
      for (const uint32_t arc : by_upper.of(rank)) {
        const auto [from, to] = ends_of(ArcId(arc));
        for (uint32_t lower = std::max(from, to); lower < inner_count_ && lower > rank;) {
          if (ancestor[lower] == kNone) parent[lower] = rank;
          lower = std::exchange(ancestor[lower], rank);
        }
      }
    }
    return parent;
  }

  // Ranks with more below them come first, so that any first few can have a table. Within a stage,
  // each branch stays together.
  std::vector<uint32_t> by_stages(Span<uint32_t> parent) {
    constexpr int kSmallBits = 8, kStages = 32;
    std::vector<uint32_t> below(inner_count_, 1), walk(inner_count_), next(inner_count_);
    for (uint32_t rank = inner_count_; rank-- > 0;) {
      if (parent[rank] != kNone) below[parent[rank]] += below[rank];
    }
    for (uint32_t rank = 0, next_root = 0; rank < inner_count_; ++rank) {
      uint32_t& position = parent[rank] == kNone ? next_root : next[parent[rank]];
      walk[position] = rank;
      next[rank] = position + 1;
      position += below[rank];
    }
    const auto stage_of = [&](uint32_t rank) {
      return uint32_t(kStages - std::max<int>(kSmallBits, std::bit_width(below[rank])));
    };
    Groups staged(to_vector(walk, stage_of), kStages);
    for (uint32_t number = 0; number < kStages; ++number) {
      if (staged.of(number).empty()) continue;
      auto& ranges = made_.stages.emplace_back();
      for (uint32_t i = staged.first[number]; i < staged.first[number + 1]; ++i) {
        const uint32_t rank = walk[staged.order[i]];
        staged.order[i] = rank;
        if (parent[rank] == kNone || stage_of(parent[rank]) != number) ranges.push_back(i);
      }
      ranges.push_back(staged.first[number + 1]);
    }
    made_.stages.push_back({inner_count_, count_});
    return std::move(staged.order);
  }

  // Eliminating a rank hands its row on to its parent.
  bool fill_rows(const Groups& by_row) {
    const size_t most =
        std::min<size_t>(1'000'000 + 60 * size_t(count_), (kNone - graph_.arc_count()) / 2 - 64);
    // The rows are made from the last on, and each falling, so that the whole is reversed at the
    // end.
    auto& to = made_.to;
    to.resize(CchTopology::kPadding);
    std::vector<uint32_t> ends(count_ + 1, CchTopology::kPadding), row, merged;
    std::vector<uint32_t> first_child(count_, kNone), sibling(count_);
    Poll poll(budget_);
    for (uint32_t rank = count_; rank-- > 0; poll()) {
      row.clear();
      for (const uint32_t arc : by_row.of(rank)) {
        const auto [from, head] = ends_of(ArcId(arc));
        row.push_back(std::min(from, head));
      }
      sort_unique(row, std::greater());
      for (uint32_t child = first_child[rank]; child != kNone; child = sibling[child]) {
        merged.clear();
        std::set_union(row.begin(), row.end(), to.begin() + ends[child + 1] + 1,
                       to.begin() + ends[child], std::back_inserter(merged), std::greater());
        row.swap(merged);
      }
      if (to.size() + row.size() > most) return false;
      to.insert(to.end(), row.begin(), row.end());
      ends[rank] = uint32_t(to.size());
      if (rank < inner_count_ && row.size() > 1)
        sibling[rank] = std::exchange(first_child[row[0]], rank);
    }
    to.resize(to.size() + CchTopology::kPadding);
    std::ranges::reverse(to);
    for (uint32_t& end : ends) end = uint32_t(to.size()) - end;
    made_.first_edge = std::move(ends);
    return true;
  }

  bool find_runs() {
    std::vector<uint32_t> depth(inner_count_);
    auto& runs = made_.runs.values;
    auto& [first_lower, lowers] = made_.lowers;
    first_lower.assign(count_ + 1, 0);
    for (uint32_t rank = 0; rank < inner_count_; ++rank) {
      for (const uint32_t edge : made_.row(rank)) {
        const uint32_t above = depth[made_.to[edge]], block = above / CchTopology::kBlock;
        const auto lane = uint8_t(above % CchTopology::kBlock);
        if (block > UINT16_MAX) return false;
        if (depth[rank] != above || lane == 0)
          runs.push_back({edge - lane, uint16_t(block), lane, lane});
        ++runs.back().last_lane;
        depth[rank] = above + 1;
        made_.block_count = std::max(made_.block_count, block + 1);
        ++first_lower[made_.to[edge]];
      }
      made_.runs.end_run();
    }
    made_.runs.first.resize(count_ + 1, uint32_t(runs.size()));
    std::partial_sum(first_lower.begin(), first_lower.end(), first_lower.begin());
    lowers.resize(first_lower.back());
    for (uint32_t rank = inner_count_; rank-- > 0;) {
      for (const uint32_t edge : made_.row(rank))
        lowers[--first_lower[made_.to[edge]]] = {edge, made_.runs.first[rank]};
    }
    return true;
  }

  void list_inputs(Groups by_row) {
    made_.inputs.values.reserve(by_row.first[count_]);
    for (const uint32_t arc : std::span(by_row.order).first(by_row.first[count_])) {
      const auto [from, to] = ends_of(ArcId(arc));
      const auto row = made_.row(std::max(from, to));
      const uint32_t edge = *std::ranges::lower_bound(row, std::min(from, to), {},
                                                      [&](uint32_t one) { return made_.to[one]; });
      made_.inputs.values.push_back(
          {ArcId(arc), uint32_t(2 * edge + (from > to ? kForward : kBackward))});
    }
    made_.inputs.first = std::move(by_row.first);
  }

  const Graph& graph_;
  const Budget& budget_;
  bool frees_turns_;
  uint32_t count_ = 0, inner_count_ = 0;
  CchTopology made_;
};

}  // namespace

std::optional<std::vector<uint32_t>> CchTopology::find_order(const Graph& graph, unsigned threads) {
  const Budget unlimited;
  return TopologyBuilder(graph, false, unlimited).find_order(threads);
}

std::shared_ptr<const CchTopology> CchTopology::of(const Graph& graph, bool frees_turns,
                                                   const Budget& budget) {
  return TopologyBuilder(graph, frees_turns, budget).run();
}

}  // namespace byway
