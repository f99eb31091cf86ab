// The candidates of a stop, or the places of a bulk query.
#pragma once

#include <bit>
#include <mutex>

#include "graph/site.hpp"

namespace byway {

class SiteList {
 public:
  // `places` tells which of the graph's places each site is, for a category.
  explicit SiteList(std::vector<Site> all, std::vector<uint32_t> of_places = {})
      : sites(std::move(all)), places(std::move(of_places)) {
    assert(places.empty() || places.size() == sites.size());
  }

  const std::vector<Site> sites;
  const std::vector<uint32_t> places;

  // Finds sites by node. It is made on first use and kept, since a category serves many queries.
  class ByNode {
   public:
    // Calls visit(index) for each site that may be left or reached by a vertex of the node.
    void for_each(NodeId node, auto&& visit) const {
      if (!sieve_[node & (sieve_.size() - 1)]) return;
      for (auto entry = std::ranges::lower_bound(entries_, std::pair(node, 0u));
           entry != entries_.end() && entry->first == node; ++entry) {
        visit(entry->second);
      }
    }

   private:
    friend SiteList;
    std::vector<std::pair<NodeId, uint32_t>> entries_;
    std::vector<bool> sieve_;  // answers for most nodes without a search
  };

  // A junction is left and reached by arcs if it has a heading, or if the list is `passed`.
  const ByNode& by_node(const Graph& graph, bool passed = false) const {
    std::call_once(is_indexed_, [&] {
      auto& entries = by_node_.entries_;
      for (uint32_t i = 0; i < sites.size(); ++i) {
        entries.emplace_back(sites[i].node, i);
        if (!sites[i].is_node()) entries.emplace_back(sites[i].other, i);
        if (!sites[i].is_node() || !(passed || sites[i].has_heading())) continue;
        for (const VertexId vertex : graph.vertices_of(sites[i].node)) {
          for (const ArcId in : graph.arcs_into(vertex))
            entries.emplace_back(graph.tail_node(in), i);
          for (const ArcId out : graph.arcs_from(vertex))
            entries.emplace_back(graph.head_node(out), i);
        }
      }
      sort_unique(entries);
      by_node_.sieve_.resize(std::bit_ceil(32 * sites.size()));
      for (const auto& [node, i] : by_node_.entries_)
        by_node_.sieve_[node & (by_node_.sieve_.size() - 1)] = true;
    });
    return by_node_;
  }

 private:
  mutable std::once_flag is_indexed_;
  mutable ByNode by_node_;
};

}  // namespace byway
