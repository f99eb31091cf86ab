#include "routing/graph_file.hpp"

#include "partition/partition_index.hpp"

namespace byway {

GraphFile::GraphFile(Sections sections, size_t view_cache_bytes)
    : graph(std::move(sections)),
      metrics(graph),
      places(graph),
      segments(graph),
      views(view_cache_bytes) {
  for (size_t cost = 0; cost < metrics.costs.size(); ++cost) {
    const auto read = [&](const char* kind) {
      return Hierarchy(metrics, metrics.costs[cost], graph.file, prefix(cost, kind));
    };
    Hierarchies& of_cost = hierarchies.emplace_back(Hierarchies{read("plain"), {}, {}, {}});
    if (graph.file.has(prefix(cost, "restricted") + "header")) {
      of_cost.restricted.emplace(read("restricted"));
    }
    if (graph.has_turns()) of_cost.relaxed.emplace(read("relaxed"));
    of_cost.landmarks.emplace(of_cost.general());
  }
}

void GraphFile::verify() const {
  graph.file.verify_checksums();
  graph.validate();
  metrics.validate();
  places.validate(graph);
  segments.validate();
  if (PartitionIndex::is_in(graph.file)) PartitionIndex(metrics).validate(metrics);
  for (const auto& [plain, restricted, relaxed, landmarks] : hierarchies) {
    plain.validate();
    if (relaxed) relaxed->validate();
    if (!restricted) continue;
    restricted->validate();
    graph.file.require(restricted->is_restricted(), restricted->prefix + "classes", "is missing");
  }
}

}  // namespace byway
