// Compiles turn rules into a plain directed graph, so that no search need know of them.
//
// A *link* is an edge, or a part of one, in one direction. A rule names two or more links in a row,
// and forbids them, adds costs to the last, or gives it another class. Each prefix of a rule is
// a state, as in the automaton of Aho and Corasick, and becomes a vertex with its own copies of the
// links that may follow. A node's first vertex is that of no state: routes start there.
#pragma once

#include <vector>

#include "base/groups.hpp"
#include "base/sections.hpp"
#include "metric/restrictions.hpp"

namespace byway {

struct Arcs {
  std::vector<uint32_t> first_vertex;
  std::vector<uint32_t> first_out, head;
  std::vector<uint32_t> link;
  std::vector<uint32_t> original;  // how far back the same link leaves its node's first vertex
  std::vector<ClassId> classes;
  std::vector<std::vector<double>> turn_costs;  // empty for a cost that no rule adds to
  std::vector<uint32_t> onward;                 // of each vertex; empty without local roads

  auto from(uint32_t vertex) const { return ids_between(first_out[vertex], first_out[vertex + 1]); }
};

void require_room(size_t vertices, size_t arcs);

// From an importer's sections `source.*`.
Arcs compile_turns(const Sections& source, size_t node_count, size_t cost_count);

}  // namespace byway
