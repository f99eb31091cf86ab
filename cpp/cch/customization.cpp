#include "cch/customization.hpp"

#include <bit>

#include "base/parallel.hpp"

namespace byway {
namespace {

// The sum of two weights up to this cannot be mistaken for no way.
constexpr Weight kMaxSummable = kNoWay / 2;

// For each first and last lane, no way in the lanes outside.
const auto kOutside = [] {
  std::array<std::array<Row<Weight>, CchTopology::kBlock + 1>, CchTopology::kBlock> masks;
  for (size_t first = 0; first < masks.size(); ++first) {
    for (size_t last = 0; last < masks[first].size(); ++last) {
      for (size_t i = 0; i < Row<Weight>::kLanes; ++i)
        masks[first][last][i] = first <= i / 2 && i / 2 < last ? 0 : kNoWay;
    }
  }
  return masks;
}();

Weight weight_of(const Metric& metric, ArcId arc) {
  return metric.allows(arc) ? std::min(metric.cost.weights[arc], kMaxSummable + 1) : kNoWay;
}

}  // namespace

// Each lower neighbour offers its own row, a block at a time. Only this row is written, so rows of
// different branches can be weighed at once. Returns whether its weights fit.
template <class Vectors>
bool Customization::weigh_row(uint32_t rank, const Metric& metric, Scratch& scratch) {
  using Vector = typename Vectors::Vector;
  constexpr size_t kLanes = sizeof(Vector) / sizeof(Weight);
  const CchTopology& topology = *topology_;
  Weight* const weights = weights_.data();
  const auto runs = topology.runs.of(rank);
  const auto lowers = topology.lowers.of(rank);
  const std::span row(weights + 2 * size_t(topology.first_edge[rank]),
                      2 * topology.row(rank).size());
  if (lowers.empty()) {
    std::ranges::fill(row, kNoWay);
  } else {
    for (const auto& run : runs) scratch[run.block].fill(kNoWay);
    for (const auto [edge, first_run] : lowers) {
      const Weight up = weights[2 * size_t(edge)], down = weights[2 * size_t(edge) + 1];
      if ((up & down) == kNoWay) continue;
      // The way to the lower neighbour in both directions, for each pair of lanes.
      Vector by[1 + (kLanes == 1)];
      alignas(64) std::array<uint64_t, CchTopology::kBlock> pairs;
      pairs.fill(uint64_t(up) << 32 | down);
      std::memcpy(&by, &pairs, sizeof by);
      for (const CchTopology::Run* run = &topology.runs.values[first_run];; ++run) {
        auto* const least = reinterpret_cast<Vector*>(&scratch[run->block]);
        const auto* const outside =
            reinterpret_cast<const Vector*>(&kOutside[run->first_lane][run->last_lane]);
        for (size_t i = 0; i < Vectors::kVectors; ++i) {
          Vector onward;
          std::memcpy(&onward, weights + 2 * size_t(run->edge) + i * kLanes, sizeof onward);
          const Vector added = by[i % std::size(by)];
          const Vector masked = onward | outside[i];
          const Vector room = ~added;  // a sum stops at no way
          const Vector sum = (masked < room ? masked : room) + added;
          const Vector before = least[i];
          least[i] = sum < before ? sum : before;
        }
        if (run->edge + run->last_lane > edge) break;  // its row has come to this rank
      }
    }
    for (const auto& run : runs) {
      for (size_t lane = run.first_lane; lane < run.last_lane; ++lane)
        std::memcpy(weights + 2 * (run.edge + lane), &scratch[run.block][2 * lane],
                    2 * sizeof(Weight));
    }
  }
  for (const auto [arc, slot] : topology.inputs.of(rank))
    weights[slot] = std::min(weights[slot], weight_of(metric, arc));
  bool is_too_heavy = false;  // plus one, no way wraps round to zero
  for (const Weight weight : row) is_too_heavy |= weight + 1 > kMaxSummable + 1;
  return !is_too_heavy;
}

Customization::Customization(std::shared_ptr<const CchTopology> of, OwnedMetric owned,
                             const Budget& budget)
    : topology_(std::move(of)), metric_(std::move(owned)), weights_(2 * topology_->to.size()) {
  constexpr size_t kEdgesWorthThreads = 100'000;
  const Metric metric = metric_.get();
  const unsigned workers = topology_->to.size() < kEdgesWorthThreads ? 1 : core_count();
  std::vector<Scratch> scratches(workers, Scratch(topology_->block_count));
  std::atomic<bool> fits = true;
  for (const auto& ranges : topology_->stages | std::views::reverse) {
    const size_t count = ranges.size() - 1;
    parallel_for(count, count / 64 + 1, workers, [&](size_t first, size_t last, unsigned worker) {
      budget.check();
      vectorised<Weight>([&]<class Vectors>() {
        for (uint32_t rank = ranges[last]; rank-- > ranges[first];) {
          if (!weigh_row<Vectors>(rank, metric, scratches[worker])) fits = false;
        }
      });
    });
  }
  fits_ = fits;
}

Customization::Customization(const Customization& base, OwnedMetric owned, Span<ArcId> closed,
                             const Budget& budget)
    : topology_(base.topology_),
      metric_(std::move(owned)),
      weights_(base.weights_),
      fits_(base.fits_) {
  const CchTopology& topology = *topology_;
  const Metric metric = metric_.get();
  const Graph& graph = metric.metrics.graph;
  std::vector<uint64_t> stale(topology.size() / 64 + 1);
  const auto mark = [&](uint32_t rank) { stale[rank / 64] |= uint64_t{1} << rank % 64; };
  for (const ArcId arc : closed)
    mark(std::max(topology.rank[graph.tail[arc]], topology.rank[graph.head[arc]]));
  Scratch scratch(topology.block_count);
  for (size_t word = stale.size(); word-- > 0;) {
    if (stale[word]) budget.check();
    while (stale[word]) {
      const int bit = std::bit_width(stale[word]) - 1;
      const auto rank = uint32_t(word * 64 + bit);
      stale[word] ^= uint64_t{1} << bit;
      vectorised<Weight>(
          [&]<class Vectors>() { fits_ &= weigh_row<Vectors>(rank, metric, scratch); });
      // An edge is part of the triangles in the rows of its far end, and of those after it.
      bool has_changed = false;
      for (const size_t edge : topology.row(rank)) {
        has_changed = has_changed || std::memcmp(&weights_[2 * edge], &base.weights_[2 * edge],
                                                 2 * sizeof(Weight));
        if (has_changed) mark(topology.to[edge]);
      }
      touched_.push_back(rank);
    }
  }
  std::vector<bool> is_listed(topology.size());
  for (const uint32_t rank : touched_) is_listed[rank] = true;
  for (size_t i = 0; i < touched_.size(); ++i) {
    for (const uint32_t edge : topology.row(touched_[i])) {
      const uint32_t ancestor = topology.to[edge];
      if (is_listed[ancestor]) continue;
      is_listed[ancestor] = true;
      touched_.push_back(ancestor);
    }
  }
  std::ranges::sort(touched_);
}

// Most customizations give few paths. One that gives many remembers the halves that it has found.
Halves Customization::halves_of(Origin origin) const {
  constexpr size_t kAskedBeforeRemembering = 1 << 15;
  if (asked_.load(std::memory_order_relaxed) < kAskedBeforeRemembering) {
    asked_.fetch_add(1, std::memory_order_relaxed);
    return find_halves(origin);
  }
  std::call_once(has_memo_, [&] { memo_.fit(weights_.size()); });
  // With every bit flipped, so that 0 is no entry.
  uint64_t* const entry = memo_.data() + (origin - metric_.metrics->graph.arc_count());
  uint64_t known = __atomic_load_n(entry, __ATOMIC_RELAXED);
  if (!known) {
    const auto [first, second] = find_halves(origin);
    __atomic_store_n(entry, known = ~(uint64_t(first) << 32 | second), __ATOMIC_RELAXED);
  }
  return {Origin(~known >> 32), Origin(~known)};
}

// Ways are not recorded, since few are ever asked for. The sum shows which one it was.
Halves Customization::find_halves(Origin origin) const {
  const CchTopology& topology = *topology_;
  const Metric metric = metric_.get();
  const uint32_t arc_count = metric.metrics.graph.arc_count(), slot = origin - arc_count;
  const auto rank = uint32_t(std::ranges::upper_bound(topology.first_edge, slot / 2) -
                             topology.first_edge.begin() - 1);
  const Weight weight = weights_[slot];
  for (const auto& input : topology.inputs.of(rank)) {
    if (input.slot == slot && weight_of(metric, input.arc) == weight) return {input.arc, input.arc};
  }
  const uint32_t side = slot % 2, far_end = topology.to[slot / 2];
  for (const auto [edge, run] : topology.lowers.of(rank)) {
    const uint32_t near = 2 * edge + 1 - side;
    if (weights_[near] > weight) continue;
    const uint32_t* const to = topology.to.data();
    const CchTopology::Run& first = topology.runs.values[run];
    const auto* found = std::lower_bound(to + first.edge + first.first_lane, to + edge, far_end);
    const uint32_t far = 2 * uint32_t(found - to) + side;
    if (*found != far_end || weights_[far] != weight - weights_[near]) continue;
    return side == kForward ? Halves{arc_count + near, arc_count + far}
                            : Halves{arc_count + far, arc_count + near};
  }
  throw std::logic_error("the hierarchy contradicts itself");
}

}  // namespace byway
