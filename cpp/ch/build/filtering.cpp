// Makes an ordinary hierarchy for one set of restrictions.

#include "base/lanes.hpp"
#include "ch/build/side_writer.hpp"
#include "ch/build/steps.hpp"

namespace byway {
namespace {

void copy_graph(const WeightedGraph& weighted, bool frees_turns, const Budget& budget,
                Sections& sections) {
  const Graph& graph = weighted.graph;
  const auto is_first = [&](VertexId vertex) {
    return !frees_turns || vertex == graph.vertices_of(graph.node_of(vertex)).front();
  };
  std::vector<Rank> rank;
  uint32_t size = 0;
  for (const VertexId vertex : graph.vertices()) rank.emplace_back((size += is_first(vertex)) - 1);
  Poll poll(budget);
  for (const Direction side : {kForward, kBackward}) {
    SideWriter writer;
    for (const VertexId vertex : graph.vertices()) {
      poll();
      if (vertex > 0 && is_first(vertex)) writer.end_run();
      weighted.for_each_arc(vertex, side, [&](ArcId arc, VertexId other) {
        writer.add({rank[other], weighted.cost.weights[arc]}, arc);
      });
    }
    writer.end_run();
    writer.put(sections, side);
  }
  sections.put("rank", std::move(rank));
  sections.put<HierarchyHeader>("header", {{size, size, 0}});
}

// Finds shortcuts that are no shortest paths. Near the top of a filtered hierarchy they abound,
// since each is the shortest under some other restrictions.
class Detours {
 public:
  // `table` may be empty. `kept` holds the shortcuts of every rank before the one that is studied.
  Detours(const Hierarchy& restricted, Span<Weight> table, const std::array<SideWriter, 2>& kept)
      : top_(restricted.top),
        table_(table),
        kept_(kept),
        least_(std::min<size_t>(restricted.size(), kTopsStudied * top_), kInfinity) {}

  // Looks for a shorter way for each of a rank's shortcuts: in the table, or by way of another.
  void study(Rank from, Direction side, Span<Shortcut> shortcuts) {
    for (const Rank rank : studied_) least_[rank] = kInfinity;
    studied_.clear();
    if (from >= least_.size() || (from < top_ && table_.empty())) return;
    for (const Shortcut shortcut : shortcuts) {
      least_[shortcut.to] = from < top_ ? across(side, from, shortcut.to) : shortcut.weight;
      studied_.push_back(shortcut.to);
    }
    if (from < top_) return;
    try_descents(side, shortcuts);
    try_climbs(side, shortcuts);
  }

  bool includes(Shortcut shortcut) const {
    return !studied_.empty() && least_[shortcut.to] < shortcut.weight;
  }

 private:
  // Ranks beyond this many times the top have few shortcuts, and few detours among them.
  static constexpr size_t kTopsStudied = 16;

  Distance across(Direction side, Rank from, Rank to) const {
    return from_lane(side == kForward ? table_[from * top_ + to] : table_[to * top_ + from]);
  }

  void try_descents(Direction side, Span<Shortcut> shortcuts) {
    for (const Shortcut shortcut : shortcuts) {
      Distance& least = least_[shortcut.to];
      if (shortcut.to >= top_ || table_.empty()) {
        for (const Shortcut by : kept_[opposite(side)].of(shortcut.to)) {
          least = std::min(least, least_[by.to] + by.weight);
        }
        continue;
      }
      for (const Shortcut by : shortcuts) {
        if (by.to >= top_) break;
        if (by.weight < least)
          least = std::min(least, by.weight + across(side, by.to, shortcut.to));
      }
    }
  }

  void try_climbs(Direction side, Span<Shortcut> shortcuts) {
    for (const Shortcut shortcut : shortcuts | std::views::reverse) {
      if (shortcut.to < top_) break;
      for (const Shortcut onward : kept_[side].of(shortcut.to)) {
        Distance& least = least_[onward.to];
        if (least < kInfinity) least = std::min(least, least_[shortcut.to] + onward.weight);
      }
    }
  }

  size_t top_;
  Span<Weight> table_;
  const std::array<SideWriter, 2>& kept_;
  std::vector<Distance> least_;  // infinite but for the ranks in `studied_`
  std::vector<Rank> studied_;
};

// Of parallel shortcuts, only the shortest that is allowed, and no detours.
void copy_allowed_shortcuts(const Hierarchy& restricted, uint32_t rank_count, const Filter& filter,
                            const Budget& budget, Sections& sections) {
  const bool has_classes = restricted.is_restricted();
  const auto usable = restricted.classes.all_within(filter.ceiling());
  std::array<SideWriter, 2> writers;
  Detours detours(restricted, sections.get<Weight>("table"), writers);
  std::vector<Shortcut> allowed;
  std::vector<Origin> origins;
  Poll poll(budget);
  for (const Direction side : {kForward, kBackward})
    writers[side].reserve(restricted.sides[side].first[Rank(rank_count)]);
  for (const Rank rank : ids_below<Rank>(rank_count)) {
    for (const Direction side : {kForward, kBackward}) {
      const auto& upward = restricted.sides[side];
      poll(upward.indexes(rank).size());
      allowed.clear();
      origins.clear();
      Rank taken = kNone;
      for (const uint32_t index : upward.indexes(rank)) {
        const Shortcut shortcut = upward.shortcuts[index];
        if (shortcut.to == taken || (has_classes && !usable[upward.classes[index]])) continue;
        if (shortcut.weight != kOversize) taken = shortcut.to;
        allowed.push_back(shortcut);
        origins.push_back(upward.origins[index]);
      }
      detours.study(rank, side, allowed);
      for (size_t i = 0; i < allowed.size(); ++i) {
        if (!detours.includes(allowed[i])) writers[side].add(allowed[i], origins[i]);
      }
      writers[side].end_run();
    }
  }
  for (const Direction side : {kForward, kBackward}) writers[side].put(sections, side);
  sections.put<HierarchyHeader>("header", {restricted});
  restricted.rank.lend(sections, "rank");
  restricted.halves.lend(sections, "shortcuts");
}

}  // namespace

std::shared_ptr<const Hierarchy> uncontracted(const WeightedGraph& weighted, bool frees_turns,
                                              const Budget& budget) {
  Sections sections(weighted.graph.file.path());
  copy_graph(weighted, frees_turns, budget, sections);
  summarise(weighted.metrics, weighted.cost, default_top(weighted.graph.vertex_count()), budget,
            sections, "");
  return std::make_shared<Hierarchy>(weighted.metrics, weighted.cost, sections, "");
}

std::shared_ptr<const Hierarchy> filter_hierarchy(const Hierarchy& whole, const Filter& filter,
                                                  const Budget& budget) {
  Sections sections(whole.graph.file.path());
  // The table comes first, because it shows which shortcuts are detours.
  const uint32_t top = whole.top;
  if (top > whole.core || (0 < top && top <= default_top(whole.graph.vertex_count()))) {
    copy_allowed_shortcuts(whole, top, filter, budget, sections);
    summarise(whole.metrics, whole.cost, top, budget, sections, "");
  }
  copy_allowed_shortcuts(whole, whole.size(), filter, budget, sections);
  summarise(whole.metrics, whole.cost, 0, budget, sections, "");
  const auto filtered = std::make_shared<Hierarchy>(whole.metrics, whole.cost, sections, "");
  filtered->unfolding = whole.unfolding;
  return filtered;
}

}  // namespace byway
