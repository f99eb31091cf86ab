// A plain query with its places found on the graph, and its answer.
#pragma once

#include "answer/bundle.hpp"
#include "routing/view.hpp"

namespace byway {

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
