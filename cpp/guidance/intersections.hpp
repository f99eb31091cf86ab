// What a driver sees at a junction: its roads, and the lanes that lead up to it.
#pragma once

#include "metric/weighted_graph.hpp"

namespace byway {

// The bearing of travel at an arc's start (kForward) or end; not a number if it is unknown.
double bearing_of(const Graph& graph, ArcId arc, Direction end);

// In degrees to the right.
inline double turn_between(double before, double after) {
  return std::remainder(after - before, 360);
}

struct Lane {
  std::vector<std::string_view> indications;
  bool is_valid = false;
};

struct Intersection {
  struct Road {
    double bearing;  // away from the junction, from 0 to 360
    bool may_enter;
  };

  // Between two arcs of a route.
  Intersection(const WeightedGraph& weighted, ArcId in, ArcId out);

  // Those of a `turn:lanes` tag, for one who turns by so many degrees in all. There are none if no
  // lane leads that way.
  std::vector<Lane> lanes_for(std::string_view tag, double turn, bool keeps_left) const;

  NodeId node;
  std::vector<Road> roads;  // by their bearings
  size_t coming, leaving;
};

}  // namespace byway
