// Chooses and measures the sets of landmarks that ch/query/landmarks.hpp reads.
#include "base/lanes.hpp"
#include "base/search.hpp"
#include "ch/build/steps.hpp"
#include "ch/query/landmarks.hpp"

namespace byway {
namespace {

constexpr size_t kMaxSets = 32;

// No restriction; each label alone; each limit at its strictest. Those that close most arcs first.
std::vector<std::vector<uint32_t>> choose_ceilings(const Hierarchy& hierarchy) {
  const Metrics& metrics = hierarchy.metrics;
  std::vector<std::vector<uint32_t>> ceilings = {metrics.ceiling({}, {})};
  if (!hierarchy.is_restricted()) return ceilings;
  std::vector<size_t> arcs_of_class(metrics.classes.size());
  for (const ClassId id : metrics.arc_class.all()) ++arcs_of_class[id];
  std::vector<std::pair<size_t, std::vector<uint32_t>>> closing;
  const auto consider = [&](std::vector<uint32_t> ceiling) {
    size_t closed = 0;
    for (ClassId id = 0; id < metrics.classes.size(); ++id) {
      if (!metrics.classes.is_within(metrics.classes[id], ceiling.data()))
        closed += arcs_of_class[id];
    }
    if (closed > 0) closing.emplace_back(closed, std::move(ceiling));
  };
  for (uint32_t label = 0; label < metrics.label_names.size(); ++label) {
    consider(metrics.ceiling({&label, 1}, {}));
  }
  for (size_t limit = 0; limit < metrics.limit_names.size(); ++limit) {
    auto ceiling = ceilings[0];
    ceiling[metrics.classes.label_words + limit] = 0;
    consider(std::move(ceiling));
  }
  std::ranges::sort(closing, std::greater());
  closing.resize(std::min(closing.size(), kMaxSets - 1));
  for (auto& [closed, ceiling] : closing) ceilings.push_back(std::move(ceiling));
  return ceilings;
}

// The top as an ordinary graph. It keeps the distances among its ranks.
class TopGraph {
 public:
  // Only the shortcuts that `ceiling` allows.
  TopGraph(const Hierarchy& hierarchy, ClassWords ceiling) {
    const ClassTable& classes = hierarchy.classes;
    for (auto& lists : arcs_) lists.resize(hierarchy.top);
    for (const Direction side : {kForward, kBackward}) {
      const auto& upward = hierarchy.sides[side];
      for (Rank rank(side == kForward ? 0 : hierarchy.core); rank < hierarchy.top; ++rank) {
        for (const uint32_t index : upward.indexes(rank)) {
          const ClassId class_id = hierarchy.is_restricted() ? upward.classes[index] : 0;
          if (class_id && !classes.is_within(classes[class_id], ceiling)) continue;
          const Rank other = upward.shortcuts[index].to;
          arcs_[side][rank].push_back({other, hierarchy.weight(side, index)});
          arcs_[opposite(side)][other].push_back({rank, hierarchy.weight(side, index)});
        }
      }
    }
  }

  void search_from(Rank origin, Direction direction, Search<Rank>& search) const {
    search.clear();
    search.relax(origin, 0, kNone, kNone);
    while (search.frontier() < kInfinity) {
      const Rank rank = search.settle();
      for (const auto& [to, weight] : arcs_[direction][rank])
        search.relax(to, search.distance(rank) + weight, rank, kNone);
    }
  }

  Rank best_connected() const {
    return Rank(std::ranges::max_element(arcs_[kForward], {}, std::ranges::size) -
                arcs_[kForward].begin());
  }

 private:
  std::array<std::vector<std::vector<std::pair<Rank, Distance>>>, 2> arcs_;
};

// Each landmark is the reachable rank that lies furthest from those before it. Capping distances
// at kInfinityAs<Weight> keeps the triangle inequality, so the bounds hold for costs of any size.
void measure_set(const TopGraph& graph, std::span<Landmarks::Entry> entries) {
  const Lease<Search<Rank>> search(entries.size());
  graph.search_from(graph.best_connected(), kForward, *search);
  std::vector<Distance> apart(entries.size());
  for (const Rank rank : search->reached()) apart[rank] = search->distance(rank) + 1;
  for (size_t landmark = 0; landmark < Landmarks::kPerSet; ++landmark) {
    const auto origin = Rank(std::ranges::max_element(apart) - apart.begin());
    for (const Direction side : {kForward, kBackward}) {
      graph.search_from(origin, opposite(side), *search);
      for (Rank rank(0); rank < entries.size(); ++rank) {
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

void add_landmarks(const Hierarchy& hierarchy, unsigned threads, Sections& sections) {
  const auto ceilings = choose_ceilings(hierarchy);
  const size_t top = hierarchy.top;
  std::vector<Landmarks::Entry> entries(ceilings.size() * top);
  parallel_for(top ? ceilings.size() : 0, 1, threads, [&](size_t set, size_t, unsigned) {
    measure_set(TopGraph(hierarchy, ceilings[set].data()),
                std::span(entries).subspan(set * top, top));
  });
  std::vector<uint32_t> words;
  for (const auto& ceiling : ceilings) words.insert(words.end(), ceiling.begin(), ceiling.end());
  sections.put(hierarchy.prefix + "landmark_sets", std::move(words));
  sections.put(hierarchy.prefix + "landmarks", std::move(entries));
}

}  // namespace byway
