// The steps of a build, in their order. The file of each says how it works.
#pragma once

#include "builder/progress.hpp"
#include "partition/partition_index.hpp"

namespace byway {

// Sorts the arcs, lists them by head as well, and turns each cost into whole units.
void assemble(Sections& sections);

// Converts the turn rules of format 1, and drops its indexes. Returns whether there were any.
bool upgrade_network(Sections& sections);

// Narrows the sections of the network that plugins do not read from the file.
void pack_network(Sections& sections);

// The main network is all large strongly connected components. A component is small if it has
// under 1,000 nodes and at most half as many as the largest.
struct MainNetwork {
  // For each vertex: whether the main network contains it, reaches it, or is reached from it.
  std::vector<bool> contains, reaches, is_reached_from;
};

MainNetwork find_main_network(const Metrics& metrics);

// The number of nodes in each weakly connected component, largest first.
std::vector<uint32_t> part_sizes(const Graph& graph);

void add_spatial_index(Sections& sections);
// Its R-tree alone, over the segments that are listed already.
void add_boxes(Sections& sections);

// Gives a site to each place that has a point only, if a road lies within `place.reach` metres.
void snap_places(Sections& sections, unsigned threads, const Note& note);

struct IndexOptions {
  bool has_restricted = true;
  bool has_hub_labels = false;
  bool is_compact = false;  // every hierarchy is left to be customized on demand
  std::optional<double> degree_limit = {};
  std::optional<uint32_t> top = {};
  std::optional<PartitionOptions> partition = {};
  unsigned threads = 0;
  bool is_quiet = false;
  Note note = [](const std::string&) {};
  std::function<void()> unload_network = [] {};  // called where it will lie unread for a while
};

// Replaces the sections `index.*`.
void add_indexes(Sections& sections, const IndexOptions& options);

// A file of any format, as a GraphFile takes it. It repeats what steps the format calls for.
Sections upgraded(Sections sections);

}  // namespace byway
