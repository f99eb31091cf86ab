#include "routing/view.hpp"

namespace byway {
namespace {

std::shared_ptr<const Closures> live_closures(const Changes& changes) {
  if (!changes.live || changes.live->metrics->closures.arcs().empty()) return nullptr;
  return {changes.live->metrics, &changes.live->metrics->closures};
}

OwnedMetric metric_of(const GraphFile& file, size_t cost_index, Filter filter,
                      const Changes& changes) {
  const auto metrics =
      changes.own_speed ? changes.own_speed : usual_metrics(file, changes.live.get());
  std::shared_ptr<const Cost> cost(metrics, &metrics->costs.at(cost_index));
  if (!changes.factors.empty())
    cost = with_preferences(*metrics, *cost, file.arcs_of_classes(), changes.factors);
  return {metrics, cost, std::move(filter),
          changes.closures ? changes.closures : live_closures(changes)};
}

}  // namespace

View::View(std::shared_ptr<const GraphFile> file, size_t cost_index, Filter filter, Changes changes)
    : file_(std::move(file)),
      cost_index_(cost_index),
      changes_(std::move(changes)),
      metric_(metric_of(*file_, cost_index, std::move(filter), changes_)) {}

OwnedMetric View::metric_without_own_closures() const {
  return {metric_.metrics, metric_.cost, metric_.filter, live_closures(changes_)};
}

SegmentIndex::SnapOptions View::snapping(double radius, Heading heading, SnapRole role) const {
  SegmentIndex::SnapOptions snap_options{{}, file_->point_penalty, radius, heading, role};
  if (heading.is_given() || weighted_.closures || !weighted_.filter.passes_all())
    snap_options.is_usable = [this](const Site& spot) { return weighted_.is_usable(spot); };
  return snap_options;
}

}  // namespace byway
