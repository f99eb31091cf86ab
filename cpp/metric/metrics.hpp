// What a file says of its arcs beyond their ends: each cost, and their labels and limits.
#pragma once

#include "metric/closures.hpp"
#include "metric/cost.hpp"
#include "metric/schedules.hpp"

namespace byway {

struct Metrics {
  // As a Graph, it checks sizes only until validate().
  explicit Metrics(const Graph& graph);
  void validate() const;

  const Graph& graph;
  Strings cost_names, label_names, limit_names;
  std::vector<Cost> costs;
  std::vector<Span<double>> limit_values;  // of each limit, falling; a tolerance's are negated
  ClassTable classes;
  PackedArray<ArcId, ClassId> arc_class;  // empty if every arc is free
  Schedules schedules;

  uint32_t cost_index(std::string_view name) const {
    for (uint32_t index = 0; index < costs.size(); ++index) {
      if (cost_names[index] == name) return index;
    }
    throw std::invalid_argument("there is no cost " + std::string(name));
  }
  ClassId class_of(ArcId arc) const { return arc_class.empty() ? 0 : arc_class[arc]; }
  bool is_dormant(ArcId arc) const { return classes.is_dormant(class_of(arc)); }

  // What a query tolerates that avoids these labels and has these figures, one for each limit.
  // A figure that is not a number passes any edge.
  std::vector<uint32_t> ceiling(Span<uint32_t> avoided_labels, Span<double> vehicle) const;
};

// One query's choice among them: one cost, and only the arcs that its restrictions allow.
struct Metric {
  const Metrics& metrics;
  const Cost& cost;
  const Filter& filter;
  const Closures* closures = nullptr;

  bool allows_class_of(ArcId arc) const {
    return filter.passes_all() || filter.allows(metrics.class_of(arc));
  }
  bool allows(ArcId arc) const {
    return allows_class_of(arc) && !(closures && closures->blocks(arc));
  }
};

// A metric that keeps what it refers to, for an index that outlives its query.
struct OwnedMetric {
  std::shared_ptr<const Metrics> metrics;
  std::shared_ptr<const Cost> cost;
  Filter filter;
  std::shared_ptr<const Closures> closures;

  Metric get() const { return {*metrics, *cost, filter, closures.get()}; }
};

}  // namespace byway
