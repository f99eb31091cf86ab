// A metric that keeps what it refers to, for an index that outlives its query.
#pragma once

#include <memory>

#include "metric/metrics.hpp"

namespace byway {

struct OwnedMetric {
  std::shared_ptr<const Metrics> metrics;
  std::shared_ptr<const Cost> cost;
  Filter filter;
  std::shared_ptr<const Closures> closures;

  Metric get() const { return {*metrics, *cost, filter, closures.get()}; }
};

}  // namespace byway
