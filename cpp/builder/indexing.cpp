#include "builder/indexing.hpp"

#include "builder/progress.hpp"
#include "builder/spatial.hpp"
#include "hierarchy/contraction.hpp"
#include "hierarchy/layout.hpp"
#include "hierarchy/summary.hpp"
#include "hierarchy/view.hpp"

namespace byway {
namespace {

// Returns the prefix of the hierarchy's sections.
std::string add_hierarchy(const Graph& graph, size_t cost_index, HierarchyKind kind,
                          const IndexOptions& options, Sections& sections) {
  const char* const name = kind == HierarchyKind::kPlain        ? "plain"
                           : kind == HierarchyKind::kRestricted ? "restricted"
                                                                : "relaxed";
  const std::string prefix = IndexedGraph::prefix(cost_index, name);
  const Progress progress(
      std::string(name) + " hierarchy of " + std::string(graph.cost_names[cost_index]),
      options.is_quiet);
  const Cost& cost = graph.costs[cost_index];
  const uint32_t top = options.top.value_or(default_top(graph.vertex_count()));
  {
    Overlay overlay(graph, cost, kind);
    const auto report = [&](size_t done, size_t total) { progress.update(done, total); };
    const auto order = contract(overlay, {options.degree_limit, options.threads, report});
    lay_out(graph, overlay, order, top, sections, prefix);
  }
  summarise(graph, cost, kind == HierarchyKind::kPlain ? top : 0, Budget(), sections, prefix);
  const Hierarchy hierarchy(graph, cost, sections, prefix);
  progress.finish(std::to_string(hierarchy.link_count()) + " links" +
                  (hierarchy.core ? ", a core of " + std::to_string(hierarchy.core) : ""));
  return prefix;
}

}  // namespace

void add_indexes(Sections& sections, const IndexOptions& options) {
  sections.remove_prefix("index.");
  add_spatial_index(sections);
  const Progress snapping("places", options.is_quiet);
  if (const size_t stranded = snap_places(sections, options.threads)) {
    snapping.finish(std::to_string(stranded) + " are too far from any road to be visited");
  }
  const Graph graph(sections);
  for (size_t cost = 0; cost < graph.costs.size(); ++cost) {
    if (graph.has_turns()) add_hierarchy(graph, cost, HierarchyKind::kRelaxed, options, sections);
    std::string general = add_hierarchy(graph, cost, HierarchyKind::kPlain, options, sections);
    if (options.has_restricted && graph.classes.size() > 1) {
      general = add_hierarchy(graph, cost, HierarchyKind::kRestricted, options, sections);
    }
    Landmarks::build(Hierarchy(graph, graph.costs[cost], sections, general), options.threads,
                     sections);
  }
  if (options.partition) {
    const Progress progress("partition index", options.is_quiet);
    progress.finish(PartitionIndex::build(graph, *options.partition, options.threads, sections));
  }
}

}  // namespace byway
