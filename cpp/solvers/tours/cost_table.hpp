// An ordering problem with the roads taken out: the cost between every two sites.
#pragma once

#include "routing/view.hpp"

namespace byway {

// Which stops must be made before which.
struct Precedence {
  Precedence(size_t stops, Span<std::pair<uint32_t, uint32_t>> rules)
      : earlier(stops), later(stops), is_empty(rules.empty()) {
    for (const auto& [before, after] : rules) {
      earlier.at(after).push_back(before);
      later.at(before).push_back(after);
    }
  }

  // For at most 64 stops.
  static std::vector<uint64_t> masks(const std::vector<std::vector<uint32_t>>& lists) {
    assert(lists.size() <= 64);
    std::vector<uint64_t> result(lists.size());
    for (size_t stop = 0; stop < lists.size(); ++stop) {
      for (const uint32_t other : lists[stop]) result[stop] |= uint64_t{1} << other;
    }
    return result;
  }

  std::vector<std::vector<uint32_t>> earlier, later;
  bool is_empty;
};

// The sites are the candidates, stop by stop, then the start, then the end. In a tour each stop has
// one candidate, so its site has its own number. An open end costs nothing to reach.
class CostTable {
 public:
  CostTable(const View& view, const Site& start, const std::optional<Site>& end,
            const std::vector<std::vector<Site>>& candidates, Precedence precedence,
            const Budget& budget);

  uint32_t stop_count() const { return uint32_t(first_.size() - 1); }
  uint32_t size() const { return uint32_t(sites.size()); }
  uint32_t start() const { return size() - 2; }
  uint32_t end() const { return size() - 1; }
  auto sites_of(uint32_t stop) const { return ids_between(first_[stop], first_[stop + 1]); }
  uint32_t stop_of(uint32_t site) const { return stop_of_[site]; }

  Distance operator()(uint32_t from, uint32_t to) const {
    assert(from < size() && to < size());
    return costs_[size_t(from) * size() + to];
  }
  Distance longest() const { return longest_; }

  // Of the route from the start through these sites to the end.
  Distance cost_of(Span<uint32_t> order) const;

  const Precedence precedence;
  const bool has_open_end;
  std::vector<Site> sites;

 private:
  std::vector<uint32_t> first_ = {0}, stop_of_;
  std::vector<Distance> costs_;
  Distance longest_ = 0;
};

// What an ordering method found.
struct Tour {
  std::vector<uint32_t> order;  // of sites
  Distance cost = kInfinity;
  Distance lower_bound = 0;  // kInfinity if there is proven to be no route
};

}  // namespace byway
