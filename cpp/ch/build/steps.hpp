// The steps that make a hierarchy, in their order. The file of each says how it works.
#pragma once

#include "base/budget.hpp"
#include "ch/build/overlay.hpp"
#include "metric/weighted_graph.hpp"

namespace byway {

struct ContractionOptions {
  // Contraction stops, leaving a core, once the remaining vertices have this many arcs on average.
  // Without a limit, it stops once finishing would take far longer than a road network does.
  std::optional<double> degree_limit;
  unsigned threads = 0;
  std::function<void(size_t done, size_t total)> report = [](size_t, size_t) {};
};

// Returns the vertices in the order of their contraction; the rest are the core.
std::vector<VertexId> contract(Overlay& overlay, const ContractionOptions& options);

// How many ranks get a table by default. Its size then grows in step with the graph's.
uint32_t default_top(size_t vertices);

// `order` is what contract() returned. The header's `longest` is left for summarise(). Without
// `has_paths`, every origin is 0, which takes no space. It empties the overlay.
void lay_out(const Graph& graph, Overlay& overlay, Span<VertexId> order, uint32_t top,
             bool has_paths, unsigned threads, Sections& sections, const std::string& prefix);

// Fills in the header's `longest`, and adds the table if the top has at most `max_in_table` ranks
// and its distances fit 32 bits.
void summarise(const Metrics& metrics, const Cost& cost, uint32_t max_in_table,
               const Budget& budget, Sections& sections, const std::string& prefix);

// For a hierarchy that is already in `sections`.
void add_landmarks(const Hierarchy& hierarchy, unsigned threads, Sections& sections);

// Every core rank would be a hub of every other, and labels hold 32-bit distances.
inline bool can_label(const Hierarchy& hierarchy) {
  return hierarchy.core == 0 && hierarchy.is_narrow(1);
}

// Adds the sections `first_hub` and `hubs` of both sides, under the hierarchy's prefix.
void add_hub_labels(const Hierarchy& hierarchy, const Budget& budget, Sections& sections);

// Without the shortcuts that the filter forbids, if it has classes, and without most detours.
std::shared_ptr<const Hierarchy> filter_hierarchy(const Hierarchy& whole, const Filter& filter,
                                                  const Budget& budget);

// The graph itself, as a hierarchy that is all core. With `frees_turns`, a junction is one rank.
std::shared_ptr<const Hierarchy> uncontracted(const WeightedGraph& weighted, bool frees_turns,
                                              const Budget& budget);

}  // namespace byway
