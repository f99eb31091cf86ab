// What is worked out from the shortcuts of a hierarchy once they are final.
#include "ch/build/steps.hpp"
#include "ch/query/many_to_many.hpp"

namespace byway {
namespace {

// The longest way up from any rank to the core or to a summit.
Distance longest_climb(const Hierarchy& hierarchy, Direction side) {
  std::vector<Distance> climb(hierarchy.size());
  for (Rank rank(hierarchy.core); rank < hierarchy.size(); ++rank) {
    hierarchy.sides[side].for_each(rank, [&](Shortcut shortcut) {
      climb[rank] = std::max(climb[rank], climb[shortcut.to] + shortcut.weight);
    });
  }
  return std::ranges::max(climb);
}

// From the table if there is one. Otherwise a bound: the sum of each rank's heaviest shortcut.
Distance longest_in_core(const Hierarchy& hierarchy) {
  Distance sum = 0, longest = 0;
  for (const Rank rank : ids_below<Rank>(hierarchy.core)) {
    Distance heaviest = 0;
    for (const uint32_t index : hierarchy.sides[kForward].indexes(rank)) {
      heaviest = std::max(heaviest, hierarchy.weight(kForward, index));
    }
    sum += heaviest;
    if (hierarchy.table.empty()) continue;
    longest = std::max(longest, heaviest);
    for (const Weight to : hierarchy.table.subspan(size_t(rank) * hierarchy.top, hierarchy.core)) {
      if (to != kInfinityAs<Weight>) longest = std::max<Distance>(longest, to);
    }
  }
  return hierarchy.table.empty() ? sum : longest;
}

// Empty if a distance does not fit.
std::vector<Weight> make_table(const Hierarchy& hierarchy, const Budget& budget) {
  const size_t top = hierarchy.top;
  std::vector<Weight> table(top * top);
  std::atomic<bool> fits = true;
  const Terminals ranks(hierarchy.top);
  with_lanes(hierarchy, 1, 0, [&]<class Lane>() {
    Rphast<Lane> sweep(hierarchy, kForward, ranks, ranks, budget);
    sweep_all_pairs(sweep, top, top, [&](size_t from, size_t to, Distance distance) {
      if (sizeof(Lane) > sizeof(Weight) && distance >= kInfinityAs<Weight> &&
          distance < kInfinity) {
        fits = false;
      }
      table[from * top + to] = to_lane<Weight>(distance);
    });
  });
  return fits ? table : std::vector<Weight>();
}

}  // namespace

void summarise(const Metrics& metrics, const Cost& cost, uint32_t max_in_table,
               const Budget& budget, Sections& sections, const std::string& prefix) {
  Hierarchy hierarchy(metrics, cost, sections, prefix);
  hierarchy.longest = longest_climb(hierarchy, kForward) + longest_in_core(hierarchy) +
                      longest_climb(hierarchy, kBackward) + 2 * cost.heaviest_arc;
  sections.put<HierarchyHeader>(prefix + "header", {hierarchy});
  if (hierarchy.top == 0 || hierarchy.top > max_in_table) return;
  auto table = make_table(hierarchy, budget);
  if (!table.empty()) sections.put(prefix + "table", std::move(table));
}

}  // namespace byway
