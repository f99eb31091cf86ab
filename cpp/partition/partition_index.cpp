#include "partition/partition_index.hpp"

#include <map>
#include <set>

#include "base/parallel.hpp"
#include "partition/skyline.hpp"

namespace byway {
namespace {

const std::string kPrefix = "index.partition.";

// Skylines grow fast with the size of a cell, and the shrunk graph with the number of cells.
constexpr uint32_t kVerticesPerCell = 420;

// A cell past this is searched arc by arc: its skylines would be no shortcut.
constexpr size_t kMaxLabelsPerVertex = 1500;

struct EntrySkylines {
  std::vector<PartitionIndex::Group> groups;
  std::vector<Weight> contours, paths;
};

void add_skyline(VertexId exit, Span<Totals> points, size_t costs, size_t contour_size,
                 EntrySkylines& out) {
  const auto group_of = group_skyline(points, costs, contour_size);
  for (const uint32_t group : std::set(group_of.begin(), group_of.end())) {
    out.groups.push_back({exit, uint32_t(out.paths.size() / costs)});
    const auto contour = out.contours.insert(out.contours.end(), costs, kOversize);
    for (size_t point = 0; point < points.size(); ++point) {
      if (group_of[point] != group) continue;
      for (size_t i = 0; i < costs; ++i) {
        out.paths.push_back(Weight(points[point][i]));
        contour[i] = std::min(contour[i], out.paths.back());
      }
    }
  }
}

// False, with nothing added, if the cell's skylines are too large.
bool add_cell(const Metrics& metrics, Span<uint32_t> cell, Span<VertexId> members,
              size_t contour_size, std::map<VertexId, EntrySkylines>& entries) {
  const Graph& graph = metrics.graph;
  const auto is_outside = [&](VertexId vertex) { return cell[vertex] != cell[members[0]]; };
  const auto any = [](VertexId, const Totals&) { return true; };
  Totals most;
  most.fill(kOversize);
  size_t labels_left = kMaxLabelsPerVertex * members.size();
  for (const VertexId entry : members) {
    if (std::ranges::none_of(graph.arcs_into(entry),
                             [&](ArcId arc) { return is_outside(graph.tail[arc]); }))
      continue;
    const CellSkyline skyline(metrics, cell, entry, any, labels_left, Budget());
    const auto fits = [&](const auto& label) { return covers(label.totals, most); };
    if (!skyline.is_complete || !std::ranges::all_of(skyline.labels, fits)) {
      entries.clear();
      return false;
    }
    labels_left -= std::min(labels_left, skyline.labels.size());
    std::map<VertexId, std::vector<Totals>> by_exit;
    for (const auto& label : skyline.labels) {
      const auto leaves = [&](ArcId arc) { return is_outside(graph.head[arc]); };
      if (label.vertex != entry && std::ranges::any_of(graph.arcs_from(label.vertex), leaves)) {
        by_exit[label.vertex].push_back(label.totals);
      }
    }
    for (const auto& [exit, points] : by_exit)
      add_skyline(exit, points, metrics.costs.size(), contour_size, entries[entry]);
  }
  return true;
}

}  // namespace

PartitionIndex::PartitionIndex(const Metrics& metrics) {
  const Sections& file = metrics.graph.file;
  cell = file.get<uint32_t>(kPrefix + "cell", metrics.graph.vertex_count());
  first_class = file.get<uint32_t>(kPrefix + "first_class");
  classes = file.get<ClassId>(kPrefix + "classes");
  first_group = file.get<uint32_t>(kPrefix + "first_group", cell.size() + 1);
  groups = file.get<Group>(kPrefix + "groups", first_group.back() + size_t{1});
  contours = file.get<Weight>(kPrefix + "contours", first_group.back() * metrics.costs.size());
  paths = file.get<Weight>(kPrefix + "paths", groups.back().first_path * metrics.costs.size());
}

void PartitionIndex::validate(const Metrics& metrics) const {
  const Graph& graph = metrics.graph;
  const Sections& file = graph.file;
  file.require_offsets(first_class, classes.size(), kPrefix + "first_class");
  file.require_offsets(first_group, groups.size() - 1, kPrefix + "first_group");
  file.require_below(cell, first_class.size() - 1, kPrefix + "cell");
  const auto has_an_exit = [&](Group group) { return group.exit < graph.vertex_count(); };
  const auto is_a_class = [&](ClassId id) { return id == kNone || id < metrics.classes.size(); };
  file.require(
      metrics.costs.size() <= kMaxCosts && std::ranges::is_sorted(groups, {}, &Group::first_path) &&
          std::ranges::all_of(groups, has_an_exit) && std::ranges::all_of(classes, is_a_class),
      kPrefix + "groups", "refers to something that does not exist");
}

std::string PartitionIndex::build(const Metrics& metrics, const PartitionOptions& options,
                                  unsigned threads, Sections& sections) {
  const Graph& graph = metrics.graph;
  const size_t costs = metrics.costs.size();
  if (costs > kMaxCosts) throw FileError("the partition index takes at most five costs");
  auto cell = partition(
      graph, options.cells.value_or(std::max(4u, graph.vertex_count() / kVerticesPerCell)));
  std::vector<std::vector<VertexId>> members(std::ranges::max(cell) + 1);
  for (const VertexId vertex : graph.vertices()) members[cell[vertex]].push_back(vertex);

  std::vector<std::map<VertexId, EntrySkylines>> entries(members.size());
  std::vector<std::set<ClassId>> class_sets(members.size());
  parallel_for(members.size(), 1, threads, [&](size_t index, size_t, unsigned) {
    if (!add_cell(metrics, cell, members[index], options.contour_size, entries[index]))
      class_sets[index].insert(kNone);
    for (const VertexId vertex : members[index]) {
      for (const ArcId arc : graph.arcs_from(vertex)) {
        if (cell[graph.head[arc]] == index) class_sets[index].insert(metrics.class_of(arc));
      }
    }
  });

  std::vector<uint32_t> first_class = {0}, classes, first_group = {0};
  for (const auto& set : class_sets) {
    classes.insert(classes.end(), set.begin(), set.end());
    first_class.push_back(uint32_t(classes.size()));
  }
  EntrySkylines all;
  for (VertexId vertex(0); vertex < cell.size(); ++vertex) {
    if (const auto held = entries[cell[vertex]].extract(vertex)) {
      const EntrySkylines& own = held.mapped();
      if (all.paths.size() + own.paths.size() >= kNone)
        throw FileError("the partition index is too large; use more --cells");
      for (const auto [exit, first] : own.groups)
        all.groups.push_back({exit, uint32_t(first + all.paths.size() / costs)});
      all.contours.insert(all.contours.end(), own.contours.begin(), own.contours.end());
      all.paths.insert(all.paths.end(), own.paths.begin(), own.paths.end());
    }
    first_group.push_back(uint32_t(all.groups.size()));
  }
  all.groups.push_back({VertexId(0), uint32_t(all.paths.size() / costs)});
  const std::string report =
      std::to_string(members.size()) + " cells, " + std::to_string(all.paths.size() / costs) +
      " skyline paths, " + std::to_string(std::ranges::count(classes, kNone)) + " cells left open";
  sections.put(kPrefix + "cell", std::move(cell));
  sections.put(kPrefix + "first_class", std::move(first_class));
  sections.put(kPrefix + "classes", std::move(classes));
  sections.put(kPrefix + "first_group", std::move(first_group));
  sections.put(kPrefix + "groups", std::move(all.groups));
  sections.put(kPrefix + "contours", std::move(all.contours));
  sections.put(kPrefix + "paths", std::move(all.paths));
  return report;
}

}  // namespace byway
