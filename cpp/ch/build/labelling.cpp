// Hub labels from a hierarchy. Source: Abraham, Delling, Goldberg and Werneck, "Hierarchical Hub
// Labelings for Shortest Paths".
//
// A rank's label lists the ranks that it climbs to by shortest ways, with their distances. It is
// the union of the labels one shortcut up, less the hubs that are nearer by way of another.
#include "ch/build/steps.hpp"

namespace byway {

void add_hub_labels(const Hierarchy& hierarchy, const Budget& budget, Sections& sections) {
  assert(can_label(hierarchy));
  constexpr Weight kUnreached = kInfinityAs<Weight>;
  std::array<Runs<Hub, uint64_t>, 2> labels;
  std::vector<Weight> distance(hierarchy.size(), kUnreached);
  std::vector<Rank> reached(hierarchy.size() + 1);
  Poll poll(budget);
  for (const Rank rank : hierarchy.ranks()) {
    for (const Direction side : {kForward, kBackward}) {
      size_t count = 0;
      hierarchy.sides[side].for_each(rank, [&](Shortcut up) {
        for (const Hub hub : labels[side].of(up.to)) {
          reached[count] = hub.rank;
          count += distance[hub.rank] == kUnreached;
          distance[hub.rank] = std::min(distance[hub.rank], up.weight + hub.distance);
        }
      });
      poll(count);
      for (const Rank candidate : std::span(reached).first(count)) {
        const auto is_shorter = [&, direct = distance[candidate]](Hub by) {
          return distance[by.rank] + by.distance < direct;
        };
        if (std::ranges::none_of(labels[opposite(side)].of(candidate), is_shorter))
          labels[side].values.push_back({candidate, distance[candidate]});
      }
      for (const Rank candidate : std::span(reached).first(count)) distance[candidate] = kUnreached;
      labels[side].values.push_back({rank, 0});
      labels[side].end_run();
    }
  }
  for (const Direction side : {kForward, kBackward}) {
    const std::string name = hierarchy.prefix + Hierarchy::side_name(side);
    sections.put(name + "first_hub", std::move(labels[side].first));
    sections.put(name + "hubs", std::move(labels[side].values));
  }
}

}  // namespace byway
