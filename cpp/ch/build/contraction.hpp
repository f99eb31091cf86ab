// Builds a contraction hierarchy, plain or restricted. Source: Rice, "Algorithms for Constrained
// Route Planning in Road Networks", chapters 3 and 4.
//
// The thesis contracts one vertex at a time. Here each round takes every vertex that is less
// important than all its neighbours, plans them in parallel on a graph that stands still, and then
// applies the plans in order. So the result does not depend on the number of threads.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "ch/build/overlay.hpp"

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

}  // namespace byway
