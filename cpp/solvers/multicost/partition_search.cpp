// The path with the lowest score, on the shrunk graph of the partition index: branch and bound with
// contour skylines (IV.B of the paper in partition/skyline.hpp).
//
// The paper first filters every vertex by a bound (IV.A). A label's own bound is at least that, so
// here only the vertices that the search meets are looked at. Skylines know nothing of
// restrictions, so a cell with a closed arc is searched arc by arc, as the cells of the start and
// the end are.
#include "partition/partition_index.hpp"
#include "partition/skyline.hpp"
#include "solvers/multicost/methods.hpp"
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
        openness_(index_.first_class.size() - 1) {
    for (const Direction side : {kForward, kBackward}) {
      trip_.weighted.for_each_anchor(trip_.sites[side], side, [&](const Anchor& anchor) {
        openness_[index_.cell[anchor.vertex]] = kOpen;
      });
    }
    if (const Closures* closures = trip_.weighted.closures) {
      for (const ArcId arc : closures->arcs()) openness_[index_.cell[graph_.tail[arc]]] = kOpen;
    }
  }

  void run() {
    search_.run(
        [&](const auto& label, uint32_t index) { expand(label, index); },
        [&](const auto& label, const auto& parent, auto& hops) { unpack(label, parent, hops); });
  }

 private:
  using Label = ScoreSearch::Label;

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
    for (size_t i = 0; i < criteria_.size(); ++i)
      totals[i] = vectors[index * metrics_.costs.size() + criteria_.view(i).cost_index()];
    return totals;
  }

  void expand(const Label& label, uint32_t index) {
    const VertexId vertex = label.vertex;
    trip_.for_each_hop(vertex, kForward, [&](HopId hop, VertexId next) {
      const bool is_shrunk_away = !is_open(vertex) && index_.cell[next] == index_.cell[vertex];
      if (!is_shrunk_away) search_.offer({label.totals + criteria_.weights(hop), next, index, hop});
    });
    if (is_open(vertex) || label.is_jump) return;
    for (const uint32_t group :
         ids_between(index_.first_group[vertex], index_.first_group[vertex + 1])) {
      const VertexId exit = index_.groups[group].exit;
      if (search_.bound(exit, label.totals + picked(index_.contours, group)) >= best_.value)
        continue;
      for (const uint32_t path :
           ids_between(index_.groups[group].first_path, index_.groups[group + 1].first_path)) {
        search_.offer({label.totals + picked(index_.paths, path), exit, index, path, true});
      }
    }
  }

  // A jump is a stored path across a cell. Its arcs are found again, among the ways whose bound is
  // no worse than the jump's.
  void unpack(const Label& label, const Label& entry, std::vector<HopId>& hops) {
    if (!label.is_jump) return hops.push_back(label.move);
    Totals wanted{};
    std::copy_n(&index_.paths[label.move * metrics_.costs.size()], metrics_.costs.size(),
                wanted.begin());
    const Totals most = label.totals + criteria_.least(kForward, label.vertex);
    const auto may_lead_there = [&](VertexId vertex, const Totals& inside) {
      Totals totals = entry.totals;
      for (size_t i = 0; i < criteria_.size(); ++i)
        totals[i] += inside[criteria_.view(i).cost_index()];
      return covers(inside, wanted) && search_.bound(vertex, totals) < best_.value &&
             covers(totals + criteria_.least(kForward, vertex), most);
    };
    const CellSkyline skyline(metrics_, index_.cell, entry.vertex, may_lead_there, SIZE_MAX,
                              budget_);
    auto at = std::ranges::find(skyline.labels, label.vertex, &CellSkyline::Label::vertex);
    graph_.file.require(at != skyline.labels.end(), "index.partition.paths", "is wrong");
    for (; at->parent != kNone; at = skyline.labels.begin() + at->parent) hops.push_back(at->arc);
  }

  Criteria& criteria_;
  const TripGraph& trip_;
  const Graph& graph_;
  const Metrics& metrics_;
  const PartitionIndex index_;
  Incumbent& best_;
  const Budget& budget_;
  ScoreSearch search_;
  std::vector<Openness> openness_;
};

}  // namespace

void partition_search(Criteria& criteria, Incumbent& best, const Budget& budget) {
  ShrunkGraphSearch(criteria, best, budget).run();
}

}  // namespace byway
