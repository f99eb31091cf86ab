// The steps that turn an importer's links into arcs with weights. The file of each says how it
// works.
#pragma once

#include "base/groups.hpp"
#include "base/sections.hpp"
#include "metric/cost.hpp"
#include "metric/restrictions.hpp"

namespace byway {

struct Arcs {
  std::vector<uint32_t> first_vertex = {0};
  std::vector<uint32_t> first_out = {0}, head;
  std::vector<uint32_t> link;
  std::vector<uint32_t> original;  // how far back the same link leaves its node's first vertex
  std::vector<ClassId> classes;
  std::vector<std::vector<double>> turn_costs;  // empty for a cost that no rule adds to
  std::vector<uint32_t> onward;                 // of each vertex; empty without local roads

  auto from(uint32_t vertex) const { return ids_between(first_out[vertex], first_out[vertex + 1]); }
  void end_vertex() { first_out.push_back(uint32_t(head.size())); }

  // A vector that grows is in memory twice for a moment. Unused room takes none.
  void reserve(size_t room, bool has_classes, const auto& costs_of_turns) {
    for (auto* values : {&head, &link, &original}) values->reserve(room);
    if (has_classes) classes.reserve(room);
    for (const auto& costs : costs_of_turns)
      turn_costs.emplace_back().reserve(costs.empty() ? 0 : room);
  }

  // For each arc, the value of its link.
  auto of(const auto& of_links) const {
    return to_vector(link, [&](uint32_t index) { return of_links[index]; });
  }
};

void require_room(size_t vertices, size_t arcs);

// From an importer's sections `source.*`.
Arcs compile_turns(const Sections& source, size_t node_count, size_t cost_count);

using Depth = uint8_t;

// The depth of each link: what its tags give it, or more if every way between it and the main
// network takes deeper roads. `tagged` has a depth for each of `arcs.classes`.
std::vector<Depth> find_depths(const Arcs& arcs, size_t link_count, Span<Depth> tagged,
                               const std::vector<bool>& is_dormant);

// Takes arcs whose classes are indexes into `source.access`, and gives them real ones.
Arcs compile_local_access(const Sections& source, Arcs arcs);

// Writes the sections of the arcs and the vertices, but not the costs.
void put_topology(Sections& sections, Arcs arcs);

// The least number of units in an average arc: where a route may travel part of an edge, and where
// a road's cost is shared among inner nodes, which must be as exact as junctions.
constexpr double kUnitsToSplit = 100, kUnitsToShare = 1e6;

// The least power of ten that makes every value whole.
double divisor_for(Span<double> values);

// The unit is one over `divisor`, or finer until an average arc has `least_units`. If distances
// then exceed 31 bits, it is the finest of 1, 2 or 5 times a power of ten at which they fit.
Scale choose_scale(Span<uint32_t> first_out, Span<uint32_t> head, Span<double> values,
                   double divisor, double least_units);

}  // namespace byway
