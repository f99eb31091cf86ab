"""Each address of a map is retyped by a program: with the number before or after the street, in any
letter case, with or without accents, abbreviations, its postcode and its town; and one in ten has a
slip in the street's name: a letter swapped, left out or doubled. It is *right* if it is found
within 100 m of a house that has that address. It is *silently wrong* if it is found elsewhere, and
the answer shows no doubt. The table of 10,000 holds such addresses of Helsinki, and is timed as a
whole command, from its start.

Lanes are compared at the maneuvers of OSRM's routes between 2,000 pairs of street points of Rhine-
Neckar, wherever Byway's route passes the same junction by the same two roads, and also passes
OSRM's next maneuver. Each such turn counts once. They agree if they have the same arrows, and the
same of them are valid. OSRM also rules out lanes that do not suit the turn after it.
"""

import csv
import random
import subprocess
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import osmium

import osrm_maps
import portos
from byway.importers.network import metres_between, to_points
from byway.plugin import Graph
from byway_common.geometry import positions
from byway_common.headers import plain
from figures import Figures, table
from harness import BYWAY, SCRATCH, data, require, run_peer, serving, timed

ABBREVIATIONS = {"straße": "str.", "Straße": "Str.", "Street": "St", "Avenue": "Ave", "Road": "Rd."}
ABBREVIATIONS |= {"East ": "E ", "West ": "W. ", "North ": "N ", "South ": "S. ", "platz": "pl."}
ABBREVIATIONS |= {"Boulevard": "Blvd", "Drive": "Dr", "katu": "k."}
UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ß": "ss"})
KEYS = [f"addr:{part}" for part in ("street", "housenumber", "postcode", "city")]


def houses(source: Path) -> dict[tuple[str, ...], list[tuple[float, float]]]:
    found = defaultdict(list)
    objects = osmium.FileProcessor(str(source)).with_locations()
    for one in objects.with_filter(osmium.filter.KeyFilter("addr:housenumber")):
        nodes = [one] if one.is_node() else one.nodes if one.is_way() else []
        points = [(node.lat, node.lon) for node in nodes if node.location.valid()]
        if points and "addr:street" in one.tags:
            found[tuple(one.tags.get(key, "") for key in KEYS)].append(np.mean(points, axis=0))
    return found


def retyped(chance: random.Random, street: str, number: str, postcode: str, town: str) -> str:
    if chance.random() < 0.1 and len(street) > 6:
        at = chance.randrange(1, len(street) - 1)
        slips = street[at + 1] + street[at], street[at + 1], street[at] * 2 + street[at + 1]
        street = street[:at] + chance.choice(slips) + street[at + 2 :]
    for word, short in ABBREVIATIONS.items() if chance.random() < 0.5 else ():
        street = street.replace(word, short)
    line = chance.choice([f"{street} {number}", f"{number} {street}"])
    place = chance.choice(["", town, f"{postcode} {town}", f"{town} {postcode}"]).strip()
    text = line + chance.choice([", ", ", ", " "]) * bool(place) + place
    text = chance.choice([text, text, plain(text), text.translate(UMLAUTS)])
    return chance.choice([text, text, text.lower(), text.upper()])


def accuracy(name: str) -> list[object]:
    source, chance = data(f"osm/{name}.osm.pbf"), random.Random(1)
    known, outcomes = houses(source), Counter[str]()
    typed = [retyped(chance, *address) for address in known]
    with serving(portos.built(source)) as client:
        for address, text in zip(known, typed, strict=True):
            query = {"matrix": {"starts": {"addresses": [text]}, "ends": {}}}
            found = client.ask(query).addresses
            same = [p for other, own in known.items() if other[:2] == address[:2] for p in own]
            outcome = "refused"
            for one in found:
                point = to_points(np.array([one.point.lat]), np.array([one.point.lon]))
                is_right = metres_between(to_points(*np.transpose(same)), point).min() < 100
                is_silent = one.precision == "house" and not one.is_corrected
                outcome = "right" if is_right else "silent" if is_silent else "doubtful"
            outcomes[outcome] += 1
    shares = (outcomes[key] / len(typed) for key in ("right", "refused", "doubtful", "silent"))
    return [name.title(), f"{len(typed):,}", *(f"{share:.1%}" for share in shares)]


def many(figures: Figures) -> None:
    source, chance = data("osm/helsinki.osm.pbf"), random.Random(2)
    addresses = chance.choices([*houses(source)], k=10_000)
    with (typed := SCRATCH / "addresses.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["address"], *([retyped(chance, *a)] for a in addresses)])
    points = chance.choices([own[0] for own in houses(source).values()], k=10_000)
    np.savetxt(placed := SCRATCH / "points.csv", points, "%.6f", ",", header="lat,lon", comments="")

    def seconds(path: Path) -> float:
        words = ["access", portos.built(source).path, "--places", path, "--stop", "pharmacy"]
        command = [BYWAY, *words, "-o", SCRATCH / "found.csv"]
        took, ended = timed(lambda: subprocess.run(command, capture_output=True, check=False), 3)
        require(len((SCRATCH / "found.csv").read_text().splitlines()) == 10_001, str(ended.stderr))
        return took

    figures.time("`byway access` for 10,000 addresses", seconds(typed), seconds(placed), "points")


def lanes(figures: Figures) -> None:
    source, chance = data("transit/rnv.osm.pbf"), np.random.default_rng(1)
    trips = chance.choice(portos.street_points(source), (2000, 2)).tolist()
    request = {"map": str(osrm_maps.prepared(source)), "trips": trips}
    theirs = run_peer("osrm_lanes.py", "osrm-bindings", request)
    with serving(portos.build("rnv-car", source)) as client:
        wanted = {"steps": True, "intersections": True}
        answers = client.time({"route": portos.trip(*trip)} | wanted for trip in trips)[1]

    def is_same(at: Any, location: list[float], bearings: list[int]) -> bool:
        if abs(at.point.lon - location[0]) + abs(at.point.lat - location[1]) > 3e-6:
            return False
        ours = (at.bearings_degrees[end] for end in (at.coming, at.leaving))
        return all(abs((a - b + 180) % 360 - 180) < 25 for a, b in zip(ours, bearings, strict=True))

    agrees = {}
    for answer, maneuvers in zip(answers, theirs, strict=True):
        steps = [step for route in answer.routes for step in route.legs[0].steps]
        line = positions(answer.routes[0])[:, ::-1] if steps else np.zeros((1, 2))
        for location, bearings, listed, following in maneuvers:
            if np.abs(line - following).sum(axis=1).min() > 3e-6:
                continue
            for at in (at for step in steps for at in step.intersections):
                if is_same(at, location, bearings):
                    ours = [({*lane.indications} or {"none"}, lane.valid) for lane in at.lanes]
                    agrees[*location, *bearings] = ours == [({*a}, valid) for a, valid in listed]
    share = sum(agrees.values()) / len(agrees)
    figures.add(
        "turns whose lanes agree", f"{sum(agrees.values()):,}", f"of {len(agrees):,}", share
    )


def size(figures: Figures) -> None:
    built = portos.built(data(portos.PORTO))
    sizes = Graph(built.path)._file.section_sizes
    own = ("address.", "sign.lanes", "sign.keeps_left", "sign.mini_roundabouts")
    added = sum(count for name, count in sizes.items() if name.startswith(own))
    work = "the sections for addresses and lanes in Porto's file, whose map has 65 house numbers"
    figures.add(
        work, f"{added / 1e3:,.0f} kB", f"of {built.size / 1e6:,.0f} MB", added / built.size
    )


def run() -> list[str]:
    figures, header = (
        Figures(),
        ["map", "addresses", "right", "refused", "wrong, with a doubt", "silently wrong"],
    )
    rows = [*map(accuracy, ("heidelberg", "helsinki", "baltimore"))]
    for measure in (many, lanes, size):
        measure(figures)
    return [table(header, rows), str(figures)]
