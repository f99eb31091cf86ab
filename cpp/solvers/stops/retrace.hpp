// Sweeps carry costs but no parents. This finds the site that a cost came from.
#pragma once

#include "routing/router.hpp"

namespace byway {

// The index of the site for which departure(index) plus its distance to `goal` is `arrival`.
uint32_t retrace(const View& view, const Hierarchy& hierarchy, Span<Site> sites, const Site& goal,
                 Distance arrival, const Budget& budget, auto&& departure) {
  // The site left last is the likeliest, so a few point queries mostly save a whole search.
  constexpr size_t kGuesses = 12;
  std::vector<std::pair<Distance, uint32_t>> possible;
  for (uint32_t index = 0; index < sites.size(); ++index) {
    if (departure(index) <= arrival) possible.emplace_back(arrival - departure(index), index);
  }
  if (possible.size() == 1) return possible[0].second;
  std::ranges::sort(possible);
  Router router(view, Method::kHierarchy, kGuesses, budget);
  for (const auto& [leg, index] : std::span(possible).first(std::min(kGuesses, possible.size()))) {
    if (router.distance(sites[index], goal) == leg) return index;
  }
  ChPotential to_goal(view.weighted(), hierarchy, kForward, goal, budget);
  for (const auto& [leg, index] : possible) {
    if (to_goal(sites[index]) == leg) return index;
  }
  throw std::logic_error("the hierarchy contradicts itself");
}

}  // namespace byway
