#include "solvers/alternatives/overlap_search.hpp"

#include <deque>

#include "partition/front.hpp"
#include "partition/totals.hpp"
#include "solvers/alternatives/overlap.hpp"

namespace byway {
namespace {

// The part of a trip that paths up to some length can use, copied into a small graph of its own.
struct Ellipse {
  struct Arc {
    uint32_t tail, head;
    HopId hop;
    Distance detour;  // what taking it adds to the shortest way on
  };

  Ellipse(SimplePaths& paths, Distance longest) : numbers(paths.trip.size()) {
    numbers->number(paths.trip.source());
    numbers->number(paths.trip.target());
    Poll poll(paths.budget);
    for (uint32_t tail = 0; tail < size(); ++tail, poll(4)) {
      first_out.push_back(uint32_t(arcs.size()));
      const VertexId vertex = original(tail);
      const Distance before = paths.least(kBackward, vertex), rest = paths.least(kForward, vertex);
      paths.for_each_hop(vertex, kForward, [&](HopId hop, VertexId next) {
        const Distance onward = paths.trip.weight(hop) + paths.least(kForward, next);
        if (before + onward <= longest) {
          arcs.push_back({tail, numbers->number(next), hop, onward - rest});
        } else if (onward < kInfinity) {
          is_whole = false;
        }
      });
    }
    first_out.push_back(uint32_t(arcs.size()));

    by_head = Groups(to_vector(arcs, &Arc::head), size());
  }

  uint32_t size() const { return uint32_t(numbers->touched().size()); }
  VertexId original(uint32_t vertex) const { return VertexId(numbers->touched()[vertex]); }
  auto arcs_from(uint32_t vertex) const {
    return ids_between(first_out[vertex], first_out[vertex + 1]);
  }
  Span<uint32_t> arcs_into(uint32_t vertex) const { return by_head.of(vertex); }

  // From each vertex to the target, by these weights of the arcs.
  std::vector<Distance> distances(Span<Distance> weights, Poll& poll) const {
    std::vector<Distance> distance(size(), kInfinity);
    Heap<Distance> queue;
    distance[kTarget] = 0;
    queue.push(0, kTarget);
    for (; !queue.empty(); poll()) {
      const auto [key, vertex] = queue.pop();
      if (key > distance[vertex]) continue;
      for (const uint32_t arc : arcs_into(vertex)) {
        const uint32_t tail = arcs[arc].tail;
        const Distance from_tail = key + weights[arc];
        if (from_tail >= distance[tail]) continue;
        distance[tail] = from_tail;
        queue.push(from_tail, tail);
      }
    }
    return distance;
  }

  static constexpr uint32_t kSource = 0, kTarget = 1;
  Lease<Numbering> numbers;
  std::vector<Arc> arcs;
  std::vector<uint32_t> first_out;
  Groups by_head;
  bool is_whole = true;  // no path of any length leaves it
};

// One search under one limit.
template <size_t kOthers>
class OverlapSearch {
 public:
  OverlapSearch(SimplePaths& paths, const std::deque<Overlap>& others, Distance limit)
      : paths_(paths), others_(others), ellipse_(paths, limit) {
    set_limit(limit);
    for (const Ellipse::Arc& arc : ellipse_.arcs) {
      Vector& increment = increments_.emplace_back(Vector{arc.detour});
      const auto of_turn = Distance(turn_share_ * double(paths.trip.off_road_weight(arc.hop)));
      for (size_t i = 0; i < others.size(); ++i) increment[1 + i] = others[i](arc.hop) + of_turn;
      total_weight_ += paths.trip.weight(arc.hop);
    }
  }

  // No simple path is longer; infinite if the limit has left arcs out.
  Distance longest_possible() const { return ellipse_.is_whole ? total_weight_ : kInfinity; }

  // Unless this is the last limit, it may give up where a higher one would make the work lighter.
  std::optional<Path> run(bool is_last) {
    if (is_possible_ && solve_relaxations()) search_labels();
    if (best_ || is_last) list_dominated_paths();
    return best_;
  }

 private:
  // The length of the shortest whole path that begins so, and the overlap with each other path.
  using Vector = std::array<Distance, 1 + kOthers>;

  struct Label {
    Vector totals;
    uint32_t parent, arc, next_here;
  };
  struct Reached {
    uint32_t vertex, parent, arc;
  };
  // A Lagrangian relaxation puts a price on overlap. A path within the limit and the caps is also
  // within their weighted sum, and one plain search bounds what the rest of a path adds to that.
  struct Relaxation {
    Vector prices;
    Distance ceiling;
  };

  static Vector plus(Vector a, const Vector& b) {
    for (size_t i = 0; i < a.size(); ++i) a[i] += b[i];
    return a;
  }
  static Distance priced(const Vector& prices, const Vector& totals) {
    return std::inner_product(prices.begin(), prices.end(), totals.begin(), Distance{0});
  }

  void set_limit(Distance limit) {
    caps_ = {limit};
    for (size_t i = 0; i < others_.size(); ++i) {
      const Distance length = others_[i].roads;
      const auto passes = [&](Distance shared) {
        return paths_.wanted.similarity(length, limit, shared) < paths_.wanted.theta;
      };
      const auto overlaps =
          std::views::iota(Distance{0}, length + 1 + (turn_share_ > 0 ? limit : 0));
      const Distance passing = std::ranges::partition_point(overlaps, passes) - overlaps.begin();
      is_possible_ &= passing > 0;
      caps_[1 + i] = passing - is_possible_;
    }
  }

  // False as soon as one relaxation rules out every path.
  bool solve_relaxations() {
    constexpr Distance kPriceOfLength = 32;
    const size_t count = others_.size(), singles = count == 1 || count > 3 ? 0 : count;
    std::vector<std::vector<Distance>> rests;
    for (const Distance price : {4, 16, 1}) {
      for (size_t only = singles + 1; only-- > 0;) {
        Vector prices = {kPriceOfLength};
        for (size_t i = 0; i < count; ++i) prices[1 + i] = only == singles || only == i ? price : 0;
        const auto weights = to_vector(increments_, [&](auto& one) { return priced(prices, one); });
        relaxations_.push_back({prices, priced(prices, caps_)});
        rests.push_back(ellipse_.distances(weights, poll_));
        const Distance least = priced(prices, start_) + rests.back()[Ellipse::kSource];
        if (least > relaxations_.back().ceiling) return false;
      }
    }
    for (uint32_t vertex = 0; vertex < ellipse_.size(); ++vertex) {
      for (const auto& rest : rests) rests_.push_back(rest[vertex]);
    }
    return true;
  }

  bool is_pruned(uint32_t vertex, const Vector& totals) const {
    if (!covers(totals, caps_)) return true;
    const Distance* rest = &rests_[vertex * relaxations_.size()];
    for (const Relaxation& relaxation : relaxations_) {
      if (priced(relaxation.prices, totals) + *rest++ > relaxation.ceiling) return true;
    }
    return fronts_[vertex].covers(totals);
  }

  // In lexicographic order, so the first path that passes is the shortest of the undominated ones.
  void search_labels() {
    Heap<Vector, Reached> queue;
    queue.push(start_, {Ellipse::kSource, kNone, kNone});
    for (; !queue.empty() && !best_; poll_(2)) {
      const auto [totals, reached] = queue.pop();
      if (fronts_[reached.vertex].covers(totals)) continue;
      paths_.budget.check_memory(double(2 * labels_.size() * sizeof(Label) + 2 * queue.bytes()));
      fronts_[reached.vertex].add(totals);
      const auto label = uint32_t(labels_.size());
      labels_.push_back({totals, reached.parent, reached.arc, last_label_[reached.vertex]});
      last_label_[reached.vertex] = label;
      if (reached.vertex == Ellipse::kTarget && passes(totals)) {
        std::vector<uint32_t> arcs;
        for (uint32_t at = label; at; at = labels_[at].parent) arcs.push_back(labels_[at].arc);
        offer(arcs);
      }
      for (const uint32_t arc : ellipse_.arcs_from(reached.vertex)) {
        const Vector onward = plus(totals, increments_[arc]);
        const uint32_t head = ellipse_.arcs[arc].head;
        if (!is_pruned(head, onward)) queue.push(onward, {head, label, arc});
      }
    }
  }

  bool passes(const Vector& totals) const {
    for (size_t i = 0; i < others_.size(); ++i) {
      if (paths_.wanted.similarity(others_[i].roads, totals[0], totals[1 + i]) >=
          paths_.wanted.theta)
        return false;
    }
    return true;
  }

  // The arcs are in order from the target.
  void offer(Span<uint32_t> arcs) {
    const auto hop_of = [&](uint32_t arc) { return ellipse_.arcs[arc].hop; };
    Path path = paths_.path_of(to_vector(arcs | std::views::reverse, hop_of), 0);
    const auto differs = [&](const Overlap& other) {
      Distance shared = 0;
      for (const HopId hop : path.hops) shared += other(hop);
      return paths_.wanted.similarity(other.roads, paths_.roads_of(path), shared) <
             paths_.wanted.theta;
    };
    if (!paths_.is_simple(path) || !std::ranges::all_of(others_, differs)) return;
    is_possible_ = path.length > 0;
    set_limit(path.length - is_possible_);
    best_ = std::move(path);
  }

  bool can_be_completed(uint32_t vertex, const Vector& suffix) {
    for (uint32_t at = last_label_[vertex]; at != kNone && is_possible_;
         at = labels_[at].next_here) {
      poll_();
      if (covers(plus(labels_[at].totals, suffix), caps_)) return true;
    }
    return false;
  }

  // Depth first from the target, through every simple path that keeps within the caps.
  void list_dominated_paths() {
    struct Frame {
      uint32_t vertex;
      Vector suffix;
      size_t tried = 0;
    };
    if (!can_be_completed(Ellipse::kTarget, {})) return;
    const Lease<Marks> passed(paths_.trip.size());
    const auto junction_of = [&](uint32_t vertex) {
      return paths_.junction_of(ellipse_.original(vertex));
    };
    for (uint32_t vertex = 0; vertex < ellipse_.size(); ++vertex)
      passed->touch(junction_of(vertex)) = 0;
    std::vector<Frame> stack = {{Ellipse::kTarget, {}}};
    std::vector<uint32_t> arcs;
    for (; !stack.empty(); poll_()) {
      Frame& frame = stack.back();
      const auto choices = ellipse_.arcs_into(frame.vertex);
      if (frame.tried == choices.size()) {
        passed->again(junction_of(frame.vertex)) = 0;
        stack.pop_back();
        continue;
      }
      const uint32_t arc = choices[frame.tried++], tail = ellipse_.arcs[arc].tail;
      const Vector suffix = plus(frame.suffix, increments_[arc]);
      if (passed->has(junction_of(tail)) || !can_be_completed(tail, suffix)) continue;
      arcs.resize(stack.size() - 1);
      arcs.push_back(arc);
      if (tail == Ellipse::kSource && passes(plus(start_, suffix))) offer(arcs);
      passed->again(junction_of(tail)) = 1;
      stack.push_back({tail, suffix});
    }
  }

  SimplePaths& paths_;
  const std::deque<Overlap>& others_;
  Poll poll_{paths_.budget};
  const Ellipse ellipse_;
  // Turns and walks lengthen a path without making it less similar. Counting this share of them as
  // overlap cancels that; where none is counted, the caps are merely looser.
  const double turn_share_ =
      paths_.wanted.measure == Similarity::kJaccard && paths_.trip.has_off_road_weights()
          ? 0.999999 * paths_.wanted.theta / (1 + paths_.wanted.theta)
          : 0;
  const Vector start_ = {paths_.shortest->length};
  std::vector<Vector> increments_;  // of each arc
  Distance total_weight_ = 0;

  Vector caps_;
  bool is_possible_ = true;
  std::vector<Relaxation> relaxations_;
  std::vector<Distance> rests_;  // of each vertex, for each relaxation

  std::vector<Front<1 + kOthers>> fronts_{ellipse_.size()};
  std::deque<Label> labels_;
  std::vector<uint32_t> last_label_ = std::vector<uint32_t>(ellipse_.size(), kNone);
  std::optional<Path> best_;
};

template <size_t kOthers>
std::optional<Path> raise_limit(SimplePaths& paths, const std::deque<Overlap>& others,
                                Distance limit, Distance longest) {
  const Distance shortest = paths.shortest->length;
  for (Distance stride = shortest / 400 + 1;; stride += stride / 3 + 1) {
    limit = std::min(longest, limit + stride);
    OverlapSearch<kOthers> search(paths, others, limit);
    longest = std::min(longest, search.longest_possible());
    if (auto path = search.run(limit >= longest); path || limit >= longest) return path;
    if (search.longest_possible() < kInfinity) stride *= 2;
  }
}

}  // namespace

std::optional<Path> shortest_dissimilar(SimplePaths& paths, Span<Path> others, Distance least,
                                        Distance longest) {
  assert(!others.empty() && others.size() <= kMaxOthers);
  if (longest < paths.shortest->length) return std::nullopt;
  std::deque<Overlap> overlaps;
  for (const Path& other : others) overlaps.emplace_back(paths, other);
  longest = std::min(longest, kMaxTotalWeight);
  switch (others.size()) {
    case 1: return raise_limit<1>(paths, overlaps, least, longest);
    case 2: return raise_limit<2>(paths, overlaps, least, longest);
    case 3:
    case 4: return raise_limit<4>(paths, overlaps, least, longest);
    default: return raise_limit<kMaxOthers>(paths, overlaps, least, longest);
  }
}

}  // namespace byway
