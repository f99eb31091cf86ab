#include "ch/query/climb.hpp"

#include "include/byway/heap.hpp"

namespace byway {

static_assert(Climb::Label(0, kMaxVertices - 1).tag() == kMaxVertices - 1);

void Climb::fit(size_t size) {
  labels_.fit(size);
  for (Ranks* list : {&below_, &accesses_}) list->fit(size + 1);
  pending_.fit(size + 1);
}

void Climb::clear() {
  for (Ranks* list : {&below_, &accesses_}) {
    for (const Rank rank : list->all()) labels_.again(rank) = {};
    list->count = 0;
  }
}

// Whether a shortcut improves a label cannot be predicted, so relaxing has no branches. Few ranks
// are pending at a time, so a sorted list beats a heap.
void Climb::run(const Hierarchy& hierarchy, Direction side, Span<Anchor> anchors) {
  assert(suits(hierarchy));
  clear();
  hierarchy_ = &hierarchy;
  side_ = side;
  anchors_ = anchors;
  // In locals, which no store through these pointers can change.
  const auto& upward = hierarchy.sides[side];
  const uint32_t top = hierarchy.top;
  Label* const labels = labels_.data();
  Rank* const pending = pending_.data();
  Rank* const accesses = accesses_.data();
  size_t pending_count = 0, sorted_count = 0, access_count = 0;

  const auto relax = [&](Rank rank, Label label) {
    const Label old = labels[rank];
    const size_t is_new = !old.is_reached(), is_transit = rank < top;
    labels[rank] = old.or_shorter(label);
    __builtin_prefetch(&upward.first[rank]);
    pending[pending_count] = accesses[access_count] = rank;
    pending_count += is_new & ~is_transit;
    access_count += is_new & is_transit;
  };
  const auto take_least_important = [&] {
    for (; sorted_count < pending_count; ++sorted_count) {
      const Rank added = pending[sorted_count];
      __builtin_prefetch((upward.shortcuts.begin() + upward.first[added]).address());
      size_t at = sorted_count;
      for (; at > 0 && pending[at - 1] > added; --at) pending[at] = pending[at - 1];
      pending[at] = added;
    }
    sorted_count = --pending_count;
    return pending[pending_count];
  };

  for (const Anchor& anchor : anchors) {
    const Rank rank = hierarchy.rank[anchor.vertex];
    relax(rank, {anchor.offset, rank});
  }
  while (pending_count > 0) {
    const Rank rank = take_least_important();
    below_.add_if(true, rank);
    const Label from_here(distance(rank), rank);
    upward.for_each(rank, [&](Shortcut up) { relax(up.to, from_here.plus(up.weight)); });
  }
  accesses_.count = access_count;
  search_counts.swept_vertices += below_.count + access_count;
}

// Only the nearest few are tried. Each access dropped saves a row or a column of look-ups.
void Climb::drop_dominated_accesses() {
  constexpr size_t kDominators = 2;
  const size_t top = hierarchy_->top;
  const size_t from_stride = side_ == kForward ? top : 1, to_stride = side_ == kForward ? 1 : top;
  for (size_t kept = 0; kept < kDominators && kept < accesses_.count; ++kept) {
    const std::span<Rank> open(accesses_.data() + kept, accesses_.count - kept);
    Label nearest;  // tagged with its index
    for (uint32_t i = 0; i < open.size(); ++i) nearest = nearest.or_shorter({distance(open[i]), i});
    std::swap(open[0], open[nearest.tag()]);

    const Weight* const onward = &hierarchy_->table[open[0] * from_stride];
    accesses_.count = kept + 1;
    for (const Rank rank : open.subspan(1)) {
      const Weight rest = onward[rank * to_stride];
      const bool has_way = rest != kInfinityAs<Weight>;
      const bool is_dominated = has_way & (nearest.distance() + rest <= distance(rank));
      accesses_.add_if(!is_dominated, rank);
      below_.add_if(is_dominated, rank);
    }
  }
}

void Climb::append_origins(Rank rank, std::vector<Origin>& origins) const {
  const size_t first = origins.size();
  for (Rank parent; (parent = Rank(labels_[rank].tag())) != rank; rank = parent) {
    uint32_t index = upward().first[parent];
    while (upward().shortcuts[index].to != rank) ++index;
    origins.push_back(upward().origins[index]);
  }
  ArcId partial = kNone;
  for (const Anchor& anchor : anchors_) {
    if (hierarchy_->rank[anchor.vertex] == rank && anchor.offset == distance(rank))
      partial = anchor.arc;
  }
  if (partial != kNone) origins.push_back(partial);
  if (side_ == kForward) std::reverse(origins.begin() + first, origins.end());
}

}  // namespace byway
