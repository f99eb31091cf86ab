// The places of a graph file (fuel stations, pharmacies), sorted by category, and its towns.
#pragma once

#include "graph/graph.hpp"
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
  explicit Places(const Graph& graph)
      : categories(graph.file, "category.names"),
        ids(graph.file, "place.ids"),
        names(graph.file, "place.names"),
        tags(graph.file, "place.tags"),
        first(graph.file.get_optional<uint32_t>("category.first", categories.size() + 1)),
        points(graph.file.get<Point>("place.points", ids.size())),
        sites(graph.file.get<PlaceSite>("place.sites", ids.size())) {
    graph.file.require(names.size() == ids.size() && tags.size() == ids.size() &&
                           (categories.size() == 0 || !first.empty()),
                       "place.ids", "has the wrong length");
  }

  void validate(const Graph& graph) const {
    for (const Strings* strings : {&categories, &ids, &names, &tags}) strings->validate(graph.file);
    if (!first.empty()) graph.file.require_offsets(first, sites.size(), "category.first");
    const auto is_possible = [&](const Site& site) {
      return site == Site{} || lies_on(graph, site);
    };
    graph.file.require(std::ranges::all_of(sites, is_possible), "place.sites",
                       "has an impossible site");
  }

  Strings categories, ids, names;
  Strings tags;  // a JSON object each
  Span<uint32_t> first;
  Span<Point> points;
  Span<PlaceSite> sites;  // with `node` kNone for a place that is too far from any road
};

// The names of towns and their parts, for drawing a map. Only maps have these.
struct Towns {
  explicit Towns(const Sections& file)
      : names(file, "town.names"),
        points(file.get<Point>("town.points", names.size())),
        ranks(file.get<uint8_t>("town.ranks", names.size())) {}

  Strings names;
  Span<Point> points;
  Span<uint8_t> ranks;  // 0 for a city; then a town, a village, a suburb, and anything smaller
};

}  // namespace byway
