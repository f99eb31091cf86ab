// Seeded random graphs with zero costs, ties, parallel arcs, labels and islands, and their oracle.
#pragma once

#include <random>

#include "builder/steps.hpp"
#include "routing/view.hpp"

namespace byway {

constexpr uint32_t kLabels = 3;

inline std::shared_ptr<GraphFile> random_graph(unsigned seed, uint32_t nodes,
                                               IndexOptions options = {},
                                               size_t view_cache_bytes = 1 << 20) {
  std::mt19937 random(seed);
  std::vector<uint32_t> tails, heads, classes;
  std::vector<double> costs;
  for (uint32_t arc = 0; arc < 3 * nodes; ++arc) {
    tails.push_back(random() % nodes);
    heads.push_back((tails.back() + nodes + random() % 9 - 4) % nodes);
    classes.push_back(random() % 4 ? 0 : random() % (1 << kLabels));
    costs.push_back(double(random() % 6) * (seed % 3 ? 1 : 1e9) + (seed % 3 == 0));
  }
  Sections sections("random");
  Ids::put_run(sections, "node.ids", 0, nodes);
  Ids::put_run(sections, "edge.ids", 0, 1);
  Strings::put(sections, "cost.names", {"cost"});
  Strings::put(sections, "label.names", {"a", "b", "c"});
  sections.put("class.words", std::vector<uint32_t>{0, 1, 2, 3, 4, 5, 6, 7});
  sections.put("source.edge", std::vector<uint32_t>(tails.size()));
  sections.put("source.tail", tails);
  sections.put("source.head", heads);
  sections.put("source.class", classes);
  sections.put("source.cost.0", costs);
  assemble(sections);
  options.is_quiet = true;
  add_indexes(sections, options);
  return std::make_shared<GraphFile>(sections, view_cache_bytes);
}

// `avoided` has a bit for each label.
inline View view_of(const std::shared_ptr<GraphFile>& file, uint32_t avoided) {
  return {file, 0, Filter(file->metrics.classes, {~avoided})};
}

inline std::vector<Site> all_nodes(const View& view) {
  std::vector<Site> sites;
  for (const NodeId node : view.graph().nodes()) sites.push_back({node});
  return sites;
}

// By Floyd and Warshall's algorithm, row by row.
inline std::vector<double> all_distances(const View& view) {
  const Graph& graph = view.graph();
  const Cost& cost = view.weighted().cost;
  const size_t size = graph.vertex_count();
  std::vector<Distance> table(size * size, kInfinity);
  for (size_t i = 0; i < size; ++i) table[i * size + i] = 0;
  for (const ArcId arc : graph.arcs()) {
    Distance& cell = table[graph.tail[arc] * size + graph.head[arc]];
    if (view.weighted().allows(arc)) cell = std::min(cell, cost[arc]);
  }
  for (size_t via = 0; via < size; ++via) {
    for (size_t cell = 0; cell < table.size(); ++cell) {
      table[cell] =
          std::min(table[cell], table[cell / size * size + via] + table[via * size + cell % size]);
    }
  }
  std::vector<double> values;
  for (const Distance distance : table) values.push_back(cost.scale.value(distance));
  return values;
}

}  // namespace byway
