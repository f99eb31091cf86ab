// The exact tour by dynamic programming over subsets. Source: Held and Karp, "A Dynamic Programming
// Approach to Sequencing Problems". Here a row of vector lanes stands for the stop that comes next.
#include <bit>

#include "base/lanes.hpp"
#include "solvers/tours/methods.hpp"

namespace byway {
namespace {

template <class Lane>
Tour solve(const CostTable& table, const Budget& budget) {
  constexpr size_t kLanes = Row<Lane>::kLanes;
  const uint32_t stops = table.stop_count();
  const size_t width = (stops + kLanes - 1) / kLanes, all = (size_t{1} << stops) - 1;
  budget.check_memory(double(all * width * sizeof(Row<Lane>)));

  std::vector<Row<Lane>> onward(table.end() * width, Row<Lane>::infinite());
  for (uint32_t from = 0; from < table.end(); ++from) {
    for (uint32_t to = 0; to < stops; ++to) {
      onward[from * width + to / kLanes][to % kLanes] = to_lane<Lane>(table(from, to));
    }
  }

  // For each set of stops made: the least cost of arriving at each next one.
  const auto arrivals = std::make_unique_for_overwrite<Row<Lane>[]>(all * width);
  const auto ending_at = [&](size_t made, uint32_t last) {
    return arrivals[(made ^ size_t{1} << last) * width + last / kLanes][last % kLanes];
  };
  std::copy_n(&onward[table.start() * width], width, arrivals.get());
  const auto earlier = Precedence::masks(table.precedence.earlier);
  Poll poll(budget);
  vectorised<Lane>([&]<class Vectors>() {
    Vectors row;
    for (size_t made = 1; made < all; ++made) {
      poll();
      for (size_t part = 0; part < width; ++part) {
        row.make_infinite();
        for (size_t rest = made; rest; rest &= rest - 1) {
          const int last = std::countr_zero(rest);
          if (!(earlier[last] & ~made))
            row.pull(onward[last * width + part], ending_at(made, last));
        }
        row.store(arrivals[made * width + part]);
      }
    }
  });

  Tour tour{std::vector<uint32_t>(stops)};
  uint32_t next = table.end();
  for (size_t made = all; made; made ^= size_t{1} << next) {
    std::pair<Distance, uint32_t> best(kInfinity, kNone);
    for (size_t rest = made; rest; rest &= rest - 1) {
      const auto last = uint32_t(std::countr_zero(rest));
      if (!(earlier[last] & ~made))
        best = std::min(best, {from_lane(ending_at(made, last)) + table(last, next), last});
    }
    if (best.first >= kInfinity) return {{}, kInfinity, kInfinity};
    assert(made >> best.second & 1);
    next = best.second;
    tour.order[std::popcount(made) - 1] = next;
  }
  tour.cost = tour.lower_bound = table.cost_of(tour.order);
  return tour;
}

}  // namespace

Tour held_karp(const CostTable& table, const Budget& budget) {
  if (table.stop_count() > kMaxHeldKarpStops) throw std::invalid_argument("too many stops");
  if (table.stop_count() == 0) return {{}, table.cost_of({}), table.cost_of({})};
  const bool is_narrow = table.longest() < kInfinityAs<Weight> / table.size();
  return is_narrow ? solve<Weight>(table, budget) : solve<Distance>(table, budget);
}

}  // namespace byway
