"""What sets ferries apart: timetables that span several ways, and terminals."""

import numpy as np

from byway.importers.network import Reals
from byway.importers.osm.extract import Extract
from byway.importers.osm.streets import StreetMap


def voyage_lengths(streets: StreetMap, extract: Extract) -> Reals:
    """Of each way, the metres that its `duration` is for: its own, or its relation's."""
    own = np.bincount(streets.road_way, streets.roads.lengths, len(streets.way_ids))
    named = [way for ways, _ in extract.voyages.values() for way in ways]
    found = np.flatnonzero(np.isin(streets.way_ids, named))
    index = dict(zip(streets.way_ids[found].tolist(), found.tolist(), strict=True))
    is_ferry = np.array([passage.is_ferry for passage in streets.passages])
    along = is_ferry[np.frombuffer(extract.way_passages, np.uint32)]
    sails = along[::2] | along[1::2]
    lengths = own.copy()
    for ways, sharing in extract.voyages.values():
        all_ways = [index[way] for way in ways if way in index and sails[index[way]]]
        lengths[[index[way] for way in sharing]] = own[all_ways].sum()
    return np.asarray(lengths, np.float64)


def open_terminals(streets: StreetMap) -> None:
    """The local roads between a public ferry and the first public road serve through traffic."""
    passage, passages = streets.link_passage, streets.passages
    is_ferry = np.array([p.is_ferry and not p.rule.tier for p in passages])
    is_public = np.array([not p.is_ferry and not p.rule.tier for p in passages])
    is_public[0] = False
    ferries = np.flatnonzero(is_ferry[passage])
    seen = {*streets.end_node[np.append(ferries, ferries ^ 1)].tolist()}
    local: set[int] = set()
    pending = sorted(seen)
    while pending:
        links = [end ^ side for end in streets.ends[pending.pop()] for side in (0, 1)]
        if not is_public[passage[links]].any():
            links = [link for link in links if not passages[passage[link]].is_ferry]
            local.update(link for link in links if passage[link])
            pending += (onward := {*streets.end_node[links].tolist()} - seen)
            seen |= onward
    old, new = np.unique(passage[links := sorted(local)], return_inverse=True)
    passage[links] = len(passages) + new
    passages += [passages[i]._replace(rule=passages[i].rule._replace(tier=0)) for i in old.tolist()]
