"""What the turns of maps and of tables have in common."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from byway.importers.network import Indexes, Reals, Turns, offsets, runs

LinkPath: TypeAlias = tuple[int, ...]

_FURTHEST_RETREAT = 8


class LinksByKey:
    """Finds the links that have a key, such as the node that they leave."""

    def __init__(self, keys: Indexes, key_count: int) -> None:
        self._links = np.argsort(keys, kind="stable").astype(np.uint32)
        self._first = offsets(np.bincount(keys, minlength=key_count))

    def __getitem__(self, key: int) -> list[int]:
        links: list[int] = self._links[self._first[key] : self._first[key + 1]].tolist()
        return links

    def counts(self, keys: Indexes) -> Indexes:
        return self._first[keys + 1] - self._first[keys]

    def match(self, keys: Indexes) -> tuple[Indexes, Indexes]:
        """Each index into `keys` with each link that has its key."""
        counts = self.counts(keys)
        indexes = np.repeat(np.arange(len(keys), dtype=np.uint32), counts)
        return indexes, self._links[runs(self._first[keys], counts)]


def escapes(path: LinkPath, back_along: Callable[[int], Iterable[int]]) -> Iterator[LinkPath]:
    """The paths that would evade a turn rule by a U-turn along its path and then a second one."""

    def retreat(driven: LinkPath, link: int, limit: int) -> Iterator[LinkPath]:
        for back in back_along(path[link]):
            if limit == 0:  # to go back further counts too, or the rules would never end
                yield (*driven, back)
                continue
            yield (*driven, back, path[link])
            if link > 1:
                yield from retreat((*driven, back), link - 1, limit - 1)

    for size in range(2, len(path)):
        yield from retreat(path[:size], size - 1, _FURTHEST_RETREAT)


def turns_of_pairs(
    into: Indexes, out: Indexes, is_forbidden: NDArray[np.bool_], costs: dict[str, Reals]
) -> Turns:
    first = np.arange(0, 2 * len(into) + 1, 2, dtype=np.uint32)
    return Turns(first, np.column_stack([into, out]).reshape(-1), is_forbidden, costs)


def turns_of_paths(
    paths: Sequence[LinkPath], is_forbidden: NDArray[np.bool_], costs: Mapping[str, Reals]
) -> Turns:
    links = np.array([link for path in paths for link in path], np.uint32)
    return Turns(offsets(np.array([*map(len, paths)], np.uint32)), links, is_forbidden, {**costs})


def joined(parts: Sequence[Turns]) -> Turns:
    def costs(name: str) -> Reals:
        return np.concatenate([p.costs.get(name, np.zeros(len(p.is_forbidden))) for p in parts])

    names = {name for part in parts for name, values in part.costs.items() if values.any()}
    return Turns(
        first=offsets(np.concatenate([np.diff(part.first) for part in parts])),
        links=np.concatenate([part.links for part in parts]),
        is_forbidden=np.concatenate([part.is_forbidden for part in parts]),
        costs={name: costs(name) for name in names},
    )
