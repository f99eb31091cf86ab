#include "routing/graph_file.hpp"

#include "metric/handicaps.hpp"
#include "partition/partition_index.hpp"

namespace byway {

GraphFile::GraphFile(Sections sections, size_t view_cache_bytes)
    : graph(std::move(sections)),
      metrics(graph),
      places(graph),
      segments(graph),
      point_handicap(handicaps(metrics, "snap.points")),
      views(view_cache_bytes) {
  for (size_t cost = 0; cost < metrics.costs.size(); ++cost) {
    const auto read = [&](const char* kind) {
      return Hierarchy(metrics, metrics.costs[cost], graph.file, prefix(cost, kind));
    };
    const auto has = [&](const char* kind) {
      return graph.file.has(prefix(cost, kind) + "header");
    };
    Hierarchies& of_cost = hierarchies.emplace_back(
        Hierarchies{read(has("plain") || !has("restricted") ? "plain" : "restricted"), {}, {}, {}});
    of_cost.plain.classes.words = {};
    if (has("restricted")) of_cost.restricted.emplace(read("restricted"));
    if (graph.has_turns()) of_cost.relaxed.emplace(read("relaxed"));
    of_cost.landmarks.emplace(of_cost.general());
  }
}

Span<ClassId> GraphFile::plain_arc_classes() const {
  std::call_once(are_classes_unpacked_, [&] {
    for (const ClassId id : metrics.arc_class.all()) plain_arc_classes_.push_back(id);
  });
  return plain_arc_classes_;
}

void GraphFile::verify() const {
  graph.file.verify_checksums();
  graph.validate();
  metrics.validate();
  places.validate(graph);
  segments.validate();
  if (PartitionIndex::is_in(graph.file)) PartitionIndex(metrics).validate(metrics);
  for (const auto& [plain, restricted, relaxed, landmarks] : hierarchies) {
    if (!restricted || plain.prefix != restricted->prefix) plain.validate();
    if (relaxed) relaxed->validate();
    if (!restricted) continue;
    restricted->validate();
    graph.file.require(restricted->is_restricted(), restricted->prefix + "classes", "is missing");
  }
}

}  // namespace byway
