// A search from both ends of the product of a graph and the stages of a route (Rice, 6.3 and 7.4).
// The product is never built: a state exists once it has been reached.
#pragma once

#include "solvers/stops/errands.hpp"

namespace byway {

// A stage is a 32-bit set of stops. In a sequence it is a count, so there is no such limit.
constexpr uint32_t kMaxProductStops = 32;

// Two ExactMethods: Dijkstra's algorithm on the roads, and A* on the hierarchy within the corridor
// of the vertices whose detour is below `delta`.
void product_dijkstra(const Errands& errands, const Selection& selection, const Budget& budget,
                      Plan& best);
void corridor_search(const Errands& errands, const Selection& selection, Distance delta,
                     const Budget& budget, Plan& best);

}  // namespace byway
