// Says what closes a route to a query: which label, limit or closure, on which edge.
#pragma once

#include "metric/weighted_graph.hpp"

namespace byway {

struct Blocker {
  ArcId arc;                    // the first of its edge
  std::string_view name;        // empty for a closure
  std::optional<double> limit;  // none for a label
};

// The first `max_count`, in the order of the route.
inline std::vector<Blocker> find_blockers(const WeightedGraph& weighted, const Route& route,
                                          size_t max_count) {
  const Graph& graph = weighted.graph;
  const Metrics& metrics = weighted.metrics;
  const ClassWords ceiling = weighted.filter.ceiling();
  std::vector<Blocker> blockers;
  const auto add = [&](const Blocker& blocker) {
    const auto is_the_same = [&](const Blocker& other) {
      return graph.arc_edge[other.arc] == graph.arc_edge[blocker.arc] &&
             other.name == blocker.name && other.limit == blocker.limit;
    };
    if (blockers.size() < max_count && std::ranges::none_of(blockers, is_the_same))
      blockers.push_back(blocker);
  };
  for (const Leg& leg : route) {
    for (const ArcId& arc : leg.arcs) {
      if (!weighted.is_open(arc, &arc == &leg.arcs.front() ? leg.from : Site{},
                            &arc == &leg.arcs.back() ? leg.to : Site{}))
        add({arc, {}, std::nullopt});
      const ClassWords words = metrics.classes[metrics.class_of(arc)];
      for (size_t label = 0; label < metrics.label_names.size(); ++label) {
        if ((words[label / 32] & ~ceiling[label / 32]) >> label % 32 & 1) {
          add({arc, metrics.label_names[label], std::nullopt});
        }
      }
      for (size_t limit = 0; limit < metrics.limit_names.size(); ++limit) {
        const size_t word = metrics.classes.label_words + limit;
        if (words[word] <= ceiling[word]) continue;
        add({arc, metrics.limit_names[limit],
             std::abs(metrics.limit_values[limit][words[word] - 1])});
      }
    }
  }
  return blockers;
}

}  // namespace byway
