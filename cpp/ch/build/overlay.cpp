#include "ch/build/overlay.hpp"

namespace byway {
namespace {

// Junctions region by region, so that a search among neighbours stays in the cache. The ids of a
// map's nodes tell more of when they were drawn than of where they are.
std::vector<NodeId> junctions_by_region(const Graph& graph) {
  constexpr size_t kRegion = 64;
  std::vector<NodeId> listed, seeds;
  std::vector<bool> is_listed(graph.node_count());
  for (const NodeId root : graph.nodes()) {
    for (seeds.assign(!graph.vertices_of(root).empty(), root); !seeds.empty();) {
      const size_t first = listed.size();
      const auto meet = [&](NodeId node) {
        if (is_listed[node]) return;
        is_listed[node] = listed.size() < first + kRegion;
        (is_listed[node] ? listed : seeds).push_back(node);
      };
      const NodeId seed = seeds.back();
      seeds.pop_back();
      meet(seed);
      for (size_t next = first; next < listed.size(); ++next) {
        for (const ArcId arc : graph.arcs_from(graph.starts_of(listed[next])))
          meet(graph.head_node(arc));
      }
    }
  }
  return listed;
}

// Vertices of one junction become one if they have the same ways onward, as most have under a cost
// that turns do not add to; or with `all_turns`, in any case.
std::vector<VertexId> merge_vertices(const Metrics& metrics, const Cost& cost, bool all_turns) {
  const Graph& graph = metrics.graph;
  if (!all_turns && !graph.has_turns()) return {};
  const auto way = [&](ArcId arc) {
    return std::tuple(graph.original(arc), graph.head[arc], cost[arc], metrics.class_of(arc));
  };
  const auto is_less = [&](VertexId a, VertexId b) {
    return !all_turns && std::ranges::lexicographical_compare(graph.arcs_from(a),
                                                              graph.arcs_from(b), {}, way, way);
  };
  std::vector<VertexId> own(graph.vertex_count()), sorted;
  uint32_t count = 0;
  for (const NodeId node : junctions_by_region(graph)) {
    sorted.assign(graph.vertices_of(node).begin(), graph.vertices_of(node).end());
    std::ranges::sort(sorted, is_less);
    for (size_t i = 0; i < sorted.size(); ++i) {
      count += i == 0 || is_less(sorted[i - 1], sorted[i]);
      own[sorted[i]] = VertexId(count - 1);
    }
  }
  return own;
}

// Labels take bits from the low end, and limits from the high end. If there are many, some share.
uint16_t marks_of(const ClassTable& classes, ClassWords words) {
  uint32_t marks = 0, word = 0;
  for (; word < classes.label_words; ++word) marks |= words[word] | words[word] >> 16;
  for (; word < classes.width; ++word)
    marks |= uint32_t(words[word] > 0) << (15 - (word - classes.label_words) % 16);
  return uint16_t(marks);
}

}  // namespace

Overlay::Overlay(const Metrics& metrics, const Cost& cost, HierarchyKind kind)
    : arc_count_(metrics.graph.arc_count()),
      own_(merge_vertices(metrics, cost, kind == HierarchyKind::kTurnFree)) {
  const Graph& graph = metrics.graph;
  const bool is_restricted = kind == HierarchyKind::kRestricted;
  if (is_restricted) {
    classes_ = metrics.classes;
    classes_.dormant = {};
    class_words_.assign(classes_.words.begin(), classes_.words.end());
    for (ClassId id = 0; id < classes_.size(); ++id) {
      class_ids_.emplace(std::vector(classes_[id], classes_[id] + classes_.width), id);
      if (id > 0) class_marks_.push_back(marks_of(classes_, classes_[id]));
    }
  }
  const size_t count = own_.empty() ? graph.vertex_count() : std::ranges::max(own_) + 1;
  for (const Direction side : {kForward, kBackward}) {
    std::vector<uint32_t> room(count);
    for (const VertexId vertex : graph.vertices()) {
      const size_t degree = side == kForward ? std::ranges::distance(graph.arcs_from(vertex))
                                             : graph.arcs_into(vertex).size();
      room[own(vertex)] = std::max(room[own(vertex)], uint32_t(degree));
    }
    entries_[side] = Lists<Entry>(room);
  }
  halves_.reserve(2 * size_t(arc_count_));
  shortcut_hops_.reserve(halves_.capacity());
  prefer_huge_pages(halves_.data(), halves_.capacity() * sizeof(Halves));
  for (const ArcId arc : graph.arcs()) {
    const VertexId from = own(graph.tail[arc]), to = own(graph.head[arc]);
    const ClassId class_id = is_restricted ? metrics.class_of(arc) : 0;
    if (kind != HierarchyKind::kTurnFree && metrics.is_dormant(arc)) continue;
    if (from != to) insert(from, {to, cost.weights[arc], arc, class_id});
  }
}

bool Overlay::insert(VertexId from, const Entry& entry) {
  assert(from != entry.other);
  const auto dominates = [&](const Entry& a, const Entry& b) {
    return a.other == b.other && a.weight <= b.weight && a.weight != kOversize &&
           is_within(a.class_id, b.class_id);
  };
  for (const Entry& old : at(from, kForward)) {
    if (dominates(old, entry)) return false;
  }
  bool is_parallel = false;
  for (size_t i = at(from, kForward).size(); i-- > 0;) {
    const Entry& old = at(from, kForward)[i];
    if (dominates(entry, old)) {
      remove(from, entry.other, old.origin);
    } else {
      is_parallel |= old.other == entry.other;
    }
  }
  ++inserted_count_;
  parallel_count_ += is_parallel;
  entries_[kForward].add(from, entry);
  entries_[kBackward].add(entry.other, {from, entry.weight, entry.origin, entry.class_id});
  return true;
}

void Overlay::add_shortcut(const Entry& in, const Entry& out) {
  assert(Distance(in.weight) + out.weight < kOversize);
  const size_t origin = arc_count_ + halves_.size();
  if (origin >= kNone) throw FileError("the hierarchy needs more shortcuts than a file can hold");
  const ClassId class_id = join(in.class_id, out.class_id);
  if (!insert(in.other, {out.other, in.weight + out.weight, Origin(origin), class_id})) return;
  halves_.push_back({in.origin, out.origin});
  shortcut_hops_.push_back(hops(in.origin) + hops(out.origin));
}

void Overlay::remove(VertexId from, VertexId to, Origin origin) {
  const auto is_it = [&](const Entry& entry) { return entry.origin == origin; };
  entries_[kForward].erase_if(from, is_it);
  entries_[kBackward].erase_if(to, is_it);
}

void Overlay::detach(VertexId vertex) {
  for (const Direction side : {kForward, kBackward}) {
    for (const Entry& entry : entries_[side][vertex]) {
      entries_[opposite(side)].erase_if(entry.other,
                                        [&](const Entry& back) { return back.other == vertex; });
    }
    entries_[side].trim(vertex);
  }
}

ClassId Overlay::join(ClassId a, ClassId b) {
  if (is_within(a, b)) return b;
  if (is_within(b, a)) return a;
  std::vector<uint32_t> words(classes_.width);
  classes_.join(classes_[a], classes_[b], words.data());
  const auto [found, is_new] = class_ids_.try_emplace(words, ClassId(classes_.size()));
  if (is_new) {
    class_words_.insert(class_words_.end(), words.begin(), words.end());
    classes_.words = class_words_;
    class_marks_.push_back(marks(a) | marks(b));
  }
  return found->second;
}

}  // namespace byway
