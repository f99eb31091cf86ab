// The k cheapest candidates, by a flood that ends at the last of them.
#pragma once

#include "clock/flood.hpp"
#include "clock/stay.hpp"
#include "graph/site_list.hpp"

namespace byway {

struct Near {
  uint32_t candidate;
  Leg leg;
};

// Those at one site count once. With a `stay`, a candidate costs until it is left. Nothing if the
// flood would take more than `most_steps`.
std::optional<std::vector<Near>> find_nearest(Flood& flood, const SiteList& candidates,
                                              const Stay* stay, size_t k, Distance limit,
                                              size_t most_steps, const Budget& budget);

}  // namespace byway
