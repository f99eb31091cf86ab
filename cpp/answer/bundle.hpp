// Finds the queries of a stream's request that can go to their solver in one call. Building a
// problem in Python takes longer than finding a route.
//
// A *plain* query is a route from one place to another, or a single pair, with no clock,
// heading, closures or preferences. A bundle is a run of plain queries that differ only in their
// ids, places, avoided labels and vehicles. Whatever is in doubt is not plain.
#pragma once

#include <variant>

#include "routing/view.hpp"

namespace byway {

struct PlainQuery {
  struct Degrees {
    double lat, lon;
  };
  using Place = std::variant<int64_t, std::string, Degrees>;

  std::string id;
  std::string restrictions;  // serialised
  std::array<Place, 2> ends;
};

struct Bundle {
  static constexpr size_t kMinSize = 2, kMaxSize = 128;

  size_t first;  // the index of its first query in the request
  bool is_route;
  std::vector<PlainQuery> queries;
};

// The ends of a serialised RouteQuery, if it has nothing but two plain ones.
std::optional<PlainQuery> read_plain_route(std::string_view route);

// The bundles of a serialised SolveStreamRequest, in order.
std::vector<Bundle> find_bundles(std::string_view request);

// A plain query with its places found on the graph, and its answer.
struct Trip {
  std::shared_ptr<const View> view;
  std::array<Site, 2> ends;
  std::string id;
  std::string snaps;  // serialised, as a part of its Answer
};

// Nothing if a place cannot be found. The query, asked by itself, then gets an error that says why.
std::optional<Trip> find_trip(const PlainQuery& query, bool is_route,
                              std::shared_ptr<const View> view, double snap_radius);

// Each writes an Answer without its status and solver. `route` is from encode_route().
std::string encode_route_answer(const Trip& trip, double cost, std::string_view route);
std::string encode_pair_answer(const Trip& trip, double cost);

}  // namespace byway
