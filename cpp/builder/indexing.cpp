// Adds every index to an assembled graph.
#include "builder/steps.hpp"
#include "ch/build/steps.hpp"
#include "metric/reweighing.hpp"
#include "routing/graph_file.hpp"

namespace byway {
namespace {

// Whether restrictions call for so few shortcuts of their own that it serves without them too.
bool is_like_plain(const Hierarchy& restricted) {
  size_t parallel = 0;
  for (const auto& side : restricted.sides) {
    for (const Rank rank : restricted.ranks()) {
      Rank before = kNone;
      side.for_each(rank, [&](Shortcut up) { parallel += std::exchange(before, up.to) == up.to; });
    }
  }
  return parallel * 20 <= restricted.shortcut_count();
}

// As large as the junctions call for, however turns split them.
uint32_t top_for(const Graph& graph, const IndexOptions& options) {
  return options.top.value_or(default_top(graph.node_count() - graph.bend_node.size()));
}

Hierarchy add_hierarchy(const Metrics& metrics, size_t cost_index, HierarchyKind kind,
                        const IndexOptions& options, Sections& sections) {
  const char* const name = kind == HierarchyKind::kPlain        ? "plain"
                           : kind == HierarchyKind::kRestricted ? "restricted"
                                                                : "relaxed";
  const std::string prefix = GraphFile::prefix(cost_index, name);
  const std::string title = kind == HierarchyKind::kTurnFree ? "turn-free" : name;
  ProgressBar progress(title + " hierarchy of " + std::string(metrics.cost_names[cost_index]),
                       options.is_quiet);
  // The turn-free hierarchy of time also bounds the trips that have a clock.
  std::shared_ptr<const Cost> best;
  if (kind == HierarchyKind::kTurnFree && metrics.schedules.has_conditions() &&
      metrics.cost_names[cost_index] == "time")
    best = at_best_shares(metrics, metrics.costs[cost_index]);
  const Cost& cost = metrics.costs[cost_index];
  const uint32_t top = top_for(metrics.graph, options);
  {
    options.unload_network();
    Overlay overlay(metrics, best ? *best : cost, kind);
    options.unload_network();
    const auto report = [&](size_t done, size_t total) { progress.update(done, total); };
    const auto order = contract(overlay, {options.degree_limit, options.threads, report});
    // The weight of an oversize arc is found through its origin.
    const bool has_paths = kind != HierarchyKind::kTurnFree || cost.heaviest_arc >= kOversize;
    lay_out(metrics.graph, overlay, order, top, has_paths, options.threads, sections, prefix);
  }
  const bool serves_as_plain =
      kind == HierarchyKind::kPlain || (kind == HierarchyKind::kRestricted &&
                                        is_like_plain(Hierarchy(metrics, cost, sections, prefix)));
  summarise(metrics, cost, serves_as_plain ? top : 0, Budget(), sections, prefix);
  const Hierarchy hierarchy(metrics, cost, sections, prefix);
  progress.finish(std::to_string(hierarchy.shortcut_count()) + " shortcuts" +
                  (hierarchy.core ? ", a core of " + std::to_string(hierarchy.core) : ""));
  return hierarchy;
}

void add_labels(const Hierarchy& plain, std::string_view cost, const IndexOptions& options,
                Sections& sections) {
  const std::string title = "hub labels of " + std::string(cost);
  if (!can_label(plain))
    return options.note(title + " are left out: its hierarchy has a core, or costs past 31 bits");
  const ProgressBar progress(title, options.is_quiet);
  add_hub_labels(plain, Budget(), sections);
  progress.finish(
      std::to_string(sections.get<Hub>(plain.prefix + "up.hubs").size() / plain.size()) +
      " hubs to a label");
}

// Returns whether the graph has one, and so whether hierarchies can be customized on demand.
bool add_order(const Graph& graph, const IndexOptions& options, Sections& sections) {
  const ProgressBar progress("nested dissection order", options.is_quiet);
  auto order = CchTopology::find_order(graph, options.threads);
  progress.finish(order ? "found" : "the graph has no small cuts");
  if (!order) return false;
  sections.put(CchTopology::kOrderSection, std::move(*order));
  pack(sections, CchTopology::kOrderSection, false);
  return true;
}

}  // namespace

void add_indexes(Sections& sections, const IndexOptions& options) {
  sections.remove_prefix("index.");
  add_spatial_index(sections);
  snap_places(sections, options.threads, options.note);
  const Graph graph(sections);
  const Metrics metrics(graph);
  // Labels invite preferences, and schedules need bounds. Their first query should not wait.
  const bool will_be_customized = options.is_compact || graph.has_turns() ||
                                  metrics.label_names.size() > 0 || !metrics.schedules.empty();
  const bool has_order = will_be_customized && add_order(graph, options, sections);
  for (size_t cost = 0; cost < metrics.costs.size(); ++cost) {
    const bool is_minor = sections.has("cost." + std::to_string(cost) + ".is_minor");
    if (has_order && (options.is_compact || (is_minor && !options.has_hub_labels))) continue;
    const auto add = [&](HierarchyKind kind) {
      return add_hierarchy(metrics, cost, kind, options, sections);
    };
    const bool is_restricted = options.has_restricted && metrics.classes.size() > 1;
    const Hierarchy general =
        add(is_restricted ? HierarchyKind::kRestricted : HierarchyKind::kPlain);
    add_landmarks(general, options.threads, sections);
    const Hierarchy plain =
        is_restricted && !is_like_plain(general) ? add(HierarchyKind::kPlain) : general;
    if (options.has_hub_labels) add_labels(plain, metrics.cost_names[cost], options, sections);
    if (graph.has_turns()) add(HierarchyKind::kTurnFree);
  }
  if (options.partition) {
    const ProgressBar progress("partition index", options.is_quiet);
    progress.finish(PartitionIndex::build(metrics, *options.partition, options.threads, sections));
  }
}

}  // namespace byway
