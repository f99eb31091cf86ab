// Turn-by-turn steps for a finished leg, in the words of OSRM's API. A junction gets a step only if
// a driver who follows the road, or else the plainest way on, would go wrong there.
#pragma once

#include "graph/signs.hpp"
#include "guidance/intersections.hpp"

namespace byway {

// A step covers its leg's arcs from the index `first` up to the next step's.
struct Step {
  size_t first;
  ArcId road;  // the road that its instruction names; kNone if the leg has no arcs
  std::string_view maneuver, modifier;
  double bearing_before, bearing_after;  // not a number if unknown
  uint32_t exit = 0;
  ArcId rotary = ArcId(kNone);  // a road of it
  std::vector<Lane> lanes = {};
};

std::vector<Step> steps_of(const WeightedGraph& weighted, const Signs& signs, const Leg& leg);

// At the junction before one of a leg's arcs, where there is no step. `next` is the step after it.
std::vector<Lane> lanes_on_the_way(const WeightedGraph& weighted, const Signs& signs,
                                   const Leg& leg, size_t arc, const Step& next);

}  // namespace byway
