// Map matching by a hidden Markov model. Source: Newson and Krumm, "Hidden Markov Map Matching
// Through Noise and Sparseness".
//
// A state is a spot on a road, in one direction. It departs from the paper in three ways. One
// search from all states of a fix replaces one from each. A state lives on for a few fixes at a
// price, so an outlier is dropped without a break. And close fixes are not left out, but count for
// less.
#pragma once

#include "routing/view.hpp"

namespace byway {

struct Trace {
  Span<Point> fixes;
  Span<double> seconds;  // empty, or not a number where a time is missing
  double accuracy_metres;
};

struct Matching {
  struct Landing {
    uint32_t route = kNone;  // if it is dropped
    Point position;
    double metres = NAN;
  };
  std::vector<Route> routes;
  std::vector<double> confidences;
  std::vector<Landing> landings;
};

// `lengths` is a cost in metres, if the graph has one. A route has a leg from each fix to the next,
// or else a new one only where it turns round in mid-segment.
Matching match_trace(const View& view, const Trace& trace, const Cost* lengths,
                     bool has_leg_per_fix, const Budget& budget);

}  // namespace byway
