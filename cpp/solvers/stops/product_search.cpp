#include "solvers/stops/product_search.hpp"

#include <deque>
#include <unordered_map>

#include "base/heap.hpp"
#include "solvers/stops/stop_bounds.hpp"

namespace byway {
namespace {

struct State {
  uint32_t vertex, stage;  // at a candidate, its stop counts as made
};

// The labels of both directions, in pages of neighbouring vertices that are made on first use.
class Labels {
 public:
  struct Label {
    Distance distance = kInfinity;
    State parent = {kNone, 0};
  };

  std::array<Label, 2>& operator[](State state) {
    const uint64_t key = uint64_t(state.stage) << 32 | state.vertex / kPageSize;
    if (key != last_key_) {
      Page*& page = directory_[last_key_ = key];
      if (!page) page = &pages_.emplace_back();
      last_page_ = page;
    }
    return (*last_page_)[state.vertex % kPageSize];
  }

  double bytes() const { return double(pages_.size() * sizeof(Page)); }

 private:
  static constexpr uint32_t kPageSize = 256;
  using Page = std::array<std::array<Label, 2>, kPageSize>;

  std::deque<Page> pages_;
  std::unordered_map<uint64_t, Page*> directory_;
  uint64_t last_key_ = UINT64_MAX;
  Page* last_page_ = nullptr;
};

class ProductSearch {
 public:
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
    reach(kForward, {0, 0}, 0, {kNone, 0});
    // Any stage may end an orienteering route, so there is no one state to search back from.
    if (errands_.is_orienteering) {
      const double all_prize = errands_.prize_of(UINT64_MAX);
      while (frontier(kForward) <= errands_.cost_limit &&
             best_.is_beaten_by(all_prize, frontier(kForward)))
        scan(kForward);
      return;
    }
    reach(kBackward, {graph_.end(), last_stage_}, 0, {kNone, 0});
    while (true) {
      const Distance forward = frontier(kForward), backward = frontier(kBackward);
      if ((bounds_ ? std::max(forward, backward) : forward + backward) >= best_.cost) return;
      scan(queues_[kForward].size() <= queues_[kBackward].size() ? kForward : kBackward);
    }
  }

 private:
  Distance frontier(Direction direction) const {
    return queues_[direction].empty() ? kInfinity : queues_[direction].top().key;
  }

  Distance bound(Direction direction, State state) const {
    if (!bounds_) return 0;
    return (*bounds_)(direction, state.vertex,
                      direction == kForward ? last_stage_ & ~state.stage : state.stage);
  }

  void scan(Direction direction) {
    poll_(4);
    budget_.check_memory(labels_.bytes() + 2.0 * double(queues_[0].bytes() + queues_[1].bytes()));
    const auto entry = queues_[direction].pop();
    const State here = entry.value;
    const Distance distance = labels_[here][direction].distance;
    if (entry.key > distance + bound(direction, here)) return;
    uint32_t stage = here.stage;
    if (direction == kBackward && graph_.is_candidate(here.vertex))
      stage -= stages_.step_of(flat_.choices[here.vertex].stop);
    graph_.for_each_arc(here.vertex, direction, [&](uint32_t vertex, Distance weight) {
      State next{vertex, stage};
      if (graph_.is_candidate(vertex)) {
        const uint32_t stop = flat_.choices[vertex].stop;
        if (direction == kForward ? !stages_.may_be_next(stop, stage)
                                  : !stages_.may_be_last(stop, stage))
          return;
        if (direction == kForward) next.stage += stages_.step_of(stop);
      }
      reach(direction, next, distance + weight, here);
    });
  }

  void reach(Direction direction, State state, Distance distance, State parent) {
    const Distance key = distance + bound(direction, state);
    if (key > errands_.cost_limit || (!errands_.is_orienteering && key >= best_.cost)) return;
    auto& labels = labels_[state];
    if (distance >= labels[direction].distance) return;
    labels[direction] = {distance, parent};
    queues_[direction].push(key, state);
    const bool ends_here = errands_.is_orienteering && state.vertex == graph_.end();
    const Distance cost = ends_here ? distance : distance + labels[opposite(direction)].distance;
    if (cost < kInfinity && best_.is_beaten_by(errands_.prize_of(state.stage), cost))
      keep(state, cost);
  }

  void keep(State middle, Distance cost) {
    Plan plan{{}, cost, 0, errands_.prize_of(middle.stage)};
    const auto follow = [&](State state, Direction direction) {
      for (; state.vertex != kNone; state = labels_[state][direction].parent) {
        if (graph_.is_candidate(state.vertex)) plan.visits.push_back(flat_.choices[state.vertex]);
      }
    };
    follow(middle, kForward);
    std::ranges::reverse(plan.visits);
    follow(labels_[middle][kBackward].parent, kBackward);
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
  Labels labels_;
  std::array<Heap<Distance, State>, 2> queues_;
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
