// A route's order, and the descent that improves it: sequential exchanges of two or three edges,
// found as Lin and Kernighan find theirs. Or-opt moves are among them. Running sums in both
// directions price a reversed stretch exactly, so asymmetric costs are no special case.
#pragma once

#include "solvers/tours/cost_table.hpp"

namespace byway {

class ThreeOpt {
 public:
  ThreeOpt(const CostTable& table, const Budget& budget)
      : table_(table),
        nearest_(table.size()),
        position_(table.size(), kNone),
        seen_in_check_(table.stop_count()),
        is_active_(table.size()) {
    constexpr size_t kNeighbours = 8;
    const size_t kept = kNeighbours * table.size() / (table.stop_count() + 2);
    std::vector<std::pair<int64_t, uint32_t>> all;
    for (uint32_t site = 0; site < table.size(); ++site) {
      budget.check();
      all.clear();
      for (uint32_t other = 0; other < table.size(); ++other) {
        if (other != site) all.emplace_back(either_way(site, other), other);
      }
      nearest_[site].resize(std::min(kept, all.size()));
      std::ranges::partial_sort_copy(all, nearest_[site]);
    }
  }

  // A missing road costs more than any real one, but not so much that sums overflow.
  int64_t cost(uint32_t from, uint32_t to) const {
    return int64_t(std::min(table_(from, to), 4 * kMaxTotalWeight));
  }

  // From the start to the end.
  const std::vector<uint32_t>& path() const { return path_; }
  int64_t length() const { return along_.back(); }

  // With `is_new`, the sites whose neighbours change are looked at by the next descent.
  void set_path(const std::vector<uint32_t>& path, bool is_new) {
    for (size_t i = 1; i < path.size() && is_new; ++i) {
      const uint32_t was_at = position_[path[i - 1]];
      if (was_at == kNone || path_[was_at + 1] != path[i]) {
        activate(path[i - 1]);
        activate(path[i]);
      }
    }
    for (const uint32_t site : path_) position_[site] = kNone;
    path_ = path;
    along_.resize(path.size());
    against_.resize(path.size());
    position_[path[0]] = 0;
    index_from(1);
  }

  void descend(Poll& poll) {
    while (!active_.empty()) {
      poll(16);
      const uint32_t site = active_.back();
      active_.pop_back();
      is_active_[site] = false;
      if (position_[site] != kNone && improve_at(site)) activate(site);
    }
  }

 private:
  void index_from(uint32_t first) {
    for (uint32_t i = first; i < path_.size(); ++i) {
      position_[path_[i]] = i;
      along_[i] = along_[i - 1] + cost(path_[i - 1], path_[i]);
      against_[i] = against_[i - 1] + cost(path_[i], path_[i - 1]);
    }
  }

  // Don't-look bits: the descent tries only the sites whose neighbours have changed.
  void activate(uint32_t site) {
    if (!std::exchange(is_active_[site], true)) active_.push_back(site);
  }

  // Cut c is the edge from position c to c + 1. The chain cuts an edge, joins its loose end to a
  // near site, cuts there, and so on, for as long as it has saved more than it has spent.
  bool improve_at(uint32_t first) {
    const auto for_each_cut = [&](uint32_t site, auto&& visit) {
      const uint32_t at = position_[site];
      if (at == kNone) return false;
      return (at + 1 < path_.size() && visit(at, path_[at + 1])) ||
             (at > 0 && visit(at - 1, path_[at - 1]));
    };
    const auto for_each_joint = [&](uint32_t loose, int64_t gain, auto&& visit) {
      for (const auto& [spent, site] : nearest_[loose]) {
        if (spent >= gain) break;
        const int64_t left = gain - spent;
        const auto go_on = [&](uint32_t cut, uint32_t next) {
          return visit(cut, next, left + cut_cost(cut));
        };
        if (for_each_cut(site, go_on)) return true;
      }
      return false;
    };
    const auto may_close = [&](uint32_t loose, int64_t gain) {
      return gain > either_way(loose, first);
    };
    return for_each_cut(first, [&](uint32_t cut1, uint32_t loose1) {
      const auto second_cut = [&](uint32_t cut2, uint32_t loose2, int64_t gain2) {
        if (cut2 == cut1) return false;
        if (may_close(loose2, gain2) && try_cuts({cut1, cut2, std::max(cut1, cut2)})) return true;
        return for_each_joint(loose2, gain2, [&](uint32_t cut3, uint32_t loose3, int64_t gain3) {
          if (cut3 == cut1 || cut3 == cut2) return false;
          return may_close(loose3, gain3) && try_cuts({cut1, cut2, cut3});
        });
      };
      return for_each_joint(loose1, cut_cost(cut1), second_cut);
    });
  }

  // The cuts leave two stretches between them, the second of which may be empty. Applies the best
  // way of putting them back, if that is a gain.
  bool try_cuts(std::array<uint32_t, 3> cuts) {
    std::ranges::sort(cuts);
    const auto [i, j, k] = cuts;
    struct Stretch {
      uint32_t from, to;  // positions; it runs backward if `from` is the greater
    };
    const Stretch b{i + 1, j}, b_back{j, i + 1}, c{j + 1, k}, c_back{k, j + 1};
    const auto inside = [&](Stretch s) {
      return s.from <= s.to ? along_[s.to] - along_[s.from] : against_[s.from] - against_[s.to];
    };
    const auto joint = [&](uint32_t from, uint32_t to) { return cost(path_[from], path_[to]); };

    int64_t least = along_[k + 1] - along_[i];
    std::array<Stretch, 2> best{};
    size_t count = 0;
    if (j == k) {
      if (joint(i, j) + inside(b_back) + joint(i + 1, j + 1) < least) best[count++] = b_back;
    } else {
      for (const auto& [x, y] : {std::pair(c, b), {c, b_back}, {c_back, b}, {b_back, c_back}}) {
        const int64_t total =
            joint(i, x.from) + inside(x) + joint(x.to, y.from) + inside(y) + joint(y.to, k + 1);
        if (total < least) {
          least = total;
          best = {x, y};
          count = 2;
        }
      }
    }
    if (count == 0) return false;

    stretch_.clear();
    for (const auto [from, to] : std::span(best).first(count)) {
      for (uint32_t at = from; at != to; from < to ? ++at : --at) stretch_.push_back(path_[at]);
      stretch_.push_back(path_[to]);
    }
    if (!obeys_precedence(stretch_)) return false;
    for (const uint32_t cut : cuts) {
      activate(path_[cut]);
      activate(path_[cut + 1]);
    }
    std::ranges::copy(stretch_, path_.begin() + i + 1);
    index_from(i + 1);
    return true;
  }

  // Only the order within the stretch changes.
  bool obeys_precedence(Span<uint32_t> stretch) {
    if (table_.precedence.is_empty) return true;
    ++checks_;
    for (const uint32_t site : stretch) {
      const uint32_t stop = table_.stop_of(site);
      for (const uint32_t later : table_.precedence.later[stop]) {
        if (seen_in_check_[later] == checks_) return false;
      }
      seen_in_check_[stop] = checks_;
    }
    return true;
  }

  // No more than an edge between two sites costs, in whichever direction it ends up.
  int64_t either_way(uint32_t a, uint32_t b) const { return std::min(cost(a, b), cost(b, a)); }
  int64_t cut_cost(uint32_t cut) const { return along_[cut + 1] - along_[cut]; }

  const CostTable& table_;
  std::vector<std::vector<std::pair<int64_t, uint32_t>>> nearest_;
  std::vector<uint32_t> path_, position_;  // kNone for a candidate that is not chosen
  std::vector<int64_t> along_, against_;   // the cost up to each position, and of that reversed
  std::vector<uint32_t> active_, stretch_;
  std::vector<uint64_t> seen_in_check_;  // of each stop
  uint64_t checks_ = 0;
  std::vector<char> is_active_;
};

}  // namespace byway
