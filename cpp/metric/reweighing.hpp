// Costs that are not the file's: the roads weigh differently, and the turns as before.
#pragma once

#include "base/groups.hpp"
#include "metric/metrics.hpp"

namespace byway {

struct TooHeavy : std::runtime_error {
  TooHeavy() : std::runtime_error("the costs would be too large to add up exactly") {}
};

// A copy of a cost, in which some roads get new weights.
class Reweighing {
 public:
  Reweighing(const Graph& graph, const Cost& base)
      : graph_(graph),
        base_(base),
        made_(
            std::make_shared<Owner>(Owner{base, {base.weights.begin(), base.weights.end()}, {}})) {
    if (base.heaviest_arc >= kOversize)
      made_->own_input.assign(base.input.begin(), base.input.end());
  }

  double road(ArcId arc) const { return double(int64_t(base_[graph_.original(arc)])); }

  void set_road(ArcId arc, double units) {
    const auto road = Distance(int64_t(std::min<double>(units, kMaxTotalWeight) + 0.5));
    set(arc, base_[arc] - base_[graph_.original(arc)] + road);
  }

  // For one who sets every arc.
  void rescale(Scale scale) { made_->scale = scale; }
  std::span<Weight> narrow_weights() { return made_->own_weights; }
  void set(ArcId arc, Distance weight) {
    made_->own_weights[arc] = Weight(std::min<Distance>(weight, kOversize));
    if (weight < kOversize) [[likely]]
      return;
    made_->own_input.resize(graph_.arc_count());
    made_->own_input[arc] = made_->scale.value(weight);
  }

  std::shared_ptr<Cost> finish() {
    Owner& cost = *made_;
    cost.weights = Span<Weight>(cost.own_weights);
    cost.input = Span<double>(cost.own_input);
    Distance total = 0;
    Weight heaviest = 0;
    for (const Weight weight : cost.own_weights) {
      total += weight;
      heaviest = std::max(heaviest, weight);
    }
    cost.heaviest_arc = heaviest;
    for (const ArcId arc : graph_.arcs()) {
      if (heaviest < kOversize || total >= kMaxTotalWeight) break;
      total += cost[arc] - cost.weights[arc];
      cost.heaviest_arc = std::max(cost.heaviest_arc, cost[arc]);
    }
    if (total >= kMaxTotalWeight) throw TooHeavy();
    return made_;
  }

 private:
  struct Owner : Cost {
    std::vector<Weight> own_weights;
    std::vector<double> own_input;
  };

  const Graph& graph_;
  const Cost& base_;
  std::shared_ptr<Owner> made_;
};

// No higher than the time of any road at any hour.
inline std::shared_ptr<const Cost> at_best_shares(const Metrics& metrics, const Cost& base) {
  Reweighing reweighing(metrics.graph, base);
  for (const ArcId arc : metrics.graph.arcs()) {
    if (const double share = metrics.schedules.best_share(metrics.class_of(arc)); share > 1)
      reweighing.set_road(arc, std::floor(reweighing.road(arc) / share));
  }
  return reweighing.finish();
}

// `factors` are those of the labels.
inline std::shared_ptr<const Cost> with_preferences(const Metrics& metrics, const Cost& base,
                                                    const Groups& of_classes,
                                                    Span<double> factors) {
  Reweighing reweighing(metrics.graph, base);
  for (ClassId id = 0; id < metrics.classes.size(); ++id) {
    double factor = 1;
    for (size_t label = 0; label < factors.size(); ++label) {
      if (metrics.classes[id][label / 32] >> label % 32 & 1) factor *= factors[label];
    }
    if (factor == 1) continue;
    factor = std::min<double>(factor, kMaxTotalWeight);
    for (const uint32_t arc : of_classes.of(id))
      reweighing.set_road(ArcId(arc), factor * reweighing.road(ArcId(arc)));
  }
  return reweighing.finish();
}

}  // namespace byway
