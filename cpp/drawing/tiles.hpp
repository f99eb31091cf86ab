// The graph as vector tiles. The further out, the fewer classes of road; a tile that would still be
// crowded is drawn on a coarser grid, so its size is bounded whatever the graph's.
#pragma once

#include "drawing/tile_frame.hpp"
#include "routing/view.hpp"

namespace byway {

// The layers roads, towns and places.
std::string map_tile(const GraphFile& file, const TileFrame& frame);

// The layer traffic: roads that are closed to the view or open only at times, and those that its
// live costs slow down.
std::string traffic_tile(const View& view, const TileFrame& frame);

}  // namespace byway
