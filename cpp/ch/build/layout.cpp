// Turns a contracted overlay into the sections of a hierarchy, ordered for the cache.
#include "ch/build/steps.hpp"

namespace byway {
namespace {

constexpr size_t kTierGrowth = 4;

// Lists the core, the rest of the top, and then ever larger tiers of less important vertices, each
// region by region. That puts a search space on few cache lines and few pages.
std::vector<VertexId> vertices_by_rank(const Overlay& overlay, Span<VertexId> order, uint32_t top) {
  std::vector<uint32_t> turn(overlay.size(), kNone);  // its index in `order`; kNone in the core
  for (uint32_t i = 0; i < order.size(); ++i) turn[order[i]] = i;
  std::vector<VertexId> listed;
  std::vector<char> is_listed(overlay.size());
  for (const VertexId vertex : overlay.vertices()) {
    is_listed[vertex] = turn[vertex] == kNone;
    if (is_listed[vertex]) listed.push_back(vertex);
  }

  // A vertex hangs under the neighbour that was contracted next. A preorder walk of that forest
  // keeps regions together, and finishing each vertex's other neighbours first keeps it a
  // hierarchy.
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
  explicit ShortcutPacker(Overlay& overlay)
      : arcs_(overlay.arc_count()), all_(overlay.take_halves()), packed_as_(all_.size(), kNone) {
    kept_.reserve(all_.size());
  }

  void pack(Origin root) {
    for (pending_ = {root}; packed(root) == kNone;) {
      const Origin origin = pending_.back();
      const auto [first, second] = all_[origin - arcs_];
      if (packed(first) == kNone || packed(second) == kNone) {
        pending_.push_back(packed(first) == kNone ? first : second);
        continue;
      }
      packed_as_[origin - arcs_] = Origin(arcs_ + kept_.size());
      kept_.push_back({packed(first), packed(second)});
      pending_.pop_back();
    }
  }

  Origin packed(Origin origin) const {
    return origin < arcs_ ? origin : packed_as_[origin - arcs_];
  }

  std::vector<Halves> finish() {
    all_ = std::vector<Halves>();
    return std::move(kept_);
  }

 private:
  uint32_t arcs_;
  std::vector<Halves> all_, kept_;
  std::vector<Origin> packed_as_, pending_;
};

}  // namespace

uint32_t default_top(size_t vertices) { return uint32_t(3 * std::sqrt(double(vertices))); }

void lay_out(const Graph& graph, Overlay& overlay, Span<VertexId> order, uint32_t top,
             bool has_paths, unsigned threads, Sections& sections, const std::string& prefix) {
  const auto core = uint32_t(overlay.size() - order.size());
  top = std::clamp(top, core, overlay.size());
  sections.put<HierarchyHeader>(prefix + "header", {{core, top, 0}});
  const auto vertices = vertices_by_rank(overlay, order, top);
  std::vector<Rank> rank(overlay.size());
  assert(vertices.size() == overlay.size());
  for (Rank i(0); i < vertices.size(); ++i) rank[vertices[i]] = i;
  overlay.sort_by(
      [&](const Overlay::Entry& entry) {
        return std::tuple(rank[entry.other], entry.weight, entry.origin);
      },
      threads);

  // One array at a time, each packed before the next is made: this is the peak of a build's memory.
  const auto put_packed = [&](const std::string& name, auto values) {
    sections.put(prefix + name, std::move(values));
    if (!graph.has_turns()) return;  // small enough as it is, and a little quicker
    std::is_same_v<decltype(values), std::vector<Shortcut>> ? pack_pairs(sections, prefix + name)
                                                            : pack(sections, prefix + name);
  };
  put_packed("rank", to_vector(graph.vertices(), [&](VertexId v) { return rank[overlay.own(v)]; }));

  ShortcutPacker packer(overlay);
  std::array<std::vector<uint32_t>, 2> first = {{{0}, {0}}};
  for (const VertexId vertex : vertices) {
    for (const Direction side : {kForward, kBackward}) {
      first[side].push_back(first[side].back() + uint32_t(overlay.at(vertex, side).size()));
      for (const auto& entry : overlay.at(vertex, side)) {
        assert(rank[entry.other] < std::max<uint32_t>(rank[vertex], core));
        if (has_paths) packer.pack(entry.origin);
      }
    }
  }
  put_packed("shortcuts", packer.finish());

  const auto words = overlay.classes().words;
  if (!words.empty()) sections.put(prefix + "classes", std::vector(words.begin(), words.end()));
  for (const Direction side : {kForward, kBackward}) {
    const std::string name = Hierarchy::side_name(side);
    const auto put_each = [&](const char* column, auto&& of_entry) {
      std::vector<decltype(of_entry(Overlay::Entry{}))> values(first[side].back());
      parallel_for(vertices.size(), 8192, threads, [&](size_t from, size_t until, unsigned) {
        for (size_t i = from; i < until; ++i)
          std::ranges::transform(overlay.at(vertices[i], side), values.begin() + first[side][i],
                                 of_entry);
      });
      put_packed(name + column, std::move(values));
    };
    put_each("links", [&](const auto& entry) { return Shortcut{rank[entry.other], entry.weight}; });
    put_each("origins",
             [&](const auto& entry) { return has_paths ? packer.packed(entry.origin) : 0; });
    if (!words.empty()) put_each("classes", [](const auto& entry) { return entry.class_id; });
    sections.put(prefix + name + "first", std::move(first[side]));
    overlay.free_lists(side);
  }
}

}  // namespace byway
