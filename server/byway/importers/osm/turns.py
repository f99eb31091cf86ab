"""Compiles turn rules into a plain directed graph, so that no solver need know of them.

A node becomes one vertex for each way of arriving that matters:

- Where only two segments meet, one for each direction of travel, so that nobody turns round there.
- A *state* for each beginning of a forbidden sequence, as in the Aho-Corasick automaton, and for
  each link into a barrier. A state has its own copies of the arcs that may follow it.

The ordinary vertices keep all their arcs, since a route may start in any direction.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from byway.importers.network import Indexes
from byway.importers.osm.segments import SegmentGraph
from byway.importers.osm.tags import Rule


@dataclass
class Arcs:
    tail: Indexes
    head: Indexes
    link: Indexes
    first_vertex: Indexes
    barriers: dict[int, Rule]
    """For the arcs that begin by passing a node with labels or limits: its rule."""


def compile_turns(
    roads: SegmentGraph,
    forbidden: set[tuple[int, ...]],
    node_rules: Mapping[int, Rule | None],
    turns_round_in_mid_street: bool,
) -> Arcs:
    is_mid_street = (np.diff(roads.first_end) == 2) & (not turns_round_in_mid_street)
    departure, arrival, ordinary_count = _ordinary_slots(roads, is_mid_street)

    prefixes = {sequence[:size] for sequence in forbidden for size in range(1, len(sequence))}
    states = sorted(prefixes | {(link,) for node in node_rules for link in roads.arriving(node)})
    count = ordinary_count.astype(np.uint32)
    state_slots = []
    for state in states:
        state_slots.append(int(count[node := roads.head(state[-1])]))
        count[node] += 1
    first_vertex = np.append(0, np.cumsum(count)).astype(np.uint32)
    vertex_of = {
        state: int(first_vertex[roads.head(state[-1])]) + slot
        for state, slot in zip(states, state_slots, strict=True)
    }

    link_head = _other_end(first_vertex[roads.end_node] + arrival)
    for state, vertex in vertex_of.items():
        if len(state) == 1:
            link_head[state[0]] = vertex
    links = np.flatnonzero(roads.link_passage).astype(np.uint32)
    copies: list[tuple[int, int, int]] = []
    barriers = {}
    for state, vertex in vertex_of.items():
        node = roads.head(state[-1])
        for link in roads.leaving(node):
            suffixes = [(*state[start:], link) for start in range(len(state))]
            is_back = link == state[-1] ^ 1
            if (is_back and is_mid_street[node]) or not forbidden.isdisjoint(suffixes):
                continue
            if node in node_rules and not is_back:
                if (rule := node_rules[node]) is None:
                    continue
                barriers[len(links) + len(copies)] = rule
            head = next((vertex_of[s] for s in suffixes if s in vertex_of), link_head[link])
            copies.append((vertex, head, link))

    tails, heads, copied = np.array(copies, dtype=np.uint32).reshape(-1, 3).T
    return Arcs(
        tail=np.append(first_vertex[roads.end_node[links]] + departure[links], tails),
        head=np.append(link_head[links], heads),
        link=np.append(links, copied),
        first_vertex=first_vertex,
        barriers=barriers,
    )


def _other_end(values: Indexes) -> Indexes:
    return values.reshape(-1, 2)[:, ::-1].reshape(-1)


def _ordinary_slots(
    roads: SegmentGraph, is_mid_street: NDArray[np.bool_]
) -> tuple[NDArray[np.uint8], NDArray[np.uint8], NDArray[np.uint8]]:
    """For each end, which of its node's vertices a link leaves from and arrives at; how many each
    node has."""
    first = roads.first_end[:-1][is_mid_street]
    one, other = roads.ends_by_node[first], roads.ends_by_node[first + 1]
    is_open = roads.link_passage > 0
    # In a one-way street, only one direction of travel needs a vertex.
    has_both = (is_open[one ^ 1] | is_open[other]) & (is_open[other ^ 1] | is_open[one])
    departure, arrival = np.zeros((2, len(is_open)), np.uint8)
    departure[one] = arrival[other] = has_both
    count = np.ones(len(is_mid_street), np.uint8)
    count[is_mid_street] += has_both
    return departure, arrival, count
