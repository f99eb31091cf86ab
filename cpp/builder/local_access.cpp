// Compiles local access into the graph, so that no search need know of it and no cost changes.
//
// A route may rise out of local roads at its start and sink into them at its end, but never rise
// again once it has sunk. So a vertex on them has two copies: one for routes that are *leaving*,
// which is where they start, and one for routes that have *entered*.
//
// A limit that excepts local traffic gives its roads two *variants*: a through road that has the
// limit, and a local road that has not.
#include <map>

#include "builder/arcs.hpp"

namespace byway {
namespace {

struct Access {
  ClassId through_class, local_class;
  uint32_t tier;  // 0 on a public road
};

constexpr uint32_t kMaxTiers = 8;
constexpr Depth kDeepest = kMaxTiers + 1;

struct State {
  uint32_t vertex;
  Depth depth;  // of the road that led here
  bool has_entered;

  // At a node the start comes first, and those that have entered come last.
  auto key() const { return std::tuple(vertex, has_entered, -depth); }
  bool operator==(const State&) const = default;
  bool operator<(const State& other) const { return key() < other.key(); }
};

class Splitter {
 public:
  Splitter(const Sections& source, const Arcs& arcs)
      : arcs_(arcs), access_(source.get<Access>("source.access")) {
    source.require_below(arcs.classes, access_.size(), "source.class");
    source.require(arcs.classes.size() == arcs.head.size(), "source.class", "is missing");
    const auto dormant = source.get<uint8_t>("class.dormant");
    std::vector<bool> is_dormant;
    for (const auto [through_class, local_class, tier] : access_) {
      is_dormant.push_back(local_class < dormant.size() && dormant[local_class]);
      source.require(tier <= kMaxTiers, "source.access", "has too deep a tier");
      // Depth 1 is for the exceptions to limits.
      tagged_[kThrough].push_back(Depth(tier ? tier + 1 : 0));
      tagged_[kLocal].push_back(Depth(tier ? tier + 1 : through_class != local_class));
    }
    const size_t link_count = source.get<uint32_t>("source.tail").size();
    depths_[kLocal] = depths_[kThrough] =
        find_depths(arcs, link_count, tagged_[kThrough], is_dormant);
    if (tagged_[kLocal] != tagged_[kThrough]) {
      const auto local = find_depths(arcs, link_count, tagged_[kLocal], is_dormant);
      std::ranges::transform(local, depths_[kThrough], depths_[kLocal].begin(), std::ranges::max);
    }
  }

  Arcs run() {
    find_states();
    split_.reserve(2 * arcs_.head.size(), true, arcs_.turn_costs);
    split_.first_vertex =
        to_vector(arcs_.first_vertex, [&](uint32_t v) { return first_state_[v]; });
    for (uint32_t node = 0; node + 1 < split_.first_vertex.size(); ++node) {
      for (uint32_t state = split_.first_vertex[node]; state < split_.first_vertex[node + 1];
           ++state)
        add_vertex(state, state == split_.first_vertex[node]);
    }
    require_room(states_.size(), split_.head.size());
    return std::move(split_);
  }

 private:
  enum Variant { kThrough, kLocal };

  // Calls visit(arc, variant, class, state) for each way on.
  void for_each_move(const State& from, auto&& visit) const {
    for (const uint32_t arc : arcs_.from(from.vertex)) {
      const uint32_t link = arcs_.link[arc], rule = arcs_.classes[arc];
      const auto attempt = [&](Variant variant) {
        const Depth depth = depths_[variant][link];
        if (from.has_entered && depth < from.depth) return false;
        // A gate on the way opens to those whose roads, on either side, lie as deep as it does.
        if (tagged_[variant][rule] > std::max(depth, from.depth)) return false;
        const bool is_apart = depths_[kLocal][link] != depths_[kThrough][link];
        visit(arc, is_apart ? variant : kLocal,
              variant == kLocal ? access_[rule].local_class : access_[rule].through_class,
              reduced({arcs_.head[arc], depth, from.has_entered || depth > from.depth}));
        return !is_apart;
      };
      attempt(kLocal) || attempt(kThrough);
    }
  }

  // Where no road on lies deeper, a state that is leaving forgets how much deeper it has been.
  State reduced(State state) const {
    if (!state.has_entered) state.depth = std::min(state.depth, deepest_onward_[state.vertex]);
    return state;
  }

  void find_states() {
    const size_t vertex_count = arcs_.first_out.size() - 1;
    deepest_onward_.resize(vertex_count);
    for (uint32_t vertex = 0; vertex < vertex_count; ++vertex) {
      for (const uint32_t arc : arcs_.from(vertex)) {
        deepest_onward_[vertex] =
            std::max({deepest_onward_[vertex], depths_[kLocal][arcs_.link[arc]],
                      tagged_[kLocal][arcs_.classes[arc]]});
      }
    }
    std::vector<uint32_t> seen(vertex_count);
    const auto add = [&](State state) {
      const uint32_t bit = 1u << (2 * state.depth + state.has_entered);
      if (!(seen[state.vertex] & bit)) states_.push_back(state);
      seen[state.vertex] |= bit;
    };
    for (size_t node = 0; node + 1 < arcs_.first_vertex.size(); ++node) {
      const uint32_t start = arcs_.first_vertex[node];
      if (start < arcs_.first_vertex[node + 1]) add(reduced({start, kDeepest, false}));
    }
    for (size_t next = 0; next < states_.size(); ++next) {
      const State state = states_[next];
      add(twin_of(state));
      for_each_move(state, [&](uint32_t, Variant, ClassId, State onward) { add(onward); });
    }
    std::sort(states_.begin(), states_.end());
    first_state_ = Groups(to_vector(states_, &State::vertex), vertex_count).first;
  }

  State twin_of(const State& state) const { return reduced({state.vertex, state.depth, false}); }

  uint32_t number_of(const State& state) const {
    uint32_t number = first_state_[state.vertex];
    while (states_[number] != state) ++number;
    return number;
  }

  void add_vertex(uint32_t number, bool is_start) {
    const State& state = states_[number];
    if (is_start) originals_.clear();
    split_.onward.push_back(number - number_of(twin_of(state)));
    for_each_move(state, [&](uint32_t arc, Variant variant, ClassId class_id, State onward) {
      const auto added = uint32_t(split_.head.size());
      const std::pair road(arcs_.link[arc], variant);
      if (is_start) originals_.emplace(road, added);
      split_.original.push_back(added - originals_.at(road));
      split_.head.push_back(number_of(onward));
      split_.link.push_back(arcs_.link[arc]);
      split_.classes.push_back(class_id);
      for (size_t cost = 0; cost < arcs_.turn_costs.size(); ++cost) {
        if (!arcs_.turn_costs[cost].empty())
          split_.turn_costs[cost].push_back(arcs_.turn_costs[cost][arc]);
      }
    });
    split_.end_vertex();
  }

  const Arcs& arcs_;
  Span<Access> access_;
  std::array<std::vector<Depth>, 2> tagged_, depths_;  // of each access, and of each link
  std::vector<Depth> deepest_onward_;
  std::vector<State> states_;
  std::vector<uint32_t> first_state_;
  std::map<std::pair<uint32_t, Variant>, uint32_t> originals_;  // of the present node
  Arcs split_;
};

}  // namespace

Arcs compile_local_access(const Sections& source, Arcs arcs) {
  return Splitter(source, arcs).run();
}

}  // namespace byway
