// Simulated annealing over the order of a time-window problem's stops, and their candidates. It
// runs on a table of estimated travel times, with a penalty for lateness. Each result is then
// routed under the clock, which corrects the estimates for the next round.
#include <numeric>
#include <random>

#include "solvers/windows/methods.hpp"

namespace byway {
namespace {

// An order runs from the start to the end, and then lists the stops that are left out. Times are
// microseconds since the departure.
class Annealing {
 public:
  Annealing(TimedLegs& legs, const Budget& budget)
      : legs_(legs), problem_(legs.problem), poll_(budget), size_(legs.size()), end_(size_ - 1) {
    for (uint32_t from = 0; from < size_; ++from) {
      for (uint32_t to = 0; to < size_; ++to) estimates_.push_back(capped(legs.least(from, to)));
    }
    is_driven_.resize(estimates_.size());
    weigh_prices();
    list_windows();
    list_neighbours();
    order_ = first_order();
    position_.resize(problem_.stop_count());
    states_.resize(order_.size());
  }

  // Cools from this temperature, whose unit is the mean leg, to nearly zero.
  void cool(size_t moves, double temperature) {
    constexpr size_t kSteps = 60;
    constexpr double kLastTemperature = 0.003;
    auto best = order_;
    double best_value = INFINITY;
    for (size_t step = 0; step < kSteps; ++step) {
      const double cooled = std::pow(kLastTemperature / temperature, double(step) / (kSteps - 1));
      adopt(0);
      for (size_t move = 0; move <= moves / kSteps; ++move) {
        const State& last = states_[length_];
        const double value = value_of(last) + excess_of(last) * kInfeasible;
        if (value < best_value) {
          best_value = value;
          best = order_;
        }
        try_move(value_of(last) - mean_leg_ * temperature * cooled * std::log(uniform()));
      }
      penalty_ = std::clamp(penalty_ * (excess_of(states_[length_]) > 0 ? 1.3 : 0.85), 0.3, 1000.0);
    }
    order_ = best;
  }

  // Routes the order under the clock, and corrects the estimates. Returns whether any was wrong.
  bool drive(Plan& best) {
    adopt(0);
    best.keep_better(legs_.plan_of(std::span(order_).subspan(1, length_ - 1)));
    if (legs_.are_exact()) return false;
    bool was_wrong = false;
    double estimated = 1, driven = 1;
    for (size_t i = 0; i < length_; ++i) {
      const size_t cell = size_t(order_[i]) * size_ + order_[i + 1];
      const Moment now = problem_.clock.departure + Moment(std::min(states_[i].time, kNever));
      const Moment arrival = legs_.arrive(order_[i], order_[i + 1], now);
      const double took = arrival >= kInfinity ? kNever : double(arrival - now);
      if (!is_driven_[cell] && took < 4 * estimates_[cell]) {
        estimated += estimates_[cell];
        driven += took;
      }
      was_wrong |= took != estimates_[cell];
      estimates_[cell] = took;
      is_driven_[cell] = true;
      states_[i + 1] = after(states_[i], order_[i], order_[i + 1]);
    }
    for (size_t cell = 0; cell < estimates_.size(); ++cell) {
      if (!is_driven_[cell] && estimates_[cell] != kNever) estimates_[cell] *= driven / estimated;
    }
    return was_wrong;
  }

 private:
  struct State {
    double time = 0, lateness = 0, driving = 0, prize = 0;
  };
  struct Window {
    double earliest, latest;
  };
  struct Demand {
    double duration = 0, prize = 0;
    std::vector<Window> windows;  // rising
  };

  static constexpr double kNever = 2.0 * kLongestTrip, kInfeasible = 1e6;
  static constexpr size_t kNeighbours = 10;

  static double capped(Moment time) { return std::min(double(time), kNever); }
  double estimate(uint32_t from, uint32_t to) const {
    return estimates_[size_t(from) * size_ + to];
  }
  size_t below(size_t bound) { return size_t(uint32_t(random_()) * uint64_t(bound) >> 31); }
  double uniform() { return (double(random_()) + 1) / 0x1p31; }

  // Waits hide most changes from the end, so driving always counts a little. So does the end, where
  // it only settles ties. Prices are scaled to be as large as times.
  void weigh_prices() {
    const bool counts_time =
        legs_.priced ? legs_.priced->clock.counts_time : legs_.aim == TimedLegs::kEnd;
    time_weight_ = counts_time ? 1 : 1e-6;
    driving_weight_ = legs_.aim == TimedLegs::kEnd ? 0.1 : 1;
    if (!legs_.priced) return;
    double times = 1, prices = 1;
    for (size_t cell = 0; !counts_time && cell < estimates_.size(); ++cell) {
      if (estimates_[cell] < kNever && legs_.prices[cell] < kInfinity)
        times += estimates_[cell], prices += double(legs_.prices[cell]);
    }
    for (const Distance price : legs_.prices)
      prices_.push_back(std::min(double(price) * times / prices, kNever));
    const Distance limit = legs_.priced->cost_limit - counts_time * problem_.clock.departure;
    price_limit_ = double(limit) * times / prices * (1 + 1e-12);
  }

  void list_windows() {
    constexpr size_t kMaxOpenings = 24;
    const Moment departure = problem_.clock.departure;
    demands_.resize(size_);
    demands_[end_].windows = {{0, double(problem_.cost_limit - departure)}};
    for (uint32_t site = 1; site < end_; ++site) {
      const auto [stop, candidate] = legs_.flat.choices[site];
      const Stay& stay = problem_.stays[stop];
      Demand& demand = demands_[site];
      demand = {capped(stay.duration), problem_.is_orienteering ? problem_.prizes[stop] : 0, {}};
      const Calendar* const hours = stay.hours ? stay.hours->calendars[candidate].get() : nullptr;
      for (Moment now = departure; demand.windows.size() < kMaxOpenings; ++now) {
        const Moment begin = stay.begin(candidate, now);
        if (begin >= kInfinity) break;
        for (const auto [earliest, latest] : stay.windows) {
          if (earliest <= begin) now = std::max(now, latest);
        }
        if (hours) now = std::min(now, Calendar::Reader(*hours, stay.mirror).at(begin).until - 1);
        demand.windows.push_back({double(begin - departure), double(now - departure)});
      }
    }
  }

  void list_neighbours() {
    std::vector<uint32_t> others(end_ - 1);
    std::iota(others.begin(), others.end(), 1);
    const size_t count = std::min(kNeighbours, others.size());
    for (uint32_t site = 0; site < end_; ++site) {
      poll_(size_);
      const Window own = site ? demands_[site].windows[0] : Window{0, 0};
      const auto apart = [&](uint32_t other) {
        const Window its = demands_[other].windows[0];
        if (site && legs_.stop_of(other) == legs_.stop_of(site)) return kNever;
        return std::min(estimate(site, other), estimate(other, site)) +
               std::max({0.0, own.earliest - its.latest, its.earliest - own.latest});
      };
      std::ranges::partial_sort(others, others.begin() + count, {}, apart);
      neighbours_.emplace_back(others.begin(), others.begin() + count);
      const double leg = count ? apart(others[std::min<size_t>(2, count - 1)]) : 0;
      mean_leg_ += std::min(leg, double(kDay)) / end_;
    }
    const double prizes = std::accumulate(problem_.prizes.begin(), problem_.prizes.end(), 0.0);
    if (prizes > 0) prize_weight_ = 20 * mean_leg_ * problem_.stop_count() / prizes;
  }

  // The known one. Or by deadline, and else to the nearest, as far as precedence allows.
  std::vector<uint32_t> first_order() {
    std::vector<uint32_t> order = {0}, waiting_for, open;
    std::vector<size_t> rank(problem_.stop_count());
    for (size_t i = 0; i < legs_.known.size(); ++i) rank[legs_.known[i].stop] = i;
    if (problem_.is_orienteering) order.push_back(end_);
    for (uint32_t stop = 0; stop < problem_.stop_count(); ++stop) {
      waiting_for.push_back(uint32_t(problem_.precedence.earlier[stop].size()));
      if (!waiting_for.back() && !legs_.flat.of_stop(stop).empty()) open.push_back(stop);
    }
    while (!open.empty()) {
      poll_(open.size());
      const auto next = std::ranges::min_element(open, {}, [&](uint32_t stop) {
        return std::tuple(rank[stop], problem_.stays[stop].deadline(),
                          estimate(order.back(), legs_.flat.first[stop]));
      });
      const uint32_t stop = *next;
      open.erase(next);
      order.push_back(legs_.flat.first[stop]);
      for (const uint32_t later : problem_.precedence.later[stop]) {
        if (--waiting_for[later] == 0) open.push_back(later);
      }
    }
    if (!problem_.is_orienteering) order.push_back(end_);
    return order;
  }

  // Time warp: a late route goes back in time, so that one late stop does not make all later ones
  // late.
  State after(State state, uint32_t from, uint32_t to) const {
    const Demand& demand = demands_[to];
    const double leg = estimate(from, to), arrival = state.time + leg;
    const Window* window = demand.windows.data();
    while (window->latest < arrival && window != &demand.windows.back()) ++window;
    const double late = std::max(0.0, arrival - window->latest);
    return {std::max(arrival - late, window->earliest) + demand.duration, state.lateness + late,
            state.driving + (prices_.empty() ? leg : prices_[size_t(from) * size_ + to]),
            state.prize + demand.prize};
  }

  double excess_of(const State& state) const {
    return state.lateness +
           std::max(0.0, (time_weight_ == 1) * state.time + state.driving - price_limit_);
  }
  double value_of(const State& state) const {
    return time_weight_ * state.time + driving_weight_ * state.driving +
           (1 + penalty_) * excess_of(state) - prize_weight_ * state.prize;
  }

  void adopt(size_t from) {
    for (size_t i = from; i < order_.size(); ++i) {
      if (order_[i] == end_) length_ = i;
      if (i && order_[i] != end_) position_[legs_.stop_of(order_[i])] = uint32_t(i);
    }
    for (size_t i = std::max<size_t>(from, 1); i <= length_; ++i)
      states_[i] = after(states_[i - 1], order_[i - 1], order_[i]);
  }

  // A position beside a neighbour of the site, near its own, or anywhere. It may be out of range.
  size_t pick_other(size_t one, uint32_t site, size_t count) {
    const size_t anywhere = 1 + below(count), how = below(8);
    if (how >= 4) return how < 7 ? one + below(13) - 6 : anywhere;
    const uint32_t neighbour = neighbours_[site][below(neighbours_[site].size())];
    return position_[legs_.stop_of(neighbour)] + how % 2 - below(2);
  }

  // Moves a run from one end of `changed_` to the other, now and then reversed.
  void move_run(size_t length, bool is_forward) {
    const auto begin = changed_.begin(), end = changed_.end();
    const size_t run = std::min(length, changed_.size());
    const auto cut = is_forward ? begin + run : end - run;
    if (below(3) == 0) std::reverse(is_forward ? begin : cut, is_forward ? cut : end);
    std::rotate(begin, cut, end);
  }

  // Proposes `changed_` for the positions from the one returned on; 0 if there is no such move.
  size_t propose() {
    const size_t count = order_.size() - 1 - !problem_.is_orienteering;
    if (count == 0) return 0;
    const size_t one = 1 + below(count), kind = below(16);
    uint32_t site = order_[one];
    if (site == end_) return 0;
    const auto choices = legs_.flat.of_stop(legs_.stop_of(site));
    if (choices.size() > 1 && kind % 2) site = choices[below(choices.size())];
    const size_t other = pick_other(one, site, count);
    if (other < 1 || other > count) return 0;
    const auto [first, last] = std::minmax({one, other});
    changed_.assign(order_.begin() + first, order_.begin() + last + 1);
    changed_[one - first] = site;
    if (kind < 7) {
      move_run(1, one < other);
    } else if (kind < 12) {
      move_run(2 + below(kind < 11 ? 2 : 12), one < other);
    } else if (kind < 14) {
      std::ranges::reverse(changed_);
    } else {
      std::swap(changed_.front(), changed_.back());
    }
    return first;
  }

  bool breaks_precedence(size_t first) {
    is_passed_.assign(changed_.size(), false);
    for (const uint32_t site : changed_) {
      const uint32_t stop = legs_.stop_of(site);
      for (const uint32_t later : problem_.precedence.later[stop]) {
        if (const size_t at = position_[later] - first; at < is_passed_.size() && is_passed_[at])
          return true;
      }
      is_passed_[position_[stop] - first] = true;
    }
    return false;
  }

  void try_move(double most) {
    poll_();
    const size_t first = propose(), beyond = first + changed_.size();
    if (!first || first > length_ || (!problem_.precedence.is_empty && breaks_precedence(first)))
      return;
    const State& whole = states_[length_];
    State state = states_[first - 1];
    for (uint32_t i = uint32_t(first), at = order_[first - 1]; at != end_; ++i) {
      const uint32_t next = i < beyond ? changed_[i - first] : order_[i];
      state = after(state, at, next);
      at = next;
      if (!problem_.is_orienteering && value_of(state) > most) return;
      if (i < beyond || i > length_ || beyond > length_) continue;
      // The rest is as before, so it can end no earlier than by what has been gained.
      const State& old = states_[i];
      const double gain = std::max(0.0, old.time - state.time);
      const double rest_lateness = whole.lateness - old.lateness;
      const State least = {whole.time - gain, state.lateness + std::max(0.0, rest_lateness - gain),
                           state.driving + whole.driving - old.driving,
                           state.prize + whole.prize - old.prize};
      if (value_of(least) > most) return;
      if (state.time == old.time) {
        state = least;
        break;
      }
    }
    if (value_of(state) > most) return;
    std::ranges::copy(changed_, order_.begin() + first);
    adopt(first);
  }

  TimedLegs& legs_;
  const TimeWindowProblem& problem_;
  Poll poll_;
  const uint32_t size_, end_;
  std::vector<double> estimates_, prices_;  // without prices, the price of a leg is its time
  std::vector<bool> is_driven_;
  std::vector<Demand> demands_;
  std::vector<std::vector<uint32_t>> neighbours_;
  double mean_leg_ = 1, penalty_ = 2, prize_weight_ = 0;
  double time_weight_, driving_weight_, price_limit_ = INFINITY;
  std::minstd_rand random_;

  std::vector<uint32_t> order_, position_, changed_;
  size_t length_ = 0;  // the position of the end
  std::vector<State> states_;
  std::vector<char> is_passed_;
};

}  // namespace

void anneal(TimedLegs& legs, double effort, const Budget& budget, Plan& best) {
  constexpr int kMaxCorrections = 8;
  const double stops = legs.problem.stop_count();
  const auto moves = size_t(effort * (stops * std::min(200 * stops, 20'000.0) + 100 * legs.size()));
  Annealing annealing(legs, budget);
  // A short run first, so that there is a route if the time runs out.
  annealing.cool(moves / 30, 0.3);
  annealing.drive(best);
  annealing.cool(moves, 1);
  for (int round = 0; annealing.drive(best) && round < kMaxCorrections; ++round)
    annealing.cool(moves / 10, 0.1);
}

}  // namespace byway
