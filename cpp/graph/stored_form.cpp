#include "graph/stored_form.hpp"

#include "base/compression.hpp"
#include "base/groups.hpp"
#include "graph/graph.hpp"

namespace byway {
namespace {

void derive_adjacency(Sections& sections) {
  const auto first_out = sections.get<uint32_t>("vertex.first_out");
  const auto head = sections.get<uint32_t>("arc.head");
  sections.require_offsets(first_out, head.size(), "vertex.first_out");
  const size_t vertex_count = first_out.size() - 1;
  sections.require_below(head, vertex_count, "arc.head");
  Groups by_head(head, vertex_count);
  sections.put("vertex.first_in", std::move(by_head.first));
  sections.put("arc.by_head", std::move(by_head.order));
  sections.put("arc.tail", owners(first_out));
  if (!sections.has_packed("node.first_vertex")) return;
  const PackedArray<> first_vertex(sections, "node.first_vertex");
  sections.require_offsets(first_vertex.all(), vertex_count, "node.first_vertex");
  sections.put("vertex.node", owners(first_vertex.all()));
  index_inner_nodes(sections, first_vertex.size() - 1);
}

}  // namespace

void index_inner_nodes(Sections& sections, size_t node_count) {
  const PackedArray<> nodes(sections, "shape.nodes");
  if (nodes.empty() || sections.has_packed("node.bend")) return;
  sections.require_below(nodes.all(), node_count, "shape.nodes");
  std::vector<uint32_t> bends(node_count);
  for (uint32_t bend = 0; bend < nodes.size(); ++bend) bends[nodes[bend]] = bend + 1;
  sections.put("node.bend", std::move(bends));
}

void shrink(Sections& sections, bool is_compact) {
  for (const char* name : {"arc.by_head", "arc.tail", "node.bend", "node.bend.packed",
                           "vertex.first_in", "vertex.node"})
    sections.remove(name);
  for (const char* name : {"edge.ids.numbers", "node.first_vertex", "node.ids.numbers",
                           "relief.first", "shape.first", "vertex.first_out"})
    compress(sections, name);
  if (!is_compact) return;
  for (const char* name : {"backdrop.first", "backdrop.kinds", "backdrop.shapes"})
    sections.remove(name);
  for (std::string name : sections.names()) {
    if (name.ends_with(Sections::kPacked)) name.erase(name.rfind('.'));
    // Hierarchies gain little, and are read faster as they are.
    if (!name.ends_with(".compressed") && !(name.starts_with("index.") && std::isdigit(name[6])))
      compress(sections, name);
  }
}

bool expand(Sections& sections) {
  const bool was_compressed = decompress_all(sections);
  const bool lacks_adjacency = !sections.has("arc.tail");
  if (lacks_adjacency) derive_adjacency(sections);
  return was_compressed || lacks_adjacency;
}

}  // namespace byway
