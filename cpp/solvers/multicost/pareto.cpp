// One path for each undominated vector of costs: A* in lexicographic order, as in BOA* and
// NAMOA*dr.
#include <numeric>

#include "base/path_tree.hpp"
#include "base/workspace.hpp"
#include "partition/front.hpp"
#include "solvers/multicost/methods.hpp"

namespace byway {
namespace {

// A vertex is expanded hundreds of times. So the search copies the part of the graph that it meets,
// with the potentials folded into the weights; a label then holds its estimates of the whole path.
template <size_t kCosts>
class ParetoSearch {
 public:
  ParetoSearch(Criteria& criteria, double epsilon, const Budget& budget)
      : criteria_(criteria), slack_(factor_of(epsilon)), budget_(budget) {}

  void run(std::vector<Leg>& front) {
    const TripGraph& trip = criteria_.trip;
    const uint32_t target = local(trip.target());
    queue_.push(head_of(criteria_.least(kForward, trip.source())),
                {local(trip.source()), kNone, kNone});
    for (Poll poll(budget_); !queue_.empty();) {
      budget_.check_memory(double(tree_.bytes() + tree_.size() * kCosts * (kCosts > 2) +
                                  2 * queue_.bytes() + answer_bytes_));
      if (kCosts == 2 && is_cover_better(front)) {
        const Distance below = covered_from(criteria_.totals(front.back())[1], slack_);
        return cover_front(criteria_, slack_, below, budget_, front);
      }
      // The successor on the shortest way on mostly comes next, and then skips the queue.
      for (std::optional<Entry> next = queue_.pop(); next; poll()) {
        const auto [estimate, label] = *next;
        next.reset();
        if (is_covered(label.vertex, estimate)) break;
        vertices_[label.vertex].front.add(estimate);
        tree_.add(label.parent, label.hop);
        if (label.vertex == target) {
          keep(estimate, front);
        } else {
          next = expand(label.vertex, estimate);
        }
      }
    }
  }

 private:
  using Vector = std::array<Distance, kCosts>;

  struct Label {
    uint32_t vertex, parent;
    HopId hop;
  };
  struct Arc {
    Vector detour;
    uint32_t head;
    HopId hop;
  };
  struct Vertex {
    Front<kCosts> front;
    VertexId original;
    uint32_t first_arc = kNone, last_arc = 0;
  };
  using Entry = typename Heap<Vector, Label>::Entry;

  static Vector head_of(const Totals& totals) {
    Vector vector;
    std::copy_n(totals.begin(), kCosts, vector.begin());
    return vector;
  }

  uint32_t local(VertexId vertex) {
    if (numbers_->find(vertex) == kNone) vertices_.push_back({{}, vertex});
    return numbers_->number(vertex);
  }

  void copy_arcs(uint32_t vertex) {
    const VertexId original = vertices_[vertex].original;
    const Totals here = criteria_.least(kForward, original);
    vertices_[vertex].first_arc = uint32_t(arcs_.size());
    criteria_.trip.for_each_hop(original, kForward, [&](HopId hop, VertexId next) {
      Totals onward = criteria_.weights(hop) + criteria_.least(kForward, next);
      if (onward[0] >= kInfinity) return;
      for (size_t i = 0; i < kCosts; ++i) onward[i] -= std::min(onward[i], here[i]);
      arcs_.push_back({head_of(onward), local(next), hop});
    });
    vertices_[vertex].last_arc = uint32_t(arcs_.size());
  }

  bool is_covered(uint32_t vertex, const Vector& estimate) const {
    return vertices_[vertex].front.covers(estimate) || found_.covers(estimate);
  }

  // A cover takes many whole searches, the more the smaller epsilon is, but little memory.
  bool is_cover_better(const std::vector<Leg>& front) const {
    constexpr double kLabelsTimesEpsilon = 12'000;
    const double labels = double(tree_.size());
    return !front.empty() && slack_ > 1 &&
           (labels * (slack_ - 1) > kLabelsTimesEpsilon ||
            64 * labels > double(budget_.memory_bytes()));
  }

  std::optional<Entry> expand(uint32_t vertex, const Vector& estimate) {
    if (vertices_[vertex].first_arc == kNone) copy_arcs(vertex);
    std::optional<Entry> first;
    for (const uint32_t index :
         ids_between(vertices_[vertex].first_arc, vertices_[vertex].last_arc)) {
      const Arc& arc = arcs_[index];
      Entry entry{estimate, {arc.head, uint32_t(tree_.size() - 1), arc.hop}};
      for (size_t i = 0; i < kCosts; ++i) entry.key[i] += arc.detour[i];
      if (is_covered(arc.head, entry.key)) continue;
      if (!first) {
        first = entry;
        continue;
      }
      if (entry.key < first->key) std::swap(entry, *first);
      queue_.push(entry.key, entry.value);
    }
    if (!first || queue_.empty() || !(queue_.top().key < first->key)) return first;
    queue_.push(first->key, first->value);
    return std::nullopt;
  }

  void keep(Vector totals, std::vector<Leg>& front) {
    for (Distance& total : totals) total = covered_from(total, slack_);
    found_.add(totals);
    const auto hops = tree_.path(uint32_t(tree_.size() - 1));
    front.push_back(criteria_.trip.leg(hops));
    answer_bytes_ += 32 * hops.size();
    budget_ = budget_.leaving_time_for(double(hops.size()));
  }

  Criteria& criteria_;
  const double slack_;
  Budget budget_;
  Lease<Numbering> numbers_{criteria_.trip.size()};
  std::vector<Vertex> vertices_;
  std::vector<Arc> arcs_;
  PathTree<HopId> tree_;
  Heap<Vector, Label> queue_;
  Front<kCosts> found_;  // each shrunk by the slack
  size_t answer_bytes_ = 0;
};

// Under a clock an arc has no one weight to fold a potential into, so this is the plain search.
struct TimedFront : CostsSearch {
  using Key = std::pair<Distance, Distance>;

  size_t shown;
  Front<kMaxCosts> found = {};  // each shrunk by the slack

  Totals estimate(const Totals& so_far, VertexId vertex) const {
    Totals whole = so_far + costs.least(kForward, vertex);
    if (whole[costs.time] > kLongestTrip) whole[0] = kInfinity;
    if (costs.surcharge != kNone) whole[costs.time] += costs.clock->ticks(whole[costs.surcharge]);
    std::fill(whole.begin() + shown, whole.end(), 0);
    return whole;
  }
  std::optional<Key> key(const Totals& so_far, VertexId vertex) const {
    const Totals whole = estimate(so_far, vertex);
    if (whole[0] >= kInfinity || found.covers(whole)) return std::nullopt;
    return Key(whole[0], std::accumulate(whole.begin(), whole.end(), Distance{0}));
  }

  void run(double slack, Budget budget, std::vector<Leg>& front) {
    LabelSearch<TimedFront, TimedFront, VertexTable> labels(*this, *this, kForward,
                                                            VertexTable(costs.trip.size()));
    labels.offer(costs.trip.source(), {});
    for (Poll poll(budget); labels.frontier(); poll(8)) {
      budget.check_memory(double(labels.bytes()));
      const uint32_t index = labels.pop();
      Totals whole = estimate(labels[index].label, labels[index].state);
      if (found.covers(whole)) continue;
      labels.expand(index);
      if (labels[index].state != costs.trip.target()) continue;
      for (Distance& total : whole) total = covered_from(total, slack);
      found.add(whole);
      front.push_back(leg_of(labels.path(index)));
      budget = budget.leaving_time_for(10.0 * double(front.back().arcs.size()));
    }
  }
};

}  // namespace

void pareto_front(Criteria& criteria, size_t shown, double epsilon, const Budget& budget,
                  std::vector<Leg>& front) {
  if (!criteria.has_route()) return;
  if (criteria.clock) return TimedFront{{criteria}, shown}.run(factor_of(epsilon), budget, front);
  switch (criteria.size()) {
    case 1: return front.push_back(criteria.shortest(0));
    case 2: return ParetoSearch<2>(criteria, epsilon, budget).run(front);
    case 3: return ParetoSearch<3>(criteria, epsilon, budget).run(front);
    case 4: return ParetoSearch<4>(criteria, epsilon, budget).run(front);
    default: return ParetoSearch<5>(criteria, epsilon, budget).run(front);
  }
}

}  // namespace byway
