// Joins DIMACS files into the source sections of one graph.
#include <set>

#include "base/names.hpp"
#include "import/dimacs.hpp"

namespace byway {
namespace {

std::vector<int64_t> list_nodes(const DimacsFile& arcs) {
  std::vector<int64_t> ids(std::max<int64_t>(arcs.declared_nodes, 0));
  const bool starts_at_zero =
      std::ranges::count(arcs.sources, 0) || std::ranges::count(arcs.targets, 0);
  std::iota(ids.begin(), ids.end(), starts_at_zero ? 0 : 1);
  const int64_t declared_end = int64_t(ids.size()) + !starts_at_zero;
  for (const auto* ends : {&arcs.sources, &arcs.targets}) {
    std::ranges::copy_if(*ends, std::back_inserter(ids),
                         [&](int64_t id) { return id < 0 || id >= declared_end; });
  }
  sort_unique(ids);
  return ids;
}

void put_points(Sections& sections, const DimacsFile& file, const std::string& path) {
  const Ids ids(sections, "node.ids");
  std::vector<Point> points(ids.size());
  for (size_t i = 0; i < file.nodes.size(); ++i) {
    const double lat = file.y[i] / 1e6, lon = file.x[i] / 1e6;
    if (!Point::is_on_globe(lat, lon)) {
      throw FileError(path + ": node " + std::to_string(file.nodes[i]) + " is not on the globe");
    }
    const NodeId node(ids.find(file.nodes[i]));
    if (node != kNone) points[node] = Point::from_degrees(lat, lon);
  }
  sections.put("node.points", std::move(points));
}

}  // namespace

Sections read_dimacs_network(const std::vector<std::string>& paths,
                             const std::function<std::string(const std::string& path)>& read_file,
                             std::vector<std::string> cost_names, bool is_undirected) {
  std::vector<std::pair<DimacsFile, std::string>> graphs, coordinates;
  for (const auto& path : paths) {
    auto file = parse_dimacs(read_file(path), path);
    (file.is_coordinates() ? coordinates : graphs).emplace_back(std::move(file), path);
  }
  if (graphs.empty() || coordinates.size() > 1) {
    throw FileError("give one or more .gr files, and at most one .co file");
  }
  if (cost_names.empty() && graphs.size() == 1) cost_names = {"cost"};
  if (cost_names.size() != graphs.size() ||
      std::set(cost_names.begin(), cost_names.end()).size() != graphs.size()) {
    throw FileError("give a different --cost NAME for each .gr file");
  }

  const auto& [arcs, first_path] = graphs[0];
  Sections sections(first_path);
  const auto put_arcs = [&]<class T>(const std::string& name, std::vector<T> there,
                                     const std::vector<T>& back) {
    if (is_undirected) there.insert(there.end(), back.begin(), back.end());
    sections.put("source." + name, std::move(there));
  };
  for (size_t cost = 0; cost < graphs.size(); ++cost) {
    const auto& [file, path] = graphs[cost];
    if (file.sources != arcs.sources || file.targets != arcs.targets) {
      throw FileError(path + ": its arcs are not those of " + first_path + ", in the same order");
    }
    put_arcs("cost." + std::to_string(cost), file.costs, file.costs);
  }
  Strings::put(sections, "cost.names", cost_names);

  auto node_ids = list_nodes(arcs);
  if (uint64_t(node_ids.back()) - uint64_t(node_ids.front()) + 1 == node_ids.size()) {
    Ids::put_run(sections, "node.ids", node_ids.front(), int64_t(node_ids.size()));
  } else {
    sections.put("node.ids.numbers", std::move(node_ids));
  }
  Ids::put_run(sections, "edge.ids", 1, int64_t(arcs.costs.size()));
  const Ids ids(sections, "node.ids");
  const auto node_of = [&](int64_t id) { return ids.find(id); };
  const auto tails = to_vector(arcs.sources, node_of), heads = to_vector(arcs.targets, node_of);
  const auto edges = to_vector(ids_below<uint32_t>(tails.size()));
  put_arcs("tail", tails, heads);
  put_arcs("head", heads, tails);
  put_arcs("edge", edges, edges);
  for (const auto& [file, path] : coordinates) put_points(sections, file, path);
  return sections;
}

}  // namespace byway
