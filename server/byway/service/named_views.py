"""The views that `--view` names. They are made once, and every worker maps the same copy."""

import os
import tempfile
from collections.abc import Sequence
from pathlib import Path

from byway import _native
from byway.errors import FileError, InvalidQueryError
from byway.graph import Graph
from byway.snapshots import Snapshot, restore_temporary_folder, take_snapshot
from byway.v1.query_pb2 import Restrictions


def make_views(graphs: Sequence[Graph], named: Sequence[Restrictions]) -> list[Snapshot]:
    """One for each graph, with every cost under those restrictions that it knows."""
    views: list[list[_native.View]] = [[] for _ in graphs]
    for restrictions in named:
        faults = []
        for graph, own in zip(graphs, views, strict=True):
            try:
                own += [graph.view(cost, restrictions) for cost in graph.costs]
            except InvalidQueryError as error:
                faults.append(error.cause)
        if len(faults) == len(graphs):
            raise FileError(f"--view: {faults[0]}")
    snapshots = []
    try:
        restore_temporary_folder()
        with tempfile.TemporaryDirectory(prefix="byway-") as folder:
            for own in views if named else ():
                _native.write_views(own, os.fsencode(path := Path(folder, "views")))
                snapshots.append(take_snapshot(path))
    except OSError as error:
        raise FileError(f"the temporary folder cannot be used: {error}") from None
    return snapshots


def adopt_views(graphs: Sequence[Graph], snapshots: Sequence[Snapshot]) -> None:
    for graph, snapshot in zip(graphs, snapshots, strict=False):
        _native.adopt_views(graph._file, snapshot.copy.fileno())
