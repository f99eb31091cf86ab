// The methods for k dissimilar paths: each pairs a source of paths with a rule for choosing among
// them. Source: Chondrogiannis, Bouros, Gamper, Leser and Blumenthal, "Finding k-Dissimilar Paths
// with Minimum Collective Length": KSP-DML is its section 4, and the single-via methods section 5.
// The default, by plateaus, is not from the paper.
#pragma once

#include "clock/clock.hpp"
#include "solvers/alternatives/wanted.hpp"

namespace byway {

enum class AlternativesMethod { kKspDml, kSsvpDml, kKspGreedy, kSsvpGreedy, kPlateaus };

struct Alternatives {
  std::vector<Leg> legs;             // shortest first
  std::vector<double> similarities;  // of 0 with 1, 0 with 2, 1 with 2, and so on
  double collective_bound = 0;       // no set of k routes is shorter
  bool is_optimal = false;
  bool is_exhausted = false;  // no larger set exists
  bool was_stopped = false;
};

// `clock` may be null, and must be unless the method is kPlateaus.
Alternatives find_alternatives(const View& view, const Clock* clock, const Site& start,
                               const Site& end, const Wanted& wanted, AlternativesMethod method,
                               Budget budget);

}  // namespace byway
