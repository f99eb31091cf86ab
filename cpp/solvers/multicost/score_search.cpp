// The path with the lowest score: on the whole graph, or on the shrunk graph of the partition
// index, by branch and bound with contour skylines (IV.B of the paper in partition/skyline.hpp).
//
// The paper first filters every vertex by a bound (IV.A). A label's own bound is at least that, so
// here only the vertices that the search meets are looked at. Skylines know nothing of
// restrictions, so a cell with a closed arc is searched arc by arc, as the cells of the start and
// the end are.
#include "solvers/multicost/score_search.hpp"

#include "partition/partition_index.hpp"
#include "partition/skyline.hpp"
#include "solvers/multicost/methods.hpp"

namespace byway {
namespace {

class ShrunkGraphSearch : public ScoreSearch {
 public:
  struct Step {
    uint32_t index;  // of a hop, or of a stored path across a cell
    bool is_jump;
  };

  ShrunkGraphSearch(Criteria& criteria, Incumbent& best, const Budget& budget)
      : ScoreSearch(criteria, best, budget) {
    for (const Direction side : {kForward, kBackward}) {
      trip_.weighted.for_each_anchor(trip_.sites[side], side, [&](const Anchor& anchor) {
        openness_[index_.cell[anchor.vertex]] = kOpen;
      });
    }
    if (const Closures* closures = trip_.weighted.closures) {
      for (const ArcId arc : closures->arcs()) openness_[index_.cell[graph_.tail[arc]]] = kOpen;
    }
  }

  void for_each_step(const auto& from, Direction, auto&& visit) {
    const VertexId vertex = from.state;
    trip_.for_each_hop(vertex, kForward, [&](HopId hop, VertexId next) {
      if (is_open(vertex) || index_.cell[next] != index_.cell[vertex]) visit(next, {hop, false});
    });
    if (is_open(vertex) || from.step.is_jump) return;
    for (const uint32_t group :
         ids_between(index_.first_group[vertex], index_.first_group[vertex + 1])) {
      const VertexId exit = index_.groups[group].exit;
      if (!key(from.label + picked(index_.contours, group), exit)) continue;
      for (const uint32_t path :
           ids_between(index_.groups[group].first_path, index_.groups[group + 1].first_path))
        visit(exit, {path, true});
    }
  }
  Totals extend(const Totals& so_far, Step step) const {
    return so_far + (step.is_jump ? picked(index_.paths, step.index) : costs.weights(step.index));
  }

  Leg leg_of(const auto& path) {
    std::vector<HopId> hops;
    for (size_t i = path.size(); i-- > 1;) unpack(path[i], path[i - 1], hops);
    std::ranges::reverse(hops);
    return trip_.leg(hops);
  }

 private:
  enum Openness : char { kUnknown, kOpen, kShrunk };

  bool is_open(VertexId vertex) {
    if (vertex >= trip_.source()) return true;
    const uint32_t cell = index_.cell[vertex];
    if (openness_[cell] == kUnknown) {
      const auto is_closed = [&](uint32_t i) {
        return index_.classes[i] == kNone || !trip_.weighted.filter.allows(index_.classes[i]);
      };
      const auto classes = ids_between(index_.first_class[cell], index_.first_class[cell + 1]);
      openness_[cell] = std::ranges::any_of(classes, is_closed) ? kOpen : kShrunk;
    }
    return openness_[cell] == kOpen;
  }

  // The query's costs of a stored vector.
  Totals picked(Span<Weight> vectors, size_t index) const {
    Totals totals{};
    for (size_t i = 0; i < costs.size(); ++i)
      totals[i] = vectors[index * metrics_.costs.size() + costs.view(i).cost_index()];
    return totals;
  }

  // A jump is a stored path across a cell. Its arcs are found again, among the ways whose bound is
  // no worse than the jump's.
  void unpack(const auto& exit, const auto& entry, std::vector<HopId>& hops) {
    if (!exit.step.is_jump) return hops.push_back(exit.step.index);
    Totals wanted{};
    std::copy_n(&index_.paths[exit.step.index * metrics_.costs.size()], metrics_.costs.size(),
                wanted.begin());
    const Totals most = exit.label + costs.least(kForward, exit.state);
    const auto may_lead_there = [&](VertexId vertex, const Totals& inside) {
      Totals totals = entry.label;
      for (size_t i = 0; i < costs.size(); ++i) totals[i] += inside[costs.view(i).cost_index()];
      return covers(inside, wanted) && key(totals, vertex) &&
             covers(totals + costs.least(kForward, vertex), most);
    };
    const CellSkyline skyline(metrics_, index_.cell, entry.state, may_lead_there, SIZE_MAX,
                              budget_);
    auto at = std::ranges::find(skyline.labels, exit.state, &CellSkyline::Label::vertex);
    graph_.file.require(at != skyline.labels.end(), "index.partition.paths", "is wrong");
    for (; at->parent != kNone; at = skyline.labels.begin() + at->parent) hops.push_back(at->arc);
  }

  const TripGraph& trip_ = costs.trip;
  const Graph& graph_ = trip_.weighted.graph;
  const Metrics& metrics_ = trip_.weighted.metrics;
  const PartitionIndex index_{metrics_};
  std::vector<Openness> openness_ = std::vector<Openness>(index_.first_class.size() - 1);
};

}  // namespace

void label_search(Criteria& criteria, Incumbent& best, const Budget& budget) {
  ScoreSearch search(criteria, best, budget);
  search.run(search);
}

void partition_search(Criteria& criteria, Incumbent& best, const Budget& budget) {
  ShrunkGraphSearch search(criteria, best, budget);
  search.run(search);
}

}  // namespace byway
