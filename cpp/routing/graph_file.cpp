#include "routing/graph_file.hpp"

#include "graph/stored_form.hpp"
#include "metric/snap_penalties.hpp"
#include "partition/partition_index.hpp"

namespace byway {

GraphFile::GraphFile(Sections sections, size_t view_cache_bytes)
    : is_expanded(expand(sections)),
      graph(std::move(sections)),
      point_penalty(snap_penalties(metrics, "snap.points")),
      indexes(view_cache_bytes) {
  for (size_t cost = 0; cost < metrics.costs.size(); ++cost) {
    const auto read = [&](const char* kind) {
      return Hierarchy(metrics, metrics.costs[cost], graph.file, prefix(cost, kind));
    };
    const auto has = [&](const char* kind) {
      return graph.file.has(prefix(cost, kind) + "header");
    };
    Hierarchies& of_cost = hierarchies.emplace_back();
    if (!has("plain") && !has("restricted") && graph.file.has_packed(CchTopology::kOrderSection))
      continue;
    of_cost.plain.emplace(read(has("plain") || !has("restricted") ? "plain" : "restricted"));
    of_cost.plain->classes.words = {};
    if (has("restricted")) of_cost.restricted.emplace(read("restricted"));
    if (graph.has_turns()) of_cost.turn_free.emplace(read("relaxed"));
    of_cost.landmarks.emplace(of_cost.general());
  }
}

Span<ClassId> GraphFile::plain_arc_classes() const {
  std::call_once(are_classes_unpacked_, [&] { plain_arc_classes_ = metrics.arc_class.unpacked(); });
  return plain_arc_classes_;
}

const Groups& GraphFile::arcs_of_edges() const {
  std::call_once(are_edges_grouped_,
                 [&] { arcs_of_edges_ = {graph.arc_edge.unpacked(), graph.edge_ids.size()}; });
  return arcs_of_edges_;
}

const Groups& GraphFile::arcs_of_classes() const {
  std::call_once(are_classes_grouped_, [&] {
    arcs_of_classes_ = {metrics.arc_class.unpacked(), metrics.classes.size()};
  });
  return arcs_of_classes_;
}

bool GraphFile::lacks_small_cuts() const {
  const auto& plain = hierarchies[0].plain;
  return (topology.is_ready() || (plain && plain->core > 0)) && !topology.get(Budget());
}

void GraphFile::verify() const {
  graph.file.verify_checksums();
  graph.validate();
  metrics.validate();
  places.validate(graph);
  signs.validate();
  towns.names.validate(graph.file);
  segments.validate();
  if (PartitionIndex::is_in(graph.file)) PartitionIndex(metrics).validate(metrics);
  for (const auto& [plain, restricted, turn_free, landmarks] : hierarchies) {
    if (plain && (!restricted || plain->prefix != restricted->prefix)) plain->validate();
    if (turn_free) turn_free->validate();
    if (!restricted) continue;
    restricted->validate();
    graph.file.require(restricted->is_restricted(), restricted->prefix + "classes", "is missing");
  }
}

}  // namespace byway
