// Access tables. Where candidates are dense, a short search from each place finds all that matter.
// Places whose search would take long get their costs to every candidate from a matrix instead.
#include "base/parallel.hpp"
#include "clock/tables.hpp"
#include "solvers/reach/candidate_search.hpp"
#include "solvers/reach/methods.hpp"

namespace byway {
namespace {

// One row of the table, which takes the candidates in any order.
class AccessRow {
 public:
  AccessRow(const AccessTable& table, size_t place)
      : table_(table), nearest_(table.cells + place * table.columns()), sums_(nearest_ + table.k) {
    std::fill_n(nearest_, table.k, INFINITY);
    std::fill_n(sums_, table.cost_limits.size(), 0);
    update_limit();
  }

  // The highest cost that still matters.
  double limit() const { return limit_; }

  void add(size_t candidate, double cost) {
    if (cost > limit_ || std::isinf(cost)) return;
    for (size_t i = 0; i < table_.cost_limits.size(); ++i)
      sums_[i] += cost <= table_.cost_limits[i] ? table_.amounts[candidate] : 0;
    if (table_.k == 0 || cost >= sums_[-1]) return;
    double* const later = std::upper_bound(nearest_, sums_, cost);
    std::copy_backward(later, sums_ - 1, sums_);
    *later = cost;
    update_limit();
  }

 private:
  void update_limit() {
    limit_ = table_.cost_limits.empty() ? 0 : table_.cost_limits.back();
    if (table_.k > 0) limit_ = std::max(limit_, sums_[-1]);
  }

  const AccessTable& table_;
  double *const nearest_, *const sums_;
  double limit_;
};

struct RowSearch {
  const AccessTable& table;
  RoadSearch search;
  size_t place = 0;
  std::optional<AccessRow> row = {};
  Distance most = 0;
  struct Taken : Sparse<char> {};
  Lease<Taken> taken{table.candidates.sites.size()};

  void clear() {
    taken->clear();
    most = search.cost_within(row.emplace(table, place).limit());
  }
  Distance limit() const { return std::min(most, kInfinity - 1); }
  bool take(uint32_t candidate, Distance cost, const RoadSearch::Way&) {
    if ((*taken)[candidate]) return false;
    taken->touch(candidate) = true;
    row->add(candidate, search.value_of(cost));
    most = search.cost_within(row->limit());
    return taken->touched().size() == table.candidates.sites.size();
  }
};

// Returns the places whose searches were given up. After some of those in a row, no more are tried.
std::vector<uint32_t> search_rows(const AccessTable& table, size_t max_settled,
                                  const Budget& budget) {
  constexpr size_t kPlacesInATask = 256, kMaxFailures = 4;
  std::vector<char> is_done(table.places.size());
  parallel_for(is_done.size(), kPlacesInATask, 0, [&](size_t first, size_t last, unsigned) {
    RowSearch rows{table, {table.view, table.clock, table.direction, budget}};
    for (size_t failures = 0; first < last && failures < kMaxFailures; ++first) {
      rows.place = first;
      is_done[first] = search_candidates(rows.search, table.places[first], table.candidates,
                                         table.stay, max_settled, rows);
      failures = is_done[first] ? 0 : failures + 1;
    }
  });
  auto open = to_vector(ids_below<uint32_t>(is_done.size()));
  std::erase_if(open, [&](uint32_t place) { return is_done[place]; });
  return open;
}

void reduce_matrix(const AccessTable& table, Span<uint32_t> places, std::vector<double>& costs,
                   const Budget& budget) {
  const auto sites = to_vector(places, [&](uint32_t place) { return table.places[place]; });
  const Span<Site> rows = sites, candidates = table.candidates.sites;
  const bool is_forward = table.direction == kForward;
  budget.check_memory(8.0 * double(rows.size() * candidates.size()));
  costs.resize(rows.size() * candidates.size());
  fill(Table{table.view,
             table.clock,
             is_forward ? rows : candidates,
             is_forward ? candidates : rows,
             true,
             {},
             costs.data()},
       Method::kHierarchy, budget);
  const size_t step = is_forward ? 1 : rows.size();
  for (size_t i = 0; i < rows.size(); ++i) {
    AccessRow row(table, places[i]);
    const double* cell = &costs[is_forward ? i * candidates.size() : i];
    for (uint32_t candidate = 0; candidate < candidates.size(); ++candidate, cell += step) {
      if (*cell > row.limit()) continue;
      const Clock* const clock = table.clock;
      row.add(candidate, !clock || std::isinf(*cell)
                             ? *cell
                             : clock->seconds_to(table.stay->leave(
                                   candidate, clock->departure + clock->ticks_of(*cell))));
    }
  }
}

}  // namespace

void fill(const AccessTable& table, Method method, const Budget& budget) {
  constexpr size_t kCellsAtOnce = 1 << 21, kLeastRows = 64;
  const size_t count = table.candidates.sites.size();
  // A row of a matrix takes about as long as settling so many vertices. Its cells tell only the
  // cheapest way to a candidate, which under a priced clock may come too late.
  size_t max_settled = table.clock ? 2000 + 2 * count : count / 16;
  if (method == Method::kDijkstra || (table.clock && table.clock->is_priced))
    max_settled = SIZE_MAX;
  if (count == 0) {
    for (size_t place = 0; place < table.places.size(); ++place) AccessRow(table, place);
    return;
  }
  auto open = search_rows(table, max_settled, budget);
  // Places that lie close together share most of a sweep.
  std::ranges::sort(open, {}, [&](uint32_t place) { return table.places[place].node; });
  const size_t rows = std::clamp(budget.memory_bytes() / 16 / count, size_t{1},
                                 std::max(kLeastRows, kCellsAtOnce / count));
  std::vector<double> costs;
  for (size_t first = 0; first < open.size(); first += rows)
    reduce_matrix(table, std::span(open).subspan(first, std::min(rows, open.size() - first)), costs,
                  budget);
}

}  // namespace byway
