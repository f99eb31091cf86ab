"""Speed tables: the share of their speed that edges keep at some times of the week."""

import numpy as np
from numpy.typing import NDArray

from byway.clock.spelling import normalize_hours
from byway.errors import FileError, unknown
from byway.importers.network import Ids, Indexes, InnerNodes, Network, Patterns, find_ids, offsets
from byway.importers.options import ImportOptions
from byway.importers.tables.table import Table, TableKind, one_of
from byway.importers.turns import LinksByKey
from byway_common.headers import COLUMNS

_NAMES = COLUMNS["speeds"]
_MAX_TIME_CONDITIONS = 100_000
_MAX_ENTRIES = 1 << 31
_ANY, _UNKNOWN = -1, -2

SPEEDS = TableKind(one_of(*_NAMES.values()), "edge,when,share")


class SpeedTable:
    """A row holds for the links that fit all that it names."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._edge, self._source, self._target, self._label = (
            table.take(role, _NAMES[role]) for role in ("edge", "source", "target", "label")
        )
        names_links = self._edge or self._source or self._label
        if not names_links or bool(self._source) != bool(self._target):
            raise table.lacking("it needs the column edge or label, or source and target")
        when, share = table.require("when", ["when"]), table.require("share", ["share"])
        values = table.numbers(share)
        table.refuse(share, (values < 0) | (values > 1), "is not from 0 to 1")
        self._shares, of_row = np.unique(values, return_inverse=True)
        texts, numbers = table.columns[when].distinct()
        if len(texts) > _MAX_TIME_CONDITIONS:
            raise table.error(f"it has over {_MAX_TIME_CONDITIONS:,} different values of when")
        strict = [normalize_hours(text) or "" for text in texts]
        time_conditions, tidy = np.unique(strict, return_inverse=True)
        cause = "is not in the syntax of opening hours, such as Mo-Fr 07:00-09:30"
        table.refuse(when, (time_conditions == "")[condition := tidy[numbers]], cause)
        self._time_conditions: list[str] = time_conditions.tolist()
        self._entries = condition.astype(np.uint64) << 32 | of_row.astype(np.uint64)

    def named_nodes(self) -> list[int]:
        """On a map these must be junctions, so that a row's segment is a link."""
        has = self._table.is_given(self._source)
        if not (self._source and self._target and has.any()):
            return []
        ids = np.unique(np.concatenate(self._table.rows(has).ids(self._source, self._target)))
        return [int(text) for text in map(str, ids.tolist()) if text.isdecimal() and len(text) < 19]

    def patterns(self, network: Network, options: ImportOptions) -> Patterns:
        if "time" not in (costs := network.costs):
            raise FileError(f"--speeds: it needs a cost called time, not {', '.join(costs)}")
        table = self._table
        labels, named = self._labels(network)
        columns = [
            self._indexes(self._edge, network.edge_ids),
            *(self._indexes(column, network.node_ids) for column in (self._source, self._target)),
            named,
        ]
        has_one_node = (columns[1] == _ANY) != (columns[2] == _ANY)
        table.refuse(self._target or "", has_one_node, "needs both nodes")
        is_empty = np.all([column == _ANY for column in columns], axis=0)
        table.refuse(self._edge or self._source or self._label or "", is_empty, "is empty")
        group = np.zeros(len(table), np.int64)
        for column in filter(np.ptp, columns):
            group = np.unique(group << 32 | column - _UNKNOWN, return_inverse=True)[1]
        rows = LinksByKey(group.astype(np.uint32), count := int(group.max()) + 1)
        examples = np.unique(group, return_index=True)[1]
        groups, links = _links_of(network, [column[examples] for column in columns], labels)
        if text := table.unmatched_note((np.bincount(groups, minlength=count) > 0)[group]):
            options.note(text)
        table.report(options)

        order = np.lexsort((groups, links))
        slowed, first = np.unique(links[order], return_index=True)
        listed, bounds = groups[order].tolist(), [*first.tolist(), len(order)]
        by_groups: dict[tuple[int, ...], int] = {}
        by_entries = {b"": 0}
        of_link, size = np.zeros(len(network.tail), np.uint32), 0
        for link, begin, end in zip(slowed.tolist(), bounds, bounds[1:], strict=False):
            if (key := tuple(listed[begin:end])) not in by_groups:
                entries = self._lowest(self._entries[rows.match(np.array(key, np.uint32))[1]])
                size += len(entries) // 8 * (entries not in by_entries)
                by_groups[key] = by_entries.setdefault(entries, len(by_entries))
            if size > _MAX_ENTRIES:
                raise table.error(f"its patterns have over {_MAX_ENTRIES:,} entries")
            of_link[link] = by_groups[key]
        sizes = np.array([len(entries) // 8 for entries in by_entries])
        joined = np.frombuffer(b"".join(by_entries), np.uint64)
        return Patterns(of_link, offsets(sizes), joined, self._time_conditions, self._shares)

    def _lowest(self, entries: NDArray[np.uint64]) -> bytes:
        """The entry with the lowest share for each time condition. A share of 1 is left out."""
        entries = np.sort(entries[self._shares[entries & 0xFFFFFFFF] < 1])
        return bytes(entries[np.unique(entries >> 32, return_index=True)[1]])

    def _indexes(self, column: str | None, known: Ids) -> NDArray[np.int64]:
        found = np.full(len(self._table), _ANY)
        if column and (has := self._table.is_given(column)).any():
            index, is_found = find_ids(known, self._table.rows(has).ids(column)[0], is_sorted=False)
            found[has] = np.where(is_found, index.astype(np.int64), _UNKNOWN)
        return found

    def _labels(self, network: Network) -> tuple[list[NDArray[np.bool_]], NDArray[np.int64]]:
        """For each label that is named, which links have it; and each row's."""
        if not self._label:
            return [], np.full(len(self._table), _ANY)
        texts, numbers = self._table.columns[self._label].distinct()
        rules, (classes, class_of_link) = network.rules, network.road_classes or ([], None)
        known = [*(rules.labels if rules else ()), *filter(None, classes)]
        masks = []
        for number, text in enumerate(texts):
            if rules and text in rules.labels:
                masks.append(rules.labels[text][rules.of_link])
            elif text and text in classes:
                masks.append(np.asarray(class_of_link == classes.index(text)))
            elif text:
                where = self._table.where(int((numbers == number).argmax()))
                raise FileError(f"{where}: {unknown('', 'label', text, known).cause}")
            else:
                masks.append(np.zeros(0, dtype=bool))
        return masks, np.where(np.array([*map(bool, texts)])[numbers], numbers, np.int64(_ANY))


def _links_of(
    network: Network, named: list[NDArray[np.int64]], masks: list[NDArray[np.bool_]]
) -> tuple[Indexes, Indexes]:
    """Each group of rows with each link that fits it."""
    ids, (edge, source, target, label) = network.edge_ids, named
    edge_of_link = network.first_edges()
    found: list[tuple[NDArray[np.integer], NDArray[np.integer]]] = []
    for keys, count, wanted, is_by_it in (
        (network.tail, len(network.node_ids), source, source >= 0),
        (edge_of_link, len(ids), edge, (edge >= 0) & (source == _ANY)),
    ):
        index, links = LinksByKey(keys, count).match(wanted[is_by_it].astype(np.uint32))
        found.append((np.flatnonzero(is_by_it)[index], links))
    for group in np.flatnonzero((edge == _ANY) & (source == _ANY)):
        labelled = np.flatnonzero(masks[label[group]])
        found.append((np.full(len(labelled), group), labelled))
    groups, links = (np.concatenate(side) for side in zip(*found, strict=True))

    fits = np.ones(len(links), dtype=bool)
    for wanted, held in ((edge, edge_of_link), (target, network.head)):
        fits &= (wanted[groups] == _ANY) | (wanted[groups] == held[links])
    for number in np.unique(label[label >= 0]):
        fits &= (label[groups] != number) | masks[number][links]
    if isinstance(network.shapes, InnerNodes):
        # Neighbours mean their own segment, and not a longer road between them.
        # Other nodes mean a road only if no second one joins them.
        shapes = network.shapes.of_link[links]
        roads = np.unique(np.column_stack([groups, shapes])[fits], axis=0)
        has_one_road = np.bincount(roads[:, 0], minlength=len(source)) == 1
        fits &= (shapes == 0) | (source[groups] < 0) | has_one_road[groups]
    return groups[fits].astype(np.uint32), links[fits].astype(np.uint32)
