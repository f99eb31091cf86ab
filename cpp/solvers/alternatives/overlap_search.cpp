#include "solvers/alternatives/overlap_search.hpp"

#include <deque>
#include <numeric>

#include "partition/front.hpp"
#include "partition/totals.hpp"
#include "solvers/alternatives/ellipse.hpp"
#include "solvers/alternatives/overlap.hpp"

namespace byway {
namespace {

// One search under one limit.
template <size_t kOthers>
class OverlapSearch {
 public:
  OverlapSearch(SimplePaths& paths, const std::deque<Overlap>& others, Distance limit)
      : paths_(paths),
        others_(others),
        ellipse_(paths, limit),
        turn_share_(paths.wanted.measure == Similarity::kJaccard && paths.has_turns()
                        ? 0.999999 * paths.wanted.theta / (1 + paths.wanted.theta)
                        : 0),
        fronts_(ellipse_.size()),
        last_label_(ellipse_.size(), kNone) {
    set_limit(limit);
    for (const Ellipse::Arc& arc : ellipse_.arcs) {
      Vector& increment = increments_.emplace_back(Vector{arc.detour});
      const auto of_turn = Distance(turn_share_ * double(paths.trip.turn_weight(arc.hop)));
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
    std::vector<Distance> weights(increments_.size());
    std::vector<std::vector<Distance>> rests;
    for (const Distance price : {4, 16, 1}) {
      for (size_t only = singles + 1; only-- > 0;) {
        Vector prices = {kPriceOfLength};
        for (size_t i = 0; i < count; ++i) prices[1 + i] = only == singles || only == i ? price : 0;
        for (size_t arc = 0; arc < weights.size(); ++arc)
          weights[arc] = priced(prices, increments_[arc]);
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
    std::vector<HopId> hops;
    for (const uint32_t arc : arcs | std::views::reverse) hops.push_back(ellipse_.arcs[arc].hop);
    Path path = paths_.path_of(std::move(hops), 0);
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
  // Turns lengthen a path without making it less similar. Counting this share of them as overlap
  // cancels that; where none is counted, the caps are merely looser.
  const double turn_share_;
  const Vector start_ = {paths_.shortest->length};
  std::vector<Vector> increments_;  // of each arc
  Distance total_weight_ = 0;

  Vector caps_;
  bool is_possible_ = true;
  std::vector<Relaxation> relaxations_;
  std::vector<Distance> rests_;  // of each vertex, for each relaxation

  std::vector<Front<1 + kOthers>> fronts_;
  std::deque<Label> labels_;
  std::vector<uint32_t> last_label_;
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
