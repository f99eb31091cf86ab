// Arcs that are closed, whatever their class. Where a road has inner nodes, a closure may leave its
// other pieces open to the trips that begin or end on them.
#pragma once

#include <unordered_map>

#include "graph/course.hpp"

namespace byway {

class Closures {
 public:
  explicit Closures(const Graph& graph)
      : graph_(graph), is_closed_(graph.arc_count()), is_wholly_closed_(graph.arc_count()) {}

  void close(ArcId arc, bool is_whole = true) {
    if (!is_closed_[arc]) arcs_.push_back(arc);
    is_closed_[arc] = true;
    if (is_whole) is_wholly_closed_[arc] = true;
  }

  // Closes the piece after a point of a segment's course, for every edge on it.
  void close(const Site& segment, size_t piece, bool is_rising) {
    const Course course(graph_, segment);
    const bool is_whole = !graph_.has_inner_nodes() || segment.shape == 0;
    for_each_arc_on(graph_, segment, is_rising, [&](ArcId arc) { close(arc, is_whole); });
    if (is_whole) return;
    auto& pieces = pieces_[key(segment.shape, is_rising)];
    pieces.emplace_back(course.fraction(piece), course.fraction(piece + 1));
  }

  bool blocks(ArcId arc) const { return is_closed_[arc]; }

  // Whether it does so between two spots on it. A junction stands for the end that it is.
  bool blocks(ArcId arc, const Site& from, const Site& to) const {
    if (!is_closed_[arc] || is_wholly_closed_[arc]) return is_closed_[arc];
    const Site segment = segment_of(graph_, arc);
    const bool is_rising = rises_on(graph_, arc, segment);
    const float one = from.is_node() ? float(!is_rising) : from.fraction;
    const float other = to.is_node() ? float(is_rising) : to.fraction;
    return std::ranges::any_of(pieces_.at(key(segment.shape, is_rising)), [&](const auto& piece) {
      return piece.first < std::max(one, other) && std::min(one, other) < piece.second;
    });
  }

  // In the order in which they were closed.
  Span<ArcId> arcs() const { return arcs_; }

 private:
  static uint64_t key(uint32_t shape, bool is_rising) { return 2 * uint64_t(shape) + is_rising; }

  const Graph& graph_;
  std::vector<bool> is_closed_, is_wholly_closed_;
  std::vector<ArcId> arcs_;
  std::unordered_map<uint64_t, std::vector<std::pair<float, float>>> pieces_;
};

}  // namespace byway
