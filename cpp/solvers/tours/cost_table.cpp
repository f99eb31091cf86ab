#include "solvers/tours/cost_table.hpp"

#include "ch/query/many_to_many.hpp"

namespace byway {

CostTable::CostTable(const View& view, const Site& from, const std::optional<Site>& to,
                     const std::vector<std::vector<Site>>& candidates, Precedence rules,
                     const Budget& budget)
    : precedence(std::move(rules)), has_open_end(!to) {
  for (const auto& of_stop : candidates) {
    sites.insert(sites.end(), of_stop.begin(), of_stop.end());
    stop_of_.resize(sites.size(), stop_count());
    first_.push_back(size());
  }
  sites.push_back(from);
  sites.push_back(to.value_or(from));
  const size_t count = size();
  budget.check_memory(double(count * count * 2 * sizeof(Distance)));
  // Row by row, since even zeroing a large table outlasts a deadline.
  costs_.reserve(count * count);
  for (Poll poll(budget); costs_.size() < count * count; poll(count))
    costs_.resize(costs_.size() + count);
  for_each_distance(
      view.weighted(), *view.hierarchy(budget), sites, sites, budget,
      [&](size_t row, size_t column, Distance cost) { costs_[row * count + column] = cost; });
  for (size_t row = 0; row < count && has_open_end; ++row) costs_[row * count + end()] = 0;
  Poll poll(budget);
  for (size_t row = 0; row < count; ++row, poll(count)) {
    for (const Distance cost : std::span(costs_).subspan(row * count, count))
      longest_ = std::max(longest_, cost < kInfinity ? cost : 0);
  }
}

Distance CostTable::cost_of(Span<uint32_t> order) const {
  Distance cost = 0;
  uint32_t last = start();
  for (const uint32_t site : order) {
    cost = std::min(kInfinity, cost + (*this)(last, site));
    last = site;
  }
  return std::min(kInfinity, cost + (*this)(last, end()));
}

}  // namespace byway
