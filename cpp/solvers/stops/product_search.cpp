#include "solvers/stops/product_search.hpp"

#include "solvers/stops/stop_bounds.hpp"

namespace byway {
namespace {

// The space of both directions, and the model of each.
class ProductSearch {
 public:
  using State = ProductState;
  using Step = bool;  // the states tell all that is needed of a path

  ProductSearch(const Errands& errands, const FlatSites& flat, const StopGraph& graph,
                const StopBounds* bounds, const Budget& budget, Plan& best)
      : errands_(errands),
        flat_(flat),
        graph_(graph),
        bounds_(bounds),
        budget_(budget),
        best_(best) {
    for (uint32_t stop = 0; stop < errands.stop_count(); ++stop)
      last_stage_ += stages_.step_of(stop);
  }

  void run() {
    searches_[kForward].offer({0, 0}, 0);
    // Any stage may end an orienteering route, so there is no one state to search back from.
    if (errands_.is_orienteering) {
      const double all_prize = errands_.prize_of(UINT64_MAX);
      while (frontier(kForward) <= errands_.cost_limit &&
             best_.is_beaten_by(all_prize, frontier(kForward)))
        scan(kForward);
      return;
    }
    searches_[kBackward].offer({graph_.end(), last_stage_}, 0);
    while (true) {
      const Distance forward = frontier(kForward), backward = frontier(kBackward);
      if ((bounds_ ? std::max(forward, backward) : forward + backward) >= best_.cost) return;
      scan(searches_[kForward].queued() <= searches_[kBackward].queued() ? kForward : kBackward);
    }
  }

  void for_each_step(const auto& from, Direction direction, auto&& visit) const {
    auto [here, stage] = from.state;
    if (direction == kBackward && graph_.is_candidate(here))
      stage -= stages_.step_of(flat_.choices[here].stop);
    graph_.for_each_arc(here, direction, [&, stage = stage](uint32_t vertex, Distance weight) {
      State next{vertex, stage};
      if (graph_.is_candidate(vertex)) {
        const uint32_t stop = flat_.choices[vertex].stop;
        if (direction == kForward ? !stages_.may_be_next(stop, stage)
                                  : !stages_.may_be_last(stop, stage))
          return;
        if (direction == kForward) next.stage += stages_.step_of(stop);
      }
      visit(next, Step{}, weight);
    });
  }

 private:
  struct Model {
    using Label = Distance;
    using Key = Distance;
    const ProductSearch& of;
    Direction direction;

    static size_t criteria() { return 1; }
    static bool dominates(Distance a, Distance b) { return a <= b; }
    static Distance extend(Distance so_far, Step, Distance weight) { return so_far + weight; }
    std::optional<Distance> key(Distance key, State state) const {
      const uint32_t ahead = direction == kForward ? of.last_stage_ & ~state.stage : state.stage;
      if (of.bounds_) key += (*of.bounds_)(direction, state.vertex, ahead);
      const bool is_wanted =
          of.errands_.is_orienteering ? key <= of.errands_.cost_limit : key < of.best_.cost;
      return is_wanted ? std::optional(key) : std::nullopt;
    }
  };
  using Search = LabelSearch<Model, ProductSearch, ProductTable>;

  Distance frontier(Direction direction) {
    return searches_[direction].frontier().value_or(kInfinity);
  }

  [[gnu::flatten]] void scan(Direction direction) {
    poll_(4);
    Search &own = searches_[direction], &other = searches_[opposite(direction)];
    budget_.check_memory(own.table().bytes() + other.table().bytes() +
                         double(own.bytes() + other.bytes()));
    const uint32_t first_new = own.size();
    own.expand(own.pop());
    for (const uint32_t index : ids_between(first_new, own.size())) {
      const auto meet = [&](uint32_t met) {
        const Distance cost = own[index].label + (met == kNone ? 0 : other[met].label);
        const double prize = errands_.prize_of(own[index].state.stage);
        if (best_.is_beaten_by(prize, cost))
          keep({{}, cost, 0, prize},
               direction == kForward ? std::pair(index, met) : std::pair(met, index));
      };
      if (!errands_.is_orienteering) other.for_each_label(own[index].state, meet);
      if (errands_.is_orienteering && own[index].state.vertex == graph_.end()) meet(kNone);
    }
  }

  // The two labels are those of one state.
  [[gnu::noinline]] void keep(Plan plan, std::pair<uint32_t, uint32_t> labels) {
    auto path = searches_[kForward].path(labels.first);
    const auto rest = searches_[kBackward].path(labels.second);
    if (!rest.empty()) path.insert(path.end(), rest.rbegin() + 1, rest.rend());
    for (const auto& at : path) {
      if (graph_.is_candidate(at.state.vertex))
        plan.visits.push_back(flat_.choices[at.state.vertex]);
    }
    best_.keep_better(plan);
  }

  const Errands& errands_;
  const FlatSites& flat_;
  const StopGraph& graph_;
  const StopBounds* bounds_;
  const Budget& budget_;
  Poll poll_{budget_};
  Plan& best_;
  const Stages stages_{errands_};
  uint32_t last_stage_ = 0;
  Model models_[2] = {{*this, kForward}, {*this, kBackward}};
  Search searches_[2] = {{models_[0], *this, kForward}, {models_[1], *this, kBackward}};
};

}  // namespace

void product_dijkstra(const Errands& errands, const Selection& selection, const Budget& budget,
                      Plan& best) {
  const FlatSites flat(errands, selection);
  ProductSearch(errands, flat, StopGraph::of_graph(errands, flat, budget), nullptr, budget, best)
      .run();
}

void corridor_search(const Errands& errands, const Selection& selection, Distance delta,
                     const Budget& budget, Plan& best) {
  const FlatSites flat(errands, selection);
  const auto graph = StopGraph::of_hierarchy(errands, flat, budget);
  const StopBounds bounds(graph, flat, delta, budget);
  ProductSearch(errands, flat, graph, &bounds, budget, best).run();
}

}  // namespace byway
