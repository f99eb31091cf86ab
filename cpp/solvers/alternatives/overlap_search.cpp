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
  OverlapSearch(SimplePaths& paths, const Wanted& wanted, const std::deque<Overlap>& others,
                Distance limit)
      : paths_(paths),
        wanted_(wanted),
        others_(others),
        poll_(paths.budget),
        ellipse_(paths, limit),
        turn_share_(wanted.measure == Similarity::kJaccard && paths.has_turns()
                        ? 0.999999 * wanted.theta / (1 + wanted.theta)
                        : 0),
        fronts_(ellipse_.size()),
        last_label_(ellipse_.size(), kNone) {
    set_limit(limit);
    for (const Ellipse::Arc& arc : ellipse_.arcs) {
      Vector& rise = rises_.emplace_back(Vector{arc.detour});
      const auto of_turn = Distance(turn_share_ * double(paths.trip.turn_weight(arc.hop)));
      for (size_t i = 0; i < others.size(); ++i) rise[1 + i] = others[i](arc.hop) + of_turn;
      total_weight_ += paths.trip.weight(arc.hop);
    }
  }

  // No simple path is longer; infinite if the limit has left arcs out.
  Distance longest_possible() const { return ellipse_.is_whole ? total_weight_ : kInfinity; }

  // Unless this is the last limit, it may give up where a higher one would make the work lighter.
  std::optional<Path> run(bool is_last) {
    if (is_possible_ && lay_tolls()) search_labels();
    if (best_ || is_last) list_beaten_ways();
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
  // A price on overlap, as in Lagrangian relaxation: a path within the limit and the caps is also
  // within their weighted sum, and one plain search says how much of that the rest must take.
  struct Toll {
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
        return wanted_.similarity(length, limit, shared) < wanted_.theta;
      };
      const auto overlaps =
          std::views::iota(Distance{0}, length + 1 + (turn_share_ > 0 ? limit : 0));
      const Distance passing = std::ranges::partition_point(overlaps, passes) - overlaps.begin();
      is_possible_ &= passing > 0;
      caps_[1 + i] = passing - is_possible_;
    }
  }

  // False as soon as one of them rules out every path.
  bool lay_tolls() {
    constexpr Distance kPriceOfLength = 32;
    const size_t count = others_.size(), singles = count == 1 || count > 3 ? 0 : count;
    std::vector<Distance> weights(rises_.size());
    std::vector<std::vector<Distance>> rests;
    for (const Distance price : {4, 16, 1}) {
      for (size_t only = singles + 1; only-- > 0;) {
        Vector prices = {kPriceOfLength};
        for (size_t i = 0; i < count; ++i) prices[1 + i] = only == singles || only == i ? price : 0;
        for (size_t arc = 0; arc < weights.size(); ++arc)
          weights[arc] = priced(prices, rises_[arc]);
        tolls_.push_back({prices, priced(prices, caps_)});
        rests.push_back(ellipse_.distances(weights, poll_));
        const Distance least = priced(prices, start_) + rests.back()[Ellipse::kSource];
        if (least > tolls_.back().ceiling) return false;
      }
    }
    for (uint32_t vertex = 0; vertex < ellipse_.size(); ++vertex) {
      for (const auto& rest : rests) rests_.push_back(rest[vertex]);
    }
    return true;
  }

  bool is_hopeless(uint32_t vertex, const Vector& totals) const {
    if (!covers(totals, caps_)) return true;
    const Distance* rest = &rests_[vertex * tolls_.size()];
    for (const Toll& toll : tolls_) {
      if (priced(toll.prices, totals) + *rest++ > toll.ceiling) return true;
    }
    return fronts_[vertex].covers(totals);
  }

  // In lexicographic order, so the first path that passes is the shortest of those not beaten.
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
        const Vector onward = plus(totals, rises_[arc]);
        const uint32_t head = ellipse_.arcs[arc].head;
        if (!is_hopeless(head, onward)) queue.push(onward, {head, label, arc});
      }
    }
  }

  bool passes(const Vector& totals) const {
    for (size_t i = 0; i < others_.size(); ++i) {
      if (wanted_.similarity(others_[i].roads, totals[0], totals[1 + i]) >= wanted_.theta)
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
      return wanted_.similarity(other.roads, paths_.roads_of(path), shared) < wanted_.theta;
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
  void list_beaten_ways() {
    struct Fork {
      uint32_t vertex;
      Vector suffix;
      size_t tried = 0;
    };
    if (!can_be_completed(Ellipse::kTarget, {})) return;
    const Lease<Marks> passed(paths_.trip.size());
    const auto junction_of = [&](uint32_t vertex) {
      return paths_.junction_of(ellipse_.vertices[vertex]);
    };
    for (uint32_t vertex = 0; vertex < ellipse_.size(); ++vertex)
      passed->touch(junction_of(vertex)) = 0;
    std::vector<Fork> forks = {{Ellipse::kTarget, {}}};
    std::vector<uint32_t> arcs;
    for (; !forks.empty(); poll_()) {
      Fork& fork = forks.back();
      const auto choices = ellipse_.arcs_into(fork.vertex);
      if (fork.tried == choices.size()) {
        passed->again(junction_of(fork.vertex)) = 0;
        forks.pop_back();
        continue;
      }
      const uint32_t arc = choices[fork.tried++], tail = ellipse_.arcs[arc].tail;
      const Vector suffix = plus(fork.suffix, rises_[arc]);
      if (passed->has(junction_of(tail)) || !can_be_completed(tail, suffix)) continue;
      arcs.resize(forks.size() - 1);
      arcs.push_back(arc);
      if (tail == Ellipse::kSource && passes(plus(start_, suffix))) offer(arcs);
      passed->again(junction_of(tail)) = 1;
      forks.push_back({tail, suffix});
    }
  }

  SimplePaths& paths_;
  const Wanted& wanted_;
  const std::deque<Overlap>& others_;
  Poll poll_;
  const Ellipse ellipse_;
  // Turns lengthen a path without making it less similar. Counting this share of them as overlap
  // cancels that; where none is counted, the caps are merely looser.
  const double turn_share_;
  const Vector start_ = {paths_.shortest->length};
  std::vector<Vector> rises_;  // of each arc
  Distance total_weight_ = 0;

  Vector caps_;
  bool is_possible_ = true;
  std::vector<Toll> tolls_;
  std::vector<Distance> rests_;  // of each vertex, toll by toll

  std::vector<Front<1 + kOthers>> fronts_;
  std::deque<Label> labels_;
  std::vector<uint32_t> last_label_;
  std::optional<Path> best_;
};

template <size_t kOthers>
std::optional<Path> raise_limit(SimplePaths& paths, const Wanted& wanted,
                                const std::deque<Overlap>& others, Distance limit,
                                Distance longest) {
  const Distance shortest = paths.shortest->length;
  for (Distance stride = shortest / 400 + 1;; stride += stride / 3 + 1) {
    limit = std::min(longest, limit + stride);
    OverlapSearch<kOthers> search(paths, wanted, others, limit);
    longest = std::min(longest, search.longest_possible());
    if (auto path = search.run(limit >= longest); path || limit >= longest) return path;
    if (search.longest_possible() < kInfinity) stride *= 2;
  }
}

}  // namespace

std::optional<Path> shortest_dissimilar(SimplePaths& paths, const Wanted& wanted, Span<Path> others,
                                        Distance least, Distance longest) {
  assert(!others.empty() && others.size() <= kMaxOthers);
  if (longest < paths.shortest->length) return std::nullopt;
  std::deque<Overlap> overlaps;
  for (const Path& other : others) overlaps.emplace_back(paths, other);
  longest = std::min(longest, kMaxTotalWeight);
  switch (others.size()) {
    case 1: return raise_limit<1>(paths, wanted, overlaps, least, longest);
    case 2: return raise_limit<2>(paths, wanted, overlaps, least, longest);
    case 3:
    case 4: return raise_limit<4>(paths, wanted, overlaps, least, longest);
    default: return raise_limit<kMaxOthers>(paths, wanted, overlaps, least, longest);
  }
}

}  // namespace byway
