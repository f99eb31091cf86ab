// The graph that contraction works on: the vertices that remain, with their arcs and shortcuts.
#pragma once

#include <map>

#include "ch/build/lists.hpp"
#include "ch/hierarchy.hpp"

namespace byway {

enum class HierarchyKind {
  kPlain,       // for queries without restrictions
  kRestricted,  // for any restrictions
  kTurnFree,    // of the nodes, with every turn allowed; it gives lower bounds
};

class Overlay {
 public:
  struct Entry {
    VertexId other;
    Weight weight;
    Origin origin;
    ClassId class_id;
  };

  Overlay(const Metrics& metrics, const Cost& cost, HierarchyKind kind);

  uint32_t size() const { return uint32_t(entries_[kForward].size()); }
  auto vertices() const { return ids_below<VertexId>(size()); }
  VertexId own(VertexId of_graph) const { return own_.empty() ? of_graph : own_[of_graph]; }
  uint32_t arc_count() const { return arc_count_; }
  const ClassTable& classes() const { return classes_; }
  Span<Entry> at(VertexId vertex, Direction side) const { return entries_[side][vertex]; }

  bool has_few_parallels() const { return parallel_count_ * 20 <= inserted_count_; }

  // How many arcs an entry stands for.
  uint32_t hops(Origin origin) const {
    return origin < arc_count_ ? 1 : shortcut_hops_[origin - arc_count_];
  }

  // A rough copy of a class: if one class is within another, so are its bits.
  uint16_t marks(ClassId id) const { return class_marks_[id]; }

  bool is_within(ClassId inner, ClassId outer) const {
    return inner == outer || inner == 0 || classes_.is_within(classes_[inner], classes_[outer]);
  }

  // Joins an entry that enters a vertex with one that leaves it.
  void add_shortcut(const Entry& in, const Entry& out);

  void remove(VertexId from, VertexId to, Origin origin);

  // Makes the neighbours forget the vertex. Its own lists stay: they are its shortcuts.
  void detach(VertexId vertex);

  void sort_by(auto&& key, unsigned threads) {
    for (auto& side : entries_) side.sort_by(key, threads);
  }

  // No shortcut can be added after this.
  std::vector<Halves> take_halves() {
    shortcut_hops_ = std::vector<uint32_t>();
    return std::move(halves_);
  }

  void free_lists(Direction side) { entries_[side] = {}; }

 private:
  // Keeps a parallel entry unless another dominates it: is no longer, and no more restricted.
  bool insert(VertexId from, const Entry& entry);
  ClassId join(ClassId a, ClassId b);

  uint32_t arc_count_;
  size_t inserted_count_ = 0, parallel_count_ = 0;  // of all the entries that there have been
  std::vector<VertexId> own_;  // what each vertex of the graph is here; empty if itself
  std::array<Lists<Entry>, 2> entries_;
  std::vector<Halves> halves_;
  std::vector<uint32_t> shortcut_hops_;
  std::vector<uint32_t> class_words_;
  std::vector<uint16_t> class_marks_ = {0};
  std::map<std::vector<uint32_t>, ClassId> class_ids_;
  ClassTable classes_;
};

}  // namespace byway
