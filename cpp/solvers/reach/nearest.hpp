// The k cheapest candidates, by a Dijkstra search that ends at the last of them.
#pragma once

#include "clock/multi_source_dijkstra.hpp"
#include "clock/stay.hpp"
#include "graph/site_list.hpp"

namespace byway {

struct Near {
  uint32_t candidate;
  Leg leg;
};

// Candidates at one site count once. With a `stay`, the cost of a candidate is the time at which it
// is left. Returns nothing if the search would settle more vertices than `max_settled`.
std::optional<std::vector<Near>> find_nearest(MultiSourceDijkstra& dijkstra,
                                              const SiteList& candidates, const Stay* stay,
                                              size_t k, Distance limit, size_t max_settled,
                                              const Budget& budget);

}  // namespace byway
