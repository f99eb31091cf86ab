#include "hierarchy/landmarks.hpp"

#include "hierarchy/lanes.hpp"
#include "search/parallel.hpp"
#include "search/search.hpp"

namespace byway {
namespace {

constexpr size_t kMostSets = 32;

// No restriction; each label alone; each limit at its strictest. Those that close most arcs first.
std::vector<std::vector<uint32_t>> choose_ceilings(const Hierarchy& hierarchy) {
  const Graph& graph = hierarchy.graph;
  std::vector<std::vector<uint32_t>> ceilings = {graph.ceiling({}, {})};
  if (!hierarchy.is_restricted()) return ceilings;
  std::vector<size_t> arcs_of_class(graph.classes.size());
  for (const ClassId id : graph.arc_class) ++arcs_of_class[id];
  std::vector<std::pair<size_t, std::vector<uint32_t>>> closing;
  const auto consider = [&](std::vector<uint32_t> ceiling) {
    size_t closed = 0;
    for (ClassId id = 0; id < graph.classes.size(); ++id) {
      if (!graph.classes.is_within(graph.classes[id], ceiling.data())) closed += arcs_of_class[id];
    }
    if (closed > 0) closing.emplace_back(closed, std::move(ceiling));
  };
  for (uint32_t label = 0; label < graph.label_names.size(); ++label) {
    consider(graph.ceiling({&label, 1}, {}));
  }
  for (size_t limit = 0; limit < graph.limit_names.size(); ++limit) {
    auto ceiling = ceilings[0];
    ceiling[graph.classes.label_words + limit] = 0;
    consider(std::move(ceiling));
  }
  std::ranges::sort(closing, std::greater());
  closing.resize(std::min(closing.size(), kMostSets - 1));
  for (auto& [closed, ceiling] : closing) ceilings.push_back(std::move(ceiling));
  return ceilings;
}

// The top as an ordinary graph. It keeps the distances among its ranks.
class TopGraph {
 public:
  // Only the links that `ceiling` allows.
  TopGraph(const Hierarchy& hierarchy, ClassWords ceiling) {
    const ClassTable& classes = hierarchy.classes;
    for (auto& lists : arcs_) lists.resize(hierarchy.top);
    for (const Direction side : {kForward, kBackward}) {
      const auto& links = hierarchy.sides[side];
      for (Rank rank = side == kForward ? 0 : hierarchy.core; rank < hierarchy.top; ++rank) {
        for (const uint32_t index : links.indexes(rank)) {
          const ClassId class_id = hierarchy.is_restricted() ? links.classes[index] : 0;
          if (class_id && !classes.is_within(classes[class_id], ceiling)) continue;
          const Rank other = links.links[index].to;
          arcs_[side][rank].push_back({other, hierarchy.weight(side, index)});
          arcs_[opposite(side)][other].push_back({rank, hierarchy.weight(side, index)});
        }
      }
    }
  }

  void search_from(Rank origin, Direction direction, Search& search) const {
    search.clear();
    search.relax(origin, 0, kNone, kNone);
    while (search.frontier() < kInfinity) {
      const Rank rank = search.settle();
      for (const Arc& arc : arcs_[direction][rank]) {
        search.relax(arc.to, search.distance(rank) + arc.weight, rank, kNone);
      }
    }
  }

  Rank best_connected() const {
    const auto size = [](const auto& list) { return list.size(); };
    return Rank(std::ranges::max_element(arcs_[kForward], {}, size) - arcs_[kForward].begin());
  }

 private:
  struct Arc {
    Rank to;
    Distance weight;
  };

  std::array<std::vector<std::vector<Arc>>, 2> arcs_;
};

// Each landmark is the reachable rank that lies furthest from those before it. Cutting distances
// off at kNarrowInfinity keeps the triangle inequality, so the bounds hold for any size of cost.
void measure_set(const TopGraph& graph, std::span<Landmarks::Entry> entries) {
  const Lease<Search> search(entries.size());
  graph.search_from(graph.best_connected(), kForward, *search);
  std::vector<Distance> apart(entries.size());
  for (const Rank rank : search->reached()) apart[rank] = search->distance(rank) + 1;
  for (size_t landmark = 0; landmark < Landmarks::kPerSet; ++landmark) {
    const auto origin = Rank(std::ranges::max_element(apart) - apart.begin());
    for (const Direction side : {kForward, kBackward}) {
      graph.search_from(origin, opposite(side), *search);
      for (Rank rank = 0; rank < entries.size(); ++rank) {
        entries[rank][side][landmark] = to_lane<Weight>(search->distance(rank));
      }
    }
    for (const Rank rank : search->reached()) {
      if (apart[rank] == 0) continue;
      const Distance distance = search->distance(rank) + 1;
      apart[rank] = landmark == 0 ? distance : std::min(apart[rank], distance);
    }
  }
}

}  // namespace

Landmarks::Landmarks(const Hierarchy& hierarchy) : top(hierarchy.top), ceilings(hierarchy.classes) {
  const std::string name = hierarchy.prefix + "landmark";
  ceilings.words = hierarchy.storage.get<uint32_t>(name + "_sets");
  set_count = ceilings.size();
  entries = hierarchy.storage.get<Entry>(name + "s", set_count * top);
}

void Landmarks::build(const Hierarchy& hierarchy, unsigned threads, Sections& sections) {
  const auto ceilings = choose_ceilings(hierarchy);
  const size_t top = hierarchy.top;
  std::vector<Entry> entries(ceilings.size() * top);
  parallel_for(top ? ceilings.size() : 0, 1, threads, [&](size_t set, size_t, unsigned) {
    measure_set(TopGraph(hierarchy, ceilings[set].data()),
                std::span(entries).subspan(set * top, top));
  });
  std::vector<uint32_t> words;
  for (const auto& ceiling : ceilings) words.insert(words.end(), ceiling.begin(), ceiling.end());
  sections.put(hierarchy.prefix + "landmark_sets", std::move(words));
  sections.put(hierarchy.prefix + "landmarks", std::move(entries));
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
