// Brings an older file into the form that today's code reads. See docs/file-format.md.
#include "builder/arcs.hpp"
#include "builder/steps.hpp"
#include "graph/stored_form.hpp"

namespace byway {
namespace {

// Format 1 let a route start from any vertex of a junction. Now a junction's first vertex is the
// only start, and has an arc along each of its roads. The `link` of a new arc is an old arc.
Arcs with_start_vertices(const Sections& sections) {
  const PackedArray<> first_vertex(sections, "node.first_vertex");
  const auto first_out = sections.get<uint32_t>("vertex.first_out");
  const auto head = sections.get<uint32_t>("arc.head");
  const PackedArray<> edge(sections, "arc.edge", head.size());
  sections.require_offsets(first_out, head.size(), "vertex.first_out");
  sections.require_offsets(first_vertex.all(), first_out.size() - 1, "node.first_vertex");
  sections.require_below(head, first_out.size() - 1, "arc.head");
  require_room(first_out.size() + first_vertex.size(), 2 * head.size());
  const auto node_of = owners(first_vertex.all());

  Arcs arcs;
  std::map<std::pair<uint32_t, uint32_t>, uint32_t> originals;  // by edge and far node
  const auto add = [&](uint32_t arc, bool is_from_start) {
    const auto added = uint32_t(arcs.head.size());
    const auto [original, is_new] = originals.try_emplace({edge[arc], node_of[head[arc]]}, added);
    if (is_from_start && !is_new) return;
    arcs.head.push_back(head[arc] + node_of[head[arc]] + 1);
    arcs.link.push_back(arc);
    arcs.original.push_back(added - original->second);
  };
  const auto add_vertex = [&](uint32_t first, uint32_t last, bool is_start) {
    for (const uint32_t arc : ids_between(first_out[first], first_out[last])) add(arc, is_start);
    arcs.end_vertex();
  };
  for (size_t node = 0; node + 1 < first_vertex.size(); ++node) {
    originals.clear();
    add_vertex(first_vertex[node], first_vertex[node + 1], true);
    for (const uint32_t vertex : first_vertex.run(node)) add_vertex(vertex, vertex + 1, false);
    arcs.first_vertex.push_back(uint32_t(arcs.first_out.size() - 1));
  }
  arcs.onward.resize(arcs.first_vertex.back());  // only maps had turn rules, and maps have this
  return arcs;
}

}  // namespace

bool upgrade_network(Sections& sections) {
  if (!sections.has_packed("node.first_vertex") || sections.has_packed("arc.original") ||
      sections.has_packed("shape.nodes"))
    return false;
  sections.verify_checksums();
  Arcs arcs = with_start_vertices(sections);
  const size_t old_count = sections.get<uint32_t>("arc.head").size();
  std::vector<std::string> of_each_arc = {"arc.edge", "arc.class"};
  for (size_t cost = 0; cost < Strings(sections, "cost.names").size(); ++cost) {
    const std::string name = "cost." + std::to_string(cost);
    of_each_arc.push_back(name + ".weights");
    if (sections.has(name + ".input"))
      sections.put(name + ".input", arcs.of(sections.get<double>(name + ".input", old_count)));
  }
  for (const std::string& name : of_each_arc) {
    if (!sections.has_packed(name)) continue;
    sections.put(name, arcs.of(PackedArray<>(sections, name, old_count)));
    sections.remove(name + Sections::kPacked);
  }
  for (const char* stale : {"arc.tail", "node.first_vertex", "index."})
    sections.remove_prefix(stale);
  put_topology(sections, std::move(arcs));
  expand(sections);
  return true;
}

Sections upgraded(Sections sections) {
  if (sections.format_version() == kFormatVersion) return sections;
  IndexOptions options{.has_restricted = sections.has("index.0.restricted.header"),
                       .is_quiet = true};
  options.has_hub_labels = std::ranges::any_of(
      sections.names(), [](const std::string& name) { return name.ends_with(".hubs"); });
  if (PartitionIndex::is_in(sections)) options.partition.emplace();
  const bool was_rebuilt = upgrade_network(sections);
  const bool lacks_boxes = sections.has("index.segments") && !sections.has("index.inner_boxes");
  if (!was_rebuilt && !lacks_boxes) return sections;
  const Graph graph(sections);
  graph.validate();
  if (was_rebuilt) {
    Metrics(graph).validate();
    add_indexes(sections, options);
    shrink(sections, false);  // so that it counts as expanded, and is shared
  } else {
    add_boxes(sections);
  }
  return sections;
}

}  // namespace byway
