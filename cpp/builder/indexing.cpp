#include "builder/indexing.hpp"

#include "builder/spatial.hpp"
#include "ch/build/contraction.hpp"
#include "ch/build/landmark_sets.hpp"
#include "ch/build/layout.hpp"
#include "ch/build/summary.hpp"
#include "routing/graph_file.hpp"

namespace byway {
namespace {

// Returns the prefix of the hierarchy's sections.
std::string add_hierarchy(const Metrics& metrics, size_t cost_index, HierarchyKind kind,
                          const IndexOptions& options, Sections& sections) {
  const char* const name = kind == HierarchyKind::kPlain        ? "plain"
                           : kind == HierarchyKind::kRestricted ? "restricted"
                                                                : "relaxed";
  const std::string prefix = GraphFile::prefix(cost_index, name);
  const Progress progress(
      std::string(name) + " hierarchy of " + std::string(metrics.cost_names[cost_index]),
      options.is_quiet);
  const Cost& cost = metrics.costs[cost_index];
  const uint32_t top = options.top.value_or(default_top(metrics.graph.vertex_count()));
  {
    Overlay overlay(metrics, cost, kind);
    const auto report = [&](size_t done, size_t total) { progress.update(done, total); };
    const auto order = contract(overlay, {options.degree_limit, options.threads, report});
    lay_out(metrics.graph, overlay, order, top, sections, prefix);
  }
  summarise(metrics, cost, kind == HierarchyKind::kPlain ? top : 0, Budget(), sections, prefix);
  const Hierarchy hierarchy(metrics, cost, sections, prefix);
  progress.finish(std::to_string(hierarchy.shortcut_count()) + " shortcuts" +
                  (hierarchy.core ? ", a core of " + std::to_string(hierarchy.core) : ""));
  return prefix;
}

}  // namespace

void add_indexes(Sections& sections, const IndexOptions& options) {
  sections.remove_prefix("index.");
  add_spatial_index(sections);
  snap_places(sections, options.threads, options.note);
  const Graph graph(sections);
  const Metrics metrics(graph);
  for (size_t cost = 0; cost < metrics.costs.size(); ++cost) {
    if (graph.has_turns()) add_hierarchy(metrics, cost, HierarchyKind::kRelaxed, options, sections);
    std::string general = add_hierarchy(metrics, cost, HierarchyKind::kPlain, options, sections);
    if (options.has_restricted && metrics.classes.size() > 1) {
      general = add_hierarchy(metrics, cost, HierarchyKind::kRestricted, options, sections);
    }
    add_landmarks(Hierarchy(metrics, metrics.costs[cost], sections, general), options.threads,
                  sections);
  }
  if (options.partition) {
    const Progress progress("partition index", options.is_quiet);
    progress.finish(PartitionIndex::build(metrics, *options.partition, options.threads, sections));
  }
}

}  // namespace byway
