"""A network as the sections that `byway-build` reads. See docs/file-format.md."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from byway.importers.network import (
    NO_INDEX,
    TEXT,
    Ids,
    Indexes,
    InnerNodes,
    Network,
    Places,
    Reals,
    Rules,
    Schedule,
    offsets,
)
from byway.importers.units import unit_of

Section: TypeAlias = tuple[str, NDArray[Any]]
Schedules: TypeAlias = tuple[Schedule[int], ...]


def to_sections(network: Network) -> dict[str, NDArray[np.uint8]]:
    return {
        name: np.ascontiguousarray(array).reshape(-1).view(np.uint8)
        for name, array in _network(network)
    }


def _network(network: Network) -> Iterator[Section]:
    yield from _ids("node.ids", network.node_ids)
    yield from _ids("edge.ids", network.edge_ids)
    for name in ("tail", "head", "edge"):
        yield f"source.{name}", np.asarray(getattr(network, name), np.uint32)
    yield from _strings("cost.names", network.costs)
    if any(units := [network.units.get(name) or unit_of(name) for name in network.costs]):
        yield from _strings("cost.units", units)
    turns = network.turns if network.turns and len(network.turns.links) else None
    for index, (name, values) in enumerate(network.costs.items()):
        yield f"source.cost.{index}", np.asarray(values, np.float64)
        if name in network.minor_costs:
            yield f"cost.{index}.is_minor", np.ones(1, np.uint8)
        if network.relief and name in network.relief.by_slope:
            yield f"cost.{index}.by_slope", network.relief.by_slope[name].astype(np.float32)
        if name in network.shared_costs:
            yield f"source.cost.{index}.is_shared", np.ones(1, np.uint8)
        if turns and name in turns.costs:
            yield f"source.turn.cost.{index}", turns.costs[name]
    patterns = network.patterns
    time_conditions = {t: i for i, t in enumerate(patterns.time_conditions if patterns else ())}
    if patterns and len(patterns.entries):
        yield "source.pattern", patterns.of_link
        yield "pattern.first", patterns.first
        yield "pattern.when", (patterns.entries >> 32).astype(np.uint32)
        yield "pattern.share", patterns.entries.astype(np.uint32)
        yield "pattern.shares", patterns.shares
    if network.rules and (network.rules.labels or network.rules.limits):
        yield from _classes(network.rules, turns.rules if turns else None, time_conditions)
        for what, metres in network.snap_penalties.items():
            if metres:
                penalties = [metres.get(label, 0) for label in network.rules.labels]
                yield f"snap.{what}", np.array(penalties, np.uint8)
    if time_conditions:
        yield from _strings("when.texts", time_conditions)
    if network.map_date:
        yield from _strings("map.date", [network.map_date])
    if network.timezone:
        yield from _strings("clock.zone", [network.timezone])
    if network.traveller:
        yield from _strings("profile.traveller", network.traveller)
    if turns:
        yield "source.turn.first", turns.first
        yield "source.turn.links", turns.links
        yield "source.turn.forbidden", turns.is_forbidden
    yield from _geometry(network)
    yield from _names(network)
    for name, held in network.transit.items():
        if isinstance(held, np.ndarray):
            yield f"transit.{name}", held
        else:
            yield from _strings(f"transit.{name}", held)
    if any(places.tags for places in network.places):
        yield from _places(network.places)


def _geometry(network: Network) -> Iterator[Section]:
    if network.points is not None:
        yield "node.points", network.points
    if backdrop := network.backdrop:
        yield "backdrop.kinds", backdrop.kinds
        yield "backdrop.first", np.cumsum([0, *map(len, backdrop.shapes)], dtype=np.uint64)
        yield "backdrop.shapes", np.frombuffer(b"".join(backdrop.shapes), np.uint8)
    if relief := network.relief:
        yield "source.relief", relief.of_link
        yield "relief.first", relief.first
        yield "relief.heights", relief.heights.astype(np.float32)
        yield "relief.metres", relief.metres.astype(np.float32)
    if isinstance(shapes := network.shapes, InnerNodes):
        yield "source.shape", shapes.of_link
        for name in ("first", "nodes", "fractions", "ends"):
            yield f"shape.{name}", getattr(shapes, name)
    elif shapes:
        yield "edge.shape", shapes.of_edge
        yield "shape.first", shapes.first
        yield "shape.points", shapes.points


def _names(network: Network) -> Iterator[Section]:
    if network.streets is not None:
        names, street = np.unique(network.streets, return_inverse=True)
        yield from _strings("street.names", names.tolist())
        yield "edge.street", street.astype(np.uint32)
    if signs := network.signs:
        yield "source.sign", signs.of_link
        yield "sign.kinds", signs.kinds
        yield "sign.closed_exits", signs.closed_exits
        yield "sign.max_speeds", np.array(signs.max_speeds, np.float32)
        yield "sign.keeps_left", np.array(signs.keeps_left, np.uint8)
        yield "sign.mini_roundabouts", signs.mini_roundabouts
        for name in ("refs", "destinations", "road_classes", "surfaces", "lanes"):
            yield from _strings(f"sign.{name}", getattr(signs, name))
    if houses := network.houses:
        yield from _strings("address.streets", houses.streets)
        yield from _strings("address.texts", houses.texts)
        yield "address.first", houses.first
        yield "address.houses", houses.rows
    if network.towns:
        ranks, titles, points = zip(*network.towns, strict=True)
        yield from _strings("town.names", titles)
        yield "town.points", np.array(points, np.int32)
        yield "town.ranks", np.array(ranks, np.uint8)


def _strings(name: str, strings: Iterable[str]) -> Iterator[Section]:
    encoded = [string.encode(errors="replace") for string in strings]
    yield f"{name}.first", np.cumsum([0, *map(len, encoded)], dtype=np.uint64)
    yield f"{name}.text", np.frombuffer(b"".join(encoded), np.uint8)


def _ids(name: str, ids: Ids) -> Iterator[Section]:
    if ids.dtype == TEXT:
        yield from _strings(name, ids.tolist())
    elif (np.diff(ids) == 1).all() and ids[0] <= ids[-1]:
        yield f"{name}.run", np.array([ids[0], len(ids)], np.int64)
    else:
        yield f"{name}.numbers", np.asarray(ids, np.int64)


def _schedules(
    of_classes: Sequence[Schedules], class_of: Indexes, time_conditions: dict[str, int]
) -> Iterator[Section]:
    """It adds to `time_conditions`."""
    rows, numbers, states = [], list[int](), list[tuple[float, int]]()
    for texts, own_states, is_gate in itertools.chain(*of_classes):
        rows.append([len(numbers), len(texts), len(states), is_gate])
        numbers += [time_conditions.setdefault(text, len(time_conditions)) for text in texts]
        states += [(share, class_of[rule]) for rule, share in own_states]
    yield "class.first_schedule", offsets(np.array([*map(len, of_classes)]))
    yield "schedule.rows", np.array(rows, np.uint32)
    yield "schedule.whens", np.array(numbers, np.uint32)
    yield "schedule.states", np.array(states, "f4,u4")


def _classes(
    rules: Rules, of_turn: Indexes | None, time_conditions: dict[str, int]
) -> Iterator[Section]:
    """Number the distinct combinations of labels and limits; class 0 has none."""
    yield from _strings("label.names", rules.labels)
    yield from _strings("limit.names", rules.limits)
    holders = {"source.class": rules.of_link, "source.turn.class": of_turn}
    held = {name: rule for name, rule in holders.items() if rule is not None}
    used = _union(*held.values())
    access = None
    if rules.access is not None:
        local, tiers = rules.access[used].T
        if tiers.any() or (local != used).any():
            access = np.column_stack([used, local, tiers]).astype(np.uint32)
        used = _union(used, local)
    timed = [rule for rule in used.tolist() if rule in rules.schedules] if rules.schedules else []
    states = [state for rule in timed for one in rules.schedules[rule] for state, _ in one.states]
    used = _union(used, np.array(states, int))
    words, limit_values = _words(rules, used)
    yield from ((f"limit.{index}.values", values) for index, values in enumerate(limit_values))

    # Classes with the same words differ if their schedules do.
    timings: dict[tuple[Schedules, bool], int] = {((), False): 0}
    timing = np.zeros(words.shape[1], np.uint32)
    for rule in timed:
        key = rules.schedules[rule], rule in rules.dormant
        timing[1 + np.searchsorted(used, rule)] = timings.setdefault(key, len(timings))
    examples, classes = _distinct_columns([timing, *words] if timed else [*words])
    yield "class.words", words[:, examples].T
    number = np.zeros(used[-1] + 1, np.uint32)
    number[used] = classes[1:]
    if timed:
        listed = [*timings]
        schedules, is_dormant = zip(*(listed[index] for index in timing[examples]), strict=True)
        yield from _schedules(schedules, number, time_conditions)
        yield "class.dormant", np.array(is_dormant)
    if access is not None:
        # Links then name a row of this table, and the builder chooses between its two classes.
        yield "source.access", np.column_stack([number[access[:, :2]], access[:, 2]])
        number[access[:, 0]] = np.arange(len(access))
    if access is not None or len(examples) > 1:
        yield from ((name, number[rule]) for name, rule in held.items())


def _union(*numbers: NDArray[np.integer]) -> NDArray[np.intp]:
    """Sorted. For numbers as dense as these, `np.union1d` is far slower."""
    return np.flatnonzero(np.bincount(np.concatenate(numbers)))


def _words(rules: Rules, used: NDArray[np.intp]) -> tuple[Indexes, list[Reals]]:
    """A column for class 0, then one for each combination; and each limit's values, falling.

    A column has a bit for each label, and then the rank of each limit among its values.
    """
    label_words = (len(rules.labels) + 31) // 32
    words = np.zeros((label_words + len(rules.limits), 1 + len(used)), np.uint32)
    for index, has_label in enumerate(rules.labels.values()):
        words[index // 32, 1:] |= has_label[used].astype(np.uint32) << index % 32
    limit_values = []
    for row, limits in enumerate(rules.limits.values(), label_words):
        of_column = np.append(-np.inf, -limits[used])
        words[row] = np.searchsorted(negated := np.unique(of_column), of_column)
        limit_values.append(-negated[1:])
    return words, limit_values


def _distinct_columns(rows: Sequence[Indexes]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """One of each, and the number of every column. Its `return_inverse` makes `np.unique` slow."""
    numbers = np.zeros(len(rows[0]), np.intp)
    for row in rows:
        pairs = numbers.astype(np.uint64) << 32 | row
        numbers = np.searchsorted(np.unique(pairs), pairs)
    examples = np.empty(numbers.max() + 1, np.intp)
    examples[numbers] = np.arange(len(numbers))
    return examples, numbers


def _places(lists: Sequence[Places]) -> Iterator[Section]:
    categories = np.concatenate([places.categories for places in lists])
    order = np.argsort(categories, kind="stable")
    yield from _strings("category.names", sizes := Counter(categories[order].tolist()))
    yield "category.first", offsets(np.array([*sizes.values()]))
    for name in ("ids", "names", "tags"):
        texts = [text for places in lists for text in getattr(places, name)]
        yield from _strings(f"place.{name}", [texts[index] for index in order])
    sites = np.tile(np.array([NO_INDEX, NO_INDEX, 0, 0], np.uint32), (len(order), 1))
    sites[:, 0] = np.concatenate([places.nodes for places in lists])[order]
    yield "place.sites", sites
    yield "place.points", np.concatenate([places.points for places in lists])[order]
    reaches = [np.full(len(places.ids), places.reach, np.float32) for places in lists]
    yield "place.reach", np.concatenate(reaches)[order]
