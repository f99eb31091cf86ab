#include "solvers/multicost/partition_search.hpp"

#include "partition/partition_index.hpp"
#include "partition/skyline.hpp"
#include "solvers/multicost/label_search.hpp"
#include "solvers/multicost/score_search.hpp"

namespace byway {
namespace {

class ShrunkGraphSearch {
 public:
  ShrunkGraphSearch(Criteria& criteria, Incumbent& best, const Budget& budget)
      : criteria_(criteria),
        trip_(criteria.trip),
        graph_(trip_.weighted.graph),
        metrics_(trip_.weighted.metrics),
        index_(metrics_),
        best_(best),
        budget_(budget),
        search_(criteria, best, budget),
        is_open_(index_.first_class.size() - 1),
        is_filtered_(trip_.size()) {
    for (size_t cell = 0; cell < is_open_.size(); ++cell) {
      for (const uint32_t i : ids_between(index_.first_class[cell], index_.first_class[cell + 1])) {
        if (index_.classes[i] == kNone || !trip_.weighted.filter.allows(index_.classes[i]))
          is_open_[cell] = true;
      }
    }
    for (const Direction side : {kForward, kBackward}) {
      trip_.weighted.for_each_anchor(trip_.sites[side], side, [&](const Anchor& anchor) {
        is_open_[index_.cell[anchor.vertex]] = true;
      });
    }
  }

  double filter_vertices() {
    size_t shrunk = 0, filtered = 0;
    Poll poll(budget_);
    for (const VertexId vertex : graph_.vertices()) {
      if (!is_open(vertex) && index_.first_group[vertex] == index_.first_group[vertex + 1])
        continue;
      poll(8);
      ++shrunk;
      filtered += is_filtered_[vertex] =
          search_.bound(vertex, criteria_.least(kBackward, vertex)) >= best_.value;
    }
    return double(filtered) / double(std::max<size_t>(shrunk, 1));
  }

  void run() {
    search_.run([&](const auto& label, uint32_t index) { expand(label, index); },
                [&](const auto& label, const auto& parent, auto& steps) {
                  unpack(label, parent.vertex, steps);
                });
  }

 private:
  using Label = ScoreSearch::Label;

  bool is_open(VertexId vertex) const {
    return vertex >= trip_.source() || is_open_[index_.cell[vertex]];
  }

  // The query's costs of a stored vector.
  Totals picked(Span<Weight> vectors, size_t index) const {
    Totals totals{};
    for (size_t i = 0; i < criteria_.size(); ++i)
      totals[i] = vectors[index * metrics_.costs.size() + criteria_.view(i).cost_index()];
    return totals;
  }

  void offer(const Label& label) {
    search_.offer(label, [] { return double(-INFINITY); });
  }

  void expand(const Label& label, uint32_t index) {
    const VertexId vertex = label.vertex;
    trip_.for_each_step(vertex, kForward, [&](StepId step, VertexId next) {
      const bool is_shrunk_away = !is_open(vertex) && index_.cell[next] == index_.cell[vertex];
      if (!is_shrunk_away && !is_filtered_[next])
        offer({label.totals + criteria_.weights(step), next, index, step});
    });
    if (is_open(vertex) || label.is_jump) return;
    for (const uint32_t group :
         ids_between(index_.first_group[vertex], index_.first_group[vertex + 1])) {
      const VertexId exit = index_.groups[group].exit;
      if (is_filtered_[exit] ||
          search_.bound(exit, label.totals + picked(index_.contours, group)) >= best_.value)
        continue;
      for (const uint32_t path :
           ids_between(index_.groups[group].first_path, index_.groups[group + 1].first_path)) {
        offer({label.totals + picked(index_.paths, path), exit, index, path, kNone, true});
      }
    }
  }

  void unpack(const Label& label, VertexId entry, std::vector<StepId>& steps) const {
    if (!label.is_jump) return steps.push_back(label.move);
    Totals wanted{};
    std::copy_n(&index_.paths[label.move * metrics_.costs.size()], metrics_.costs.size(),
                wanted.begin());
    const CellSkyline skyline(metrics_, index_.cell, entry, wanted, SIZE_MAX, budget_);
    auto at = std::ranges::find(skyline.labels, label.vertex, &CellSkyline::Label::vertex);
    graph_.file.require(at != skyline.labels.end(), "index.partition.paths", "is wrong");
    for (; at->parent != kNone; at = skyline.labels.begin() + at->parent) steps.push_back(at->arc);
  }

  Criteria& criteria_;
  const TripGraph& trip_;
  const Graph& graph_;
  const Metrics& metrics_;
  const PartitionIndex index_;
  Incumbent& best_;
  const Budget& budget_;
  ScoreSearch search_;
  std::vector<char> is_open_, is_filtered_;
};

}  // namespace

double partition_search(Criteria& criteria, Incumbent& best, const Budget& budget) {
  offer_shortest_paths(criteria, best);
  if (best.lower_bound >= best.value) return 1;
  ShrunkGraphSearch search(criteria, best, budget);
  const double filtered = search.filter_vertices();
  search.run();
  return filtered;
}

}  // namespace byway
