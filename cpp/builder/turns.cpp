// Compiles turn rules into a plain directed graph, so that no search need know of them.
//
// A *link* is an edge, or a part of one, in one direction. A rule names two or more links in a row,
// and forbids them, adds costs to the last, or gives it another class. Each prefix of a rule is
// a state, as in the automaton of Aho and Corasick, and becomes a vertex with its own copies of the
// links that may follow. A node's first vertex is that of no state: routes start there.
#include <map>

#include "builder/arcs.hpp"
#include "graph/graph.hpp"

namespace byway {
namespace {

class Automaton {
 public:
  struct State {
    uint32_t link, depth;
    uint32_t first_rule, last_rule;  // in `sorted_`: the longer rules with this prefix
    uint32_t failure_link;           // the longest state that this one ends with
  };

  Automaton(const Sections& source, size_t link_count)
      : first_(source.get<uint32_t>("source.turn.first")),
        links_(source.get<uint32_t>("source.turn.links")) {
    if (first_.empty()) return;
    source.require_offsets(first_, links_.size(), "source.turn.first");
    source.require_below(links_, link_count, "source.turn.links");
    std::vector<uint32_t> beginnings;
    for (uint32_t rule = 0; rule < rule_count(); ++rule) {
      source.require(links_of(rule).size() > 1, "source.turn.first", "has too short a rule");
      beginnings.push_back(links_of(rule)[0]);
    }
    Groups by_link(beginnings, link_count);
    sorted_ = std::move(by_link.order);
    state_after_.assign(link_count, kNone);
    for (uint32_t link = 0; link < link_count; ++link) {
      const uint32_t first = by_link.first[link], last = by_link.first[link + 1];
      if (first == last) continue;
      std::stable_sort(sorted_.begin() + first, sorted_.begin() + last, [&](auto a, auto b) {
        return std::ranges::lexicographical_compare(links_of(a), links_of(b));
      });
      state_after_[link] = uint32_t(states.size());
      states.push_back({link, 1, first, last, kNone});
    }
    for (uint32_t state = 0; state < states.size(); ++state) add_children(state);
  }

  size_t rule_count() const { return first_.empty() ? 0 : first_.size() - 1; }

  // kNone is no state.
  uint32_t next(uint32_t state, uint32_t link) const {
    for (; state != kNone; state = states[state].failure_link) {
      const auto child = children_.find({state, link});
      if (child != children_.end()) return child->second;
    }
    return state_after_.empty() ? kNone : state_after_[link];
  }

  // Calls visit(rule) for each rule that the link completes.
  void for_each_rule(uint32_t state, uint32_t link, auto&& visit) const {
    for (; state != kNone; state = states[state].failure_link) {
      const State& here = states[state];
      const Span<uint32_t> rules(&sorted_[here.first_rule], here.last_rule - here.first_rule);
      const auto next_link = [&](uint32_t rule) { return links_of(rule)[here.depth]; };
      for (const uint32_t rule : std::ranges::equal_range(rules, link, {}, next_link)) {
        if (links_of(rule).size() == here.depth + 1) visit(rule);
      }
    }
  }

  std::vector<State> states;

 private:
  Span<uint32_t> links_of(uint32_t rule) const {
    return links_.subspan(first_[rule], first_[rule + 1] - first_[rule]);
  }

  void add_children(uint32_t parent) {
    const State here = states[parent];
    for (uint32_t at = here.first_rule; at < here.last_rule; ++at) {
      const auto links = links_of(sorted_[at]);
      if (links.size() == here.depth + 1) continue;
      const uint32_t link = links[here.depth];
      if (children_.try_emplace({parent, link}, uint32_t(states.size())).second)
        states.push_back({link, here.depth + 1, at, at, next(here.failure_link, link)});
      ++states.back().last_rule;
    }
  }

  Span<uint32_t> first_, links_;
  std::vector<uint32_t> sorted_, state_after_;
  std::map<std::pair<uint32_t, uint32_t>, uint32_t> children_;
};

class TurnCompiler {
 public:
  TurnCompiler(const Sections& source, Span<uint32_t> tails, size_t node_count, size_t cost_count)
      : heads_(source.get<uint32_t>("source.head", tails.size())),
        node_bends_(source.get_optional<uint32_t>("node.bend", node_count)),
        link_classes_(source.get_optional<ClassId>("source.class", tails.size())),
        leaving_(tails, node_count),
        automaton_(source, tails.size()),
        is_forbidden_(source.get<uint8_t>("source.turn.forbidden", automaton_.rule_count())),
        rule_classes_(source.get_optional<ClassId>("source.turn.class", automaton_.rule_count())) {
    source.require_below(heads_, node_count, "source.head");
    const auto ends_inside = [&](Span<uint32_t> ends) {
      return std::ranges::any_of(ends, [&](uint32_t node) { return is_inner(node); });
    };
    source.require(!ends_inside(tails) && !ends_inside(heads_), "node.bend", "names a junction");
    for (size_t cost = 0; cost < cost_count; ++cost) {
      rule_costs_.push_back(source.get_optional<double>("source.turn.cost." + std::to_string(cost),
                                                        automaton_.rule_count()));
    }
  }

  Arcs run() {
    const size_t node_count = leaving_.first.size() - 1;
    std::vector<uint32_t> state_nodes;
    size_t max_arcs = heads_.size();
    for (const auto& state : automaton_.states) {
      state_nodes.push_back(heads_[state.link]);
      max_arcs += leaving_.of(state_nodes.back()).size();
    }
    require_room(node_count + state_nodes.size(), max_arcs);
    const Groups states(state_nodes, node_count);
    state_vertices_.resize(state_nodes.size());

    for (uint32_t node = 0; node < node_count; ++node) {
      uint32_t vertex = arcs_.first_vertex.back() + !is_inner(node);
      for (const uint32_t state : states.of(node)) state_vertices_[state] = vertex++;
      arcs_.first_vertex.push_back(vertex);
    }
    arcs_.reserve(max_arcs, !link_classes_.empty(), rule_costs_);
    for (uint32_t node = 0; node < node_count; ++node) {
      if (is_inner(node)) continue;
      const auto originals = uint32_t(arcs_.head.size());
      add_vertex(node, kNone, originals);
      for (const uint32_t state : states.of(node)) add_vertex(node, state, originals);
    }
    return std::move(arcs_);
  }

 private:
  bool is_inner(uint32_t node) const { return !node_bends_.empty() && node_bends_[node]; }

  void add_vertex(uint32_t node, uint32_t state, uint32_t original) {
    for (const uint32_t link : leaving_.of(node)) add_arc(state, link, original++);
    arcs_.end_vertex();
  }

  void add_arc(uint32_t state, uint32_t link, uint32_t original) {
    rules_.clear();
    automaton_.for_each_rule(state, link, [&](uint32_t rule) { rules_.push_back(rule); });
    if (std::ranges::any_of(rules_, [&](uint32_t rule) { return is_forbidden_[rule]; })) return;
    const uint32_t next = automaton_.next(state, link);
    arcs_.original.push_back(uint32_t(arcs_.head.size()) - original);
    arcs_.head.push_back(next == kNone ? arcs_.first_vertex[heads_[link]] : state_vertices_[next]);
    arcs_.link.push_back(link);
    for (size_t cost = 0; cost < rule_costs_.size(); ++cost) {
      if (rule_costs_[cost].empty()) continue;
      double& sum = arcs_.turn_costs[cost].emplace_back();
      for (const uint32_t rule : rules_) sum += rule_costs_[cost][rule];
    }
    if (link_classes_.empty()) return;
    ClassId& class_id = arcs_.classes.emplace_back(link_classes_[link]);
    // The longest rule has the last word.
    for (const uint32_t rule : rules_ | std::views::reverse) {
      if (!rule_classes_.empty() && rule_classes_[rule] != link_classes_[link])
        class_id = rule_classes_[rule];
    }
  }

  Span<uint32_t> heads_, node_bends_;
  Span<ClassId> link_classes_;
  Groups leaving_;
  Automaton automaton_;
  Span<uint8_t> is_forbidden_;
  Span<ClassId> rule_classes_;
  std::vector<Span<double>> rule_costs_;
  std::vector<uint32_t> state_vertices_, rules_;
  Arcs arcs_;
};

}  // namespace

void require_room(size_t vertices, size_t arcs) {
  if (vertices <= kMaxVertices && arcs <= kMaxArcs) return;
  throw FileError("a graph holds at most " + std::to_string(kMaxVertices) + " vertices and " +
                  std::to_string(kMaxArcs) + " arcs");
}

Arcs compile_turns(const Sections& source, size_t node_count, size_t cost_count) {
  const auto tails = source.get<uint32_t>("source.tail");
  require_room(node_count, tails.size());
  source.require_below(tails, node_count, "source.tail");
  return TurnCompiler(source, tails, node_count, cost_count).run();
}

}  // namespace byway
