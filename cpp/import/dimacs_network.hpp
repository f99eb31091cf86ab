// Joins DIMACS files into the source sections of one graph.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "base/sections.hpp"

namespace byway {

// Each .gr file gives one cost of the same arcs; a .co file gives the coordinates.
Sections read_dimacs_network(const std::vector<std::string>& paths,
                             const std::function<std::string(const std::string& path)>& read_file,
                             std::vector<std::string> cost_names, bool is_undirected);

}  // namespace byway
