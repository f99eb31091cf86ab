// The places of a graph file (fuel stations, pharmacies), sorted by category, and its towns.
#pragma once

#include "graph/site.hpp"

namespace byway {

// A site as files hold it.
struct PlaceSite {
  NodeId node, other;
  uint32_t shape;
  float fraction;

  operator Site() const { return {node, other, shape, fraction}; }
};

struct Places {
  explicit Places(const Graph& graph) : file(graph.file) {
    file.require(names.size() == ids.size() && tags.size() == ids.size() &&
                     (categories.size() == 0 || !first.empty()),
                 "place.ids", "has the wrong length");
  }

  void validate(const Graph& graph) const {
    for (const Strings* strings : {&categories, &ids, &names, &tags}) strings->validate(file);
    if (!first.empty()) file.require_offsets(first, sites.size(), "category.first");
    const auto is_possible = [&](const Site& site) {
      return site == Site{} || lies_on(graph, site);
    };
    file.require(std::ranges::all_of(sites, is_possible), "place.sites", "has an impossible site");
  }

  const Sections& file;
  Strings categories{file, "category.names"}, ids{file, "place.ids"}, names{file, "place.names"};
  Strings tags{file, "place.tags"};  // a JSON object each
  Span<uint32_t> first = file.get_optional<uint32_t>("category.first", categories.size() + 1);
  Span<Point> points = file.get<Point>("place.points", ids.size());
  // With `node` kNone for a place that is too far from any road.
  Span<PlaceSite> sites = file.get<PlaceSite>("place.sites", ids.size());
};

// The names of towns and their parts, for drawing a map. Only maps have these.
struct Towns {
  const Sections& file;
  Strings names{file, "town.names"};
  Span<Point> points = file.get<Point>("town.points", names.size());
  // 0 for a city; then a town, a village, a suburb, and anything smaller.
  Span<uint8_t> ranks = file.get<uint8_t>("town.ranks", names.size());
};

}  // namespace byway
