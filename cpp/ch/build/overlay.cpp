#include "ch/build/overlay.hpp"

namespace byway {
namespace {

// Vertices of one junction become one if they have the same ways onward, as most have under a cost
// that turns do not add to; or with `all_turns`, in any case.
std::vector<VertexId> merge_vertices(const Metrics& metrics, const Cost& cost, bool all_turns) {
  const Graph& graph = metrics.graph;
  if (!all_turns && graph.arc_original.empty()) return {};
  const auto way = [&](ArcId arc) {
    return std::tuple(graph.original(arc), graph.head[arc], cost[arc], metrics.class_of(arc));
  };
  const auto is_less = [&](VertexId a, VertexId b) {
    return !all_turns && std::ranges::lexicographical_compare(graph.arcs_from(a),
                                                              graph.arcs_from(b), {}, way, way);
  };
  std::vector<VertexId> own(graph.vertex_count()), sorted;
  uint32_t count = 0;
  for (const NodeId node : graph.nodes()) {
    sorted.assign(graph.vertices_of(node).begin(), graph.vertices_of(node).end());
    std::ranges::sort(sorted, is_less);
    for (size_t i = 0; i < sorted.size(); ++i) {
      count += i == 0 || is_less(sorted[i - 1], sorted[i]);
      own[sorted[i]] = VertexId(count - 1);
    }
  }
  return own;
}

}  // namespace

Overlay::Overlay(const Metrics& metrics, const Cost& cost, HierarchyKind kind)
    : arc_count_(metrics.graph.arc_count()),
      own_(merge_vertices(metrics, cost, kind == HierarchyKind::kRelaxed)) {
  const Graph& graph = metrics.graph;
  const bool is_restricted = kind == HierarchyKind::kRestricted;
  if (is_restricted) {
    classes_ = metrics.classes;
    class_words_.assign(classes_.words.begin(), classes_.words.end());
    for (ClassId id = 0; id < classes_.size(); ++id) {
      class_ids_.emplace(std::vector(classes_[id], classes_[id] + classes_.width), id);
    }
  }
  for (auto& side : entries_)
    side.resize(own_.empty() ? graph.vertex_count() : std::ranges::max(own_) + 1);
  for (VertexId vertex(0); vertex < size() && own_.empty(); ++vertex) {
    entries_[kForward][vertex].reserve(std::ranges::distance(graph.arcs_from(vertex)) + 1);
    entries_[kBackward][vertex].reserve(graph.arcs_into(vertex).size() + 1);
  }
  for (const ArcId arc : graph.arcs()) {
    const VertexId from = own(graph.tail[arc]), to = own(graph.head[arc]);
    const ClassId class_id = is_restricted ? metrics.class_of(arc) : 0;
    if (from != to) insert(from, {to, cost.weights[arc], arc, class_id});
  }
}

bool Overlay::insert(VertexId from, const Entry& entry) {
  assert(from != entry.other);
  const auto dominates = [&](const Entry& a, const Entry& b) {
    return a.other == b.other && a.weight <= b.weight && a.weight != kOversize &&
           is_within(a.class_id, b.class_id);
  };
  auto& leaving = entries_[kForward][from];
  for (const Entry& old : leaving) {
    if (dominates(old, entry)) return false;
  }
  for (size_t i = leaving.size(); i-- > 0;) {
    if (dominates(entry, leaving[i])) remove(from, entry.other, leaving[i].origin);
  }
  leaving.push_back(entry);
  entries_[kBackward][entry.other].push_back({from, entry.weight, entry.origin, entry.class_id});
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
  std::erase_if(entries_[kForward][from], is_it);
  std::erase_if(entries_[kBackward][to], is_it);
}

void Overlay::detach(VertexId vertex) {
  for (const Direction side : {kForward, kBackward}) {
    for (const Entry& entry : entries_[side][vertex]) {
      std::erase_if(entries_[opposite(side)][entry.other],
                    [&](const Entry& back) { return back.other == vertex; });
    }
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
  }
  return found->second;
}

}  // namespace byway
