"""An OpenStreetMap file as a network."""

from pathlib import Path

import numpy as np

from byway.errors import FileError
from byway.importers.elevation.rasters import cell_metres
from byway.importers.network import TEXT, Indexes, Network, Reals, Rules, Schedule
from byway.importers.options import ImportOptions
from byway.importers.osm.driving_side import keeps_left
from byway.importers.osm.extract import Extract
from byway.importers.osm.ferries import open_terminals, voyage_lengths
from byway.importers.osm.hills import Hills
from byway.importers.osm.profile import Profile, load_profile
from byway.importers.osm.restrictions import restricted_sequences
from byway.importers.osm.rules import SOMETIMES_CLOSED, Passage, Rule
from byway.importers.osm.signs import signs_of
from byway.importers.osm.streets import StreetMap
from byway.importers.osm.tags import STILL_OPEN, TagReader
from byway.importers.osm.turns import MapTurns
from byway.travellers import traveller_of_profile

_COSTS = ("time", "distance")
# A hierarchy that is built on demand takes each worker about 250 bytes a node.
_MAX_NODES_ON_DEMAND = 3_000_000


def read_osm(
    path: Path, changes: list[Path], options: ImportOptions, junctions: list[int]
) -> Network:
    if options.undirected:
        raise FileError("--undirected: on a map, the profile decides which roads are one-way")
    known = [*_COSTS, *["ascent"] * bool(options.elevation)]
    if unknown := [name for name in options.costs if name not in known]:
        cause = "it has time and distance, and with --elevation ascent"
        raise FileError(f"--cost: a map has no cost {unknown[0]!r}; {cause}")
    profile_name = options.profile or "car"
    reader = TagReader(profile := load_profile(profile_name))
    traveller = traveller_of_profile(profile.vehicle, profile.street_speed)
    if options.elevation:
        cell_metres(options.elevation)  # so that a bad raster is refused before the map is read
    extract = Extract(path, changes, reader, options)
    extract.progress(f"finding the junctions of {len(extract.way_ids):,} roads")
    streets = StreetMap(extract, junctions, closed=Passage(reader.free, 1))
    if not len(streets.way_ids):
        raise FileError(f"{path}: it has no roads for the profile {profile_name}")
    if not len(streets.node_ids):
        raise FileError(f"{path}: its roads lack their nodes; from Overpass, ask for `out geom`")
    hills = None
    if options.elevation:
        extract.progress("reading the heights")
        if count := (hills := Hills(streets, options)).limit_slopes(profile):
            steep = f"{count:,} roads are steeper than {profile.steepest:g}%"
            options.inform(f"{path}: by their heights, {steep}, and are closed")
        if not streets.link_passage.any():
            raise FileError(f"{path}: all its roads are too steep for the profile {profile_name}")
    restricted, broken = restricted_sequences(extract, streets, reader)

    if streets.missing_count:
        options.note(f"{path}: {streets.missing_count} nodes are missing; roads are cut there")
    if broken:
        options.note(
            f"{path}: {len(broken)} broken turn restrictions skipped, such as relation {broken[0]}"
        )
    if count := reader.unreadable.pop(STILL_OPEN, 0):
        options.note(
            f"{profile_name}: {count} ways fit `closed`, but their access tags open them, such as "
            f"{reader.examples[STILL_OPEN]}; to close them all, list the tag under `keeps_off`"
        )
    for key, count in reader.unreadable.most_common():
        options.note(f"{path}: {count} unreadable values of {key}, such as {reader.examples[key]}")

    open_terminals(streets)
    is_left = keeps_left(streets, profile.driving_side)
    if is_left.mean() >= 0.01:
        options.inform(f"{path}: traffic keeps left on {is_left.mean():.0%} of the roads")
    extract.progress(f"timing the turns between {len(streets.road_way):,} pieces of road")
    map_turns = MapTurns(streets, extract, profile, is_left)
    turns, rules = map_turns.all(restricted), map_turns.rules
    del map_turns
    # Closed links are left out, and the rest numbered anew.
    links = np.flatnonzero(streets.link_passage).astype(np.uint32)
    turns.links = (np.cumsum(streets.link_passage > 0, dtype=np.uint32) - 1)[turns.links]

    seconds = _seconds(streets, extract) * (hills.time_factors(traveller) if hills else 1)
    costs = {
        "time": np.round(seconds, 3),
        "distance": np.repeat(np.round(streets.roads.lengths, 2), 2),
    }
    del seconds
    names = [*(options.costs or _COSTS)]
    if hills:
        costs["ascent"] = hills.ascent()
        names += ["ascent"] * ("ascent" not in names)
    highways = profile.speeds.values.get("highway", ())
    classes = [*dict.fromkeys([*highways, *(p.highway for p in streets.passages)])]
    class_of = np.array([classes.index(p.highway) for p in streets.passages], np.uint32)
    stores_all = options.costs or len(streets.node_ids) > _MAX_NODES_ON_DEMAND
    return Network(
        node_ids=streets.node_ids,
        edge_ids=streets.way_ids,
        tail=streets.end_node[links],
        head=streets.end_node[links ^ 1],
        edge=streets.road_way[links >> 1],
        costs={name: costs[name][links] for name in names},
        rules=_rules(streets.link_passage[links], rules, profile),
        minor_costs={"ascent"} - {*options.costs} if stores_all else {"distance", "ascent"},
        map_date=extract.date,
        units={"time": "s", "distance": "m", "ascent": "m"},
        traveller=traveller,
        relief=hills.relief(links, traveller) if hills else None,
        turns=turns,
        points=streets.points,
        streets=np.array(extract.streets, dtype=TEXT),
        shapes=streets.roads.inner_nodes(links >> 1),
        places=[extract.places.listed()],
        snap_penalties={"points": profile.shunned_by_points, "places": profile.shunned_by_places},
        signs=signs_of(streets, extract, reader, links, is_left),
        towns=extract.places.towns(),
        backdrop=extract.backdrop,
        houses=extract.places.houses.listed(),
        road_classes=(classes, class_of[streets.link_passage[links]]),
    )


def _seconds(streets: StreetMap, extract: Extract) -> Reals:
    """Of each link, on level ground."""
    passage, metres = streets.link_passage.reshape(-1, 2), streets.roads.lengths
    seconds = np.array([3.6 / p.speed for p in streets.passages])[passage]
    seconds *= metres[:, None]
    durations = np.array([p.seconds for p in streets.passages])
    if len(timed := np.flatnonzero((durations > 0)[passage].any(axis=1))):
        whole = voyage_lengths(streets, extract)[streets.road_way[timed]]
        share = metres[timed] / np.maximum(whole, 1e-9)
        seconds[timed] = durations[passage[timed]] * share[:, None]
    return np.asarray(seconds.reshape(-1))


def _rules(of_link: Indexes, rules: list[Rule], profile: Profile) -> Rules:
    labels = dict.fromkeys([*profile.labels, "ferry", "destination_only", SOMETIMES_CLOSED])
    exceptions = dict.fromkeys(rule.local for rule in rules if rule.local)
    for rule in [*rules, *exceptions]:
        exceptions.update((state, None) for one in rule.schedules for state, _ in one.states)
    numbers = {rule: number for number, rule in enumerate(exceptions, len(rules))}
    rules = [*rules, *exceptions]
    limits = np.array([rule.limits for rule in rules]).T

    def numbered(schedule: Schedule[Rule]) -> Schedule[int]:
        states = tuple((numbers[state], share) for state, share in schedule.states)
        return Schedule(schedule.time_conditions, states, schedule.is_gate)

    return Rules(
        of_link,
        {label: np.array([label in rule.labels for rule in rules]) for label in labels},
        dict(zip(profile.limits, limits, strict=True)),
        np.array([(numbers[r.local] if r.local else i, r.tier) for i, r in enumerate(rules)]),
        {i: tuple(map(numbered, r.schedules)) for i, r in enumerate(rules) if r.schedules},
        {number for number, rule in enumerate(rules) if rule.is_dormant},
    )
