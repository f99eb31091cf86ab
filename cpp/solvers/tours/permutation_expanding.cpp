// The exact tour by a best-first search over partial orders. Source: Yajun Yang et al.,
// "Finding the Shortest Path with Vertex Constraint over Large Graphs", section 4.
#include <deque>

#include "routing/router.hpp"
#include "solvers/tours/methods.hpp"

namespace byway {
namespace {

struct Prefix {
  Distance cost;
  uint32_t parent, last, made;
};

// For each set of stops made, the least that entering the others and the end can cost.
std::vector<Distance> least_remaining(const CostTable& table) {
  const uint32_t all = (1u << table.stop_count()) - 1;
  std::vector<Distance> remaining(all + 1);
  for (uint32_t made = 0; made < all; ++made) {
    const uint32_t open = all ^ made;
    Distance sum = 0, last_leg = kInfinity;
    for (uint32_t rest = open; rest; rest &= rest - 1) {
      const int to = std::countr_zero(rest);
      Distance least = table(table.start(), to);
      for (uint32_t from = 0; from < table.stop_count(); ++from) {
        if (int(from) != to) least = std::min(least, table(from, to));
      }
      sum = std::min(kInfinity, sum + least);
      last_leg = std::min(last_leg, table(to, table.end()));
    }
    remaining[made] = sum + last_leg;
  }
  return remaining;
}

}  // namespace

Tour expand_permutations(const View& view, const CostTable& table, const ExpansionOptions& options,
                         const Budget& budget) {
  const uint32_t stops = table.stop_count();
  if (stops > kMaxExpandedStops) throw std::invalid_argument("too many stops");
  const uint32_t all = (1u << stops) - 1;
  Router router(view, Method::kHierarchy, 1, budget);
  const auto distance = [&](uint32_t from, uint32_t to) {
    const bool is_known = options.cache || (to == table.end() && table.has_open_end);
    return is_known ? table(from, to) : router.distance(table.sites[from], table.sites[to]);
  };
  // Filtering moves a stop forward, and counts on its removal further on costing nothing. Where
  // turns are restricted, that stop may be what lets the route turn round.
  const bool filters = options.filter && !view.graph().has_turns() &&
                       std::ranges::none_of(table.sites, &Site::has_heading);
  const auto earlier = Precedence::masks(table.precedence.earlier);
  const auto remaining = options.bound ? least_remaining(table) : std::vector<Distance>(all + 1);
  std::vector<Distance> cheapest(options.bound ? size_t(stops) << stops : 0, kInfinity);

  std::deque<Prefix> prefixes = {{0, kNone, table.start(), 0}};
  Heap<Distance> queue;
  queue.push(0, 0);
  std::vector<std::pair<Distance, uint32_t>> next;
  for (Poll poll(budget); !queue.empty(); poll(stops * stops)) {
    const uint32_t index = queue.pop().value;
    const Prefix here = prefixes[index];
    if (here.last == table.end()) {
      Tour tour{{}, here.cost, here.cost};
      for (uint32_t at = here.parent; at != 0; at = prefixes[at].parent)
        tour.order.push_back(prefixes[at].last);
      std::ranges::reverse(tour.order);
      return tour;
    }
    if (options.bound && index > 0 && here.cost > cheapest[here.made * stops + here.last]) continue;
    budget.check_memory(double(prefixes.size() * sizeof(Prefix) + 3 * queue.bytes()));

    next.clear();
    if (here.made == all) next.emplace_back(distance(here.last, table.end()), table.end());
    for (uint32_t stop = 0; stop < stops; ++stop) {
      if (!(here.made >> stop & 1) && !(earlier[stop] & ~here.made))
        next.emplace_back(distance(here.last, stop), stop);
    }
    // Only a stop that sorts earlier filters another, or two at no distance would filter each
    // other.
    std::ranges::sort(next);
    for (auto step = next.begin(); step != next.end() && step->first < kInfinity; ++step) {
      const auto [leg, site] = *step;
      const auto is_on_the_way = [&](const auto& nearer) {
        return nearer.first + table(nearer.second, step->second) <= step->first;
      };
      if (filters && std::any_of(next.begin(), step, is_on_the_way)) continue;
      const Prefix longer{here.cost + leg, index, site,
                          site == table.end() ? all : here.made | 1u << site};
      if (options.bound && site != table.end()) {
        Distance& known = cheapest[longer.made * stops + site];
        if (longer.cost >= known) continue;
        known = longer.cost;
      }
      queue.push(longer.cost + remaining[longer.made], uint32_t(prefixes.size()));
      prefixes.push_back(longer);
    }
  }
  return {{}, kInfinity, kInfinity};
}

}  // namespace byway
