#include "routing/graph_file.hpp"

#include "graph/stored_form.hpp"
#include "metric/snap_penalties.hpp"
#include "partition/partition_index.hpp"

namespace byway {

GraphFile::GraphFile(Sections sections, size_t view_cache_bytes)
    : is_expanded(expand(sections)),
      graph(std::move(sections)),
      metrics(graph),
      places(graph),
      segments(graph),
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
  std::call_once(are_classes_unpacked_, [&] {
    for (const ClassId id : metrics.arc_class.all()) plain_arc_classes_.push_back(id);
  });
  return plain_arc_classes_;
}

template <class Keys>
static Groups grouped(const Keys& keys, size_t key_count) {
  std::vector<uint32_t> plain;
  for (const uint32_t key : keys.all()) plain.push_back(key);
  return {plain, key_count};
}

const Groups& GraphFile::arcs_of_edges() const {
  std::call_once(are_edges_grouped_,
                 [&] { arcs_of_edges_ = grouped(graph.arc_edge, graph.edge_ids.size()); });
  return arcs_of_edges_;
}

const Groups& GraphFile::arcs_of_classes() const {
  std::call_once(are_classes_grouped_,
                 [&] { arcs_of_classes_ = grouped(metrics.arc_class, metrics.classes.size()); });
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
