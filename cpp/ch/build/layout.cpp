#include "ch/build/layout.hpp"

namespace byway {
namespace {

constexpr size_t kTierGrowth = 4;

// Lists the core, the rest of the top, and then ever larger tiers of less important vertices, each
// region by region. That puts a search space on few cache lines and few pages.
std::vector<VertexId> vertices_by_rank(const Overlay& overlay, Span<VertexId> order, uint32_t top) {
  std::vector<char> is_contracted(overlay.size());
  for (const VertexId vertex : order) is_contracted[vertex] = true;
  std::vector<VertexId> listed;
  for (const VertexId vertex : overlay.vertices()) {
    if (!is_contracted[vertex]) listed.push_back(vertex);
  }

  // A vertex hangs under the neighbour that was contracted next. A preorder walk of that forest
  // keeps regions together, and finishing each vertex's other neighbours first keeps it a
  // hierarchy.
  std::vector<uint32_t> turn(overlay.size(), kNone);
  for (uint32_t i = 0; i < order.size(); ++i) turn[order[i]] = i;
  std::vector<char> is_listed(overlay.size());
  for (const VertexId vertex : listed) is_listed[vertex] = true;
  std::vector<VertexId> walk, pending, first_child(overlay.size(), kNone), sibling(overlay.size());
  for (const VertexId vertex : order) {
    VertexId parent = kNone;
    for (const Direction side : {kForward, kBackward}) {
      for (const auto& entry : overlay.at(vertex, side)) {
        if (parent == kNone || turn[entry.other] < turn[parent]) parent = entry.other;
      }
    }
    if (parent == kNone) {
      pending.push_back(vertex);
    } else {
      sibling[vertex] = std::exchange(first_child[parent], vertex);
    }
  }
  pending.insert(pending.end(), listed.begin(), listed.end());
  while (!pending.empty()) {
    walk.push_back(pending.back());
    pending.pop_back();
    for (VertexId child = first_child[walk.back()]; child != kNone; child = sibling[child]) {
      pending.push_back(child);
    }
  }

  const auto list = [&](VertexId root) {
    for (pending = {root}; !pending.empty();) {
      const VertexId vertex = pending.back();
      const size_t waiting = pending.size();
      for (const Direction side : {kForward, kBackward}) {
        for (const auto& entry : overlay.at(vertex, side)) {
          if (!is_listed[vertex] && !is_listed[entry.other]) pending.push_back(entry.other);
        }
      }
      if (pending.size() > waiting) continue;
      pending.pop_back();
      if (!std::exchange(is_listed[vertex], true)) listed.push_back(vertex);
    }
  };
  for (size_t tier = top; listed.size() < overlay.size(); tier = tier * kTierGrowth + 1) {
    for (const VertexId vertex : walk) {
      if (turn[vertex] + tier >= overlay.size()) list(vertex);
    }
  }
  return listed;
}

// Keeps the shortcuts that are still used, each right after its halves, so that unpacking a long
// one reads memory in one run.
class ShortcutPacker {
 public:
  explicit ShortcutPacker(const Overlay& overlay)
      : overlay_(overlay), packed_as_(overlay.halves().size(), kNone) {}

  Origin pack(Origin root) {
    for (pending_ = {root}; packed(root) == kNone;) {
      const Origin origin = pending_.back();
      const auto [first, second] = overlay_.halves()[origin - overlay_.arc_count()];
      if (packed(first) == kNone || packed(second) == kNone) {
        pending_.push_back(packed(first) == kNone ? first : second);
        continue;
      }
      packed_as_[origin - overlay_.arc_count()] = Origin(overlay_.arc_count() + halves.size());
      halves.push_back({packed(first), packed(second)});
      pending_.pop_back();
    }
    return packed(root);
  }

  std::vector<Halves> halves;

 private:
  Origin packed(Origin origin) const {
    return origin < overlay_.arc_count() ? origin : packed_as_[origin - overlay_.arc_count()];
  }

  const Overlay& overlay_;
  std::vector<Origin> packed_as_, pending_;
};

}  // namespace

void SideWriter::put(Sections& sections, const std::string& prefix, Direction side) {
  const std::string name = prefix + Hierarchy::side_name(side);
  sections.put(name + "first", std::move(first_));
  sections.put(name + "links", std::move(shortcuts_));
  sections.put(name + "origins", std::move(origins_));
  if (!classes_.empty()) sections.put(name + "classes", std::move(classes_));
}

uint32_t default_top(size_t vertices) { return uint32_t(3 * std::sqrt(double(vertices))); }

void lay_out(const Graph& graph, const Overlay& overlay, Span<VertexId> order, uint32_t top,
             bool has_paths, Sections& sections, const std::string& prefix) {
  const auto core = uint32_t(overlay.size() - order.size());
  top = std::clamp(top, core, overlay.size());
  const auto vertices = vertices_by_rank(overlay, order, top);
  std::vector<Rank> rank(overlay.size());
  assert(vertices.size() == overlay.size());
  for (Rank i(0); i < vertices.size(); ++i) rank[vertices[i]] = i;

  const bool is_restricted = overlay.classes().width > 0;
  ShortcutPacker packer(overlay);
  std::array<SideWriter, 2> writers;
  std::vector<Overlay::Entry> entries;
  for (const VertexId vertex : vertices) {
    for (const Direction side : {kForward, kBackward}) {
      entries = overlay.at(vertex, side);
      std::ranges::sort(entries, {}, [&](const auto& entry) {
        return std::tuple(rank[entry.other], entry.weight, entry.origin);
      });
      for (const auto& entry : entries) {
        assert(rank[entry.other] < std::max<uint32_t>(rank[vertex], core));
        writers[side].add({rank[entry.other], entry.weight},
                          has_paths ? packer.pack(entry.origin) : 0);
        if (is_restricted) writers[side].add_class(entry.class_id);
      }
      writers[side].end_rank();
    }
  }
  for (const Direction side : {kForward, kBackward}) writers[side].put(sections, prefix, side);

  std::vector<Rank> of_graph;
  of_graph.reserve(graph.vertex_count());
  for (const VertexId vertex : graph.vertices()) of_graph.push_back(rank[overlay.own(vertex)]);
  sections.put<HierarchyHeader>(prefix + "header", {{core, top, 0}});
  sections.put(prefix + "rank", std::move(of_graph));
  sections.put(prefix + "shortcuts", std::move(packer.halves));
  if (is_restricted) {
    const auto words = overlay.classes().words;
    sections.put(prefix + "classes", std::vector(words.begin(), words.end()));
  }
  for (const char* name :
       {"rank", "shortcuts", "up.origins", "down.origins", "up.classes", "down.classes"})
    pack(sections, prefix + name);
  for (const char* name : {"up.links", "down.links"}) pack_pairs(sections, prefix + name);
}

}  // namespace byway
