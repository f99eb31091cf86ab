// A CCH topology's edges under one metric: each weighs as the shortest way that stays below its
// ends. This is the basic customization of the paper in topology.hpp, by lower triangles, and its
// partial update. Here a whole row is weighed at a time, so that the triangles fill vector lanes.
#pragma once

#include "base/lanes.hpp"
#include "cch/topology.hpp"
#include "ch/hierarchy.hpp"

namespace byway {

constexpr Weight kNoWay = UINT32_MAX;

class Customization : public Unfolding {
 public:
  Customization(std::shared_ptr<const CchTopology> topology, OwnedMetric metric,
                const Budget& budget);

  // Partial: the metric is that of `base`, with these arcs closed too.
  Customization(const Customization& base, OwnedMetric metric, Span<ArcId> closed,
                const Budget& budget);

  // Whether 32 bits were enough. If not, it is of no use.
  bool fits() const { return fits_; }

  const CchTopology& topology() const { return *topology_; }
  Metric metric() const { return metric_.get(); }
  Span<Weight> weights() const { return weights_; }

  // Of a partial one: the ranks whose rows were weighed again, and their ancestors; rising.
  Span<uint32_t> touched() const { return touched_; }

  Halves halves_of(Origin origin) const override;
  size_t size() const override { return weights_.size(); }

 private:
  using Scratch = std::vector<Row<Weight>>;  // the row that is being weighed, by depth
  template <class Vectors>
  bool weigh_row(uint32_t rank, const Metric& metric, Scratch& scratch);
  Halves find_halves(Origin origin) const;

  std::shared_ptr<const CchTopology> topology_;
  OwnedMetric metric_;
  std::vector<Weight> weights_;  // of each edge: upward, then downward
  std::vector<uint32_t> touched_;
  bool fits_ = true;
  mutable std::atomic<size_t> asked_ = 0;
  mutable std::once_flag has_memo_;
  mutable Sparse<uint64_t> memo_;
};

// A basic customization as an ordinary hierarchy: with every edge that has a way, and no table.
// For a partial customization, `base` is the hierarchy of the whole one.
std::shared_ptr<const Hierarchy> basic_hierarchy_of(
    std::shared_ptr<const Customization> customization, const Hierarchy* base = nullptr);

}  // namespace byway
