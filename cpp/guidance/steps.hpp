// Turn-by-turn steps for a finished leg, in the words of OSRM's API. A junction gets a step only if
// a driver who follows the road, or else the plainest way on, would go wrong there.
#pragma once

#include "battery/battery.hpp"
#include "graph/signs.hpp"

namespace byway {

// A step covers its leg's arcs from the index `first` up to the next step's.
struct Step {
  size_t first;
  ArcId road;  // the road that its instruction names; kNone if the leg has no arcs
  std::string_view maneuver, modifier;
  double bearing_before, bearing_after;  // not a number if unknown
  uint32_t exit = 0;
};

std::vector<Step> steps_of(const WeightedGraph& weighted, const Signs& signs, const Leg& leg);

// In English.
std::string instruction_of(const Step& step, const Signs& signs);
std::string instruction_of(const Charge& charge, std::string_view place_name);
std::string instruction_of_ride(std::string_view mode, std::string_view line,
                                std::string_view headsign, std::string_view from,
                                std::string_view to);

}  // namespace byway
