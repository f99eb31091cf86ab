#include "hierarchy/view.hpp"

#include "hierarchy/filtering.hpp"

namespace byway {

IndexedGraph::IndexedGraph(Sections sections, size_t view_cache_bytes)
    : graph(std::move(sections)), places(graph), segments(graph), views(view_cache_bytes) {
  for (size_t cost = 0; cost < graph.costs.size(); ++cost) {
    const auto read = [&](const char* kind) {
      return Hierarchy(graph, graph.costs[cost], graph.file, prefix(cost, kind));
    };
    Hierarchies& of_cost = hierarchies.emplace_back(Hierarchies{read("plain"), {}, {}, {}});
    if (graph.file.has(prefix(cost, "restricted") + "header")) {
      of_cost.restricted.emplace(read("restricted"));
    }
    if (graph.has_turns()) of_cost.relaxed.emplace(read("relaxed"));
    of_cost.landmarks.emplace(of_cost.general());
  }
}

void IndexedGraph::validate() const {
  graph.validate();
  places.validate(graph);
  segments.validate();
  for (const auto& [plain, restricted, relaxed, landmarks] : hierarchies) {
    plain.validate();
    if (relaxed) relaxed->validate();
    if (!restricted) continue;
    restricted->validate();
    graph.file.require(restricted->is_restricted(), restricted->prefix + "classes", "is missing");
  }
}

View::View(std::shared_ptr<const IndexedGraph> indexed, size_t cost_index, Filter filter)
    : indexed_(std::move(indexed)),
      cost_index_(cost_index),
      filter_(std::move(filter)),
      network_{indexed_->graph, indexed_->graph.costs.at(cost_index), filter_} {
  if (filter_.is_open()) return;
  const auto signature = filter_.signature();
  key_.assign((signature.size() + 7) / 8, 0);
  for (size_t i = 0; i < signature.size(); ++i) key_[i / 8] |= char(signature[i] << i % 8);
  key_ += std::to_string(cost_index);
}

std::shared_ptr<const Hierarchy> View::hierarchy(const Budget& budget) const {
  if (filter_.is_open()) return {indexed_, &stored().plain};
  return indexed_->views.find_or_make(key_, budget, [&] {
    searches_ = 0;
    return filter_hierarchy(network_, stored().restricted ? &*stored().restricted : nullptr,
                            budget);
  });
}

std::shared_ptr<const Hierarchy> View::bounding_hierarchy(const Budget& budget) const {
  if (stored().relaxed) return {indexed_, &*stored().relaxed};
  return hierarchy(budget);
}

bool View::prefers_hierarchy(size_t searches) const {
  constexpr size_t kVerticesFilteredPerSearchSaved = 150;
  if (filter_.is_open()) return true;
  if (!stored().restricted) return false;
  return searches_ + searches > 16 + graph().vertex_count() / kVerticesFilteredPerSearchSaved ||
         indexed_->views.find(key_);
}

}  // namespace byway
