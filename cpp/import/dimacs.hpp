// Reads the graph (.gr) and coordinate (.co) files of the 9th DIMACS Implementation Challenge.
#pragma once

#include "base/sections.hpp"
#include "graph/geometry.hpp"

namespace byway {

struct DimacsFile {
  int64_t declared_nodes = -1;  // -1 without a `p` line

  std::vector<int64_t> sources, targets;  // of a .gr file
  std::vector<double> costs;

  std::vector<int64_t> nodes;  // of a .co file
  std::vector<double> x, y;    // in millionths of a degree, if they are degrees at all

  bool is_coordinates() const { return !nodes.empty(); }
};

// Throws a FileError that names `name`, the line and the cause.
DimacsFile parse_dimacs(std::string_view text, const std::string& name);

// Each .gr file gives one cost of the same arcs; a .co file gives the coordinates.
Sections read_dimacs_network(const std::vector<std::string>& paths,
                             const std::function<std::string(const std::string& path)>& read_file,
                             std::vector<std::string> cost_names, bool is_undirected);

}  // namespace byway
