"""New York is that of [the clock](#the-clock), in seconds and metres. A new top speed is a random
one from 50 to 110 km/h, and a new factor one from 0.5 to 1.5. The rows run in order on one server.

The access table is for walkers, from random street points of Porto to 300 others, which stand in
for pharmacies. pandana gets Byway's junctions and times, looks no further than an hour for the
nearest, and is timed from finding the points on. Byway's time includes its round trip, and snapping
to a spot along a road.

Andorra has its own SRTM tile. There is none for Porto, so it gets Andorra's under other names.
"""

import math
import zipfile
from pathlib import Path

import numpy as np

import new_york
import portos
from byway.plugin import Graph
from byway_client import Planner
from figures import Figures
from harness import (
    BYWAY,
    SCRATCH,
    Client,
    build,
    data,
    in_turn,
    measured,
    require,
    run_peer,
    serving,
    timed,
)
from new_york import listed, random_ends, random_nodes
from suites.clock import slowed

TILE = "elevation/N42E001.hgt.zip"


def speeds(client: Client, figures: Figures) -> None:
    chance = np.random.default_rng(1)

    def routes(work: str, seed: int, top_speeds: list[float]) -> None:
        trips = zip(random_ends(len(top_speeds), seed), top_speeds, strict=True)
        queries = [{"route": ends, "speed": {"max_kmh": kmh}} for ends, kmh in trips]
        seconds, answers = client.time(queries)
        figures.time(work, seconds, new_york.one_dijkstra(), "Dijkstra")
        plain = client.time([query | {"solver": "dijkstra"} for query in queries[:3]])[1]
        require([a.lower_bound for a in answers[:3]] == [a.lower_bound for a in plain], work)

    for seed, (which, count) in enumerate((("a server's first", 200), ("the next", 500)), 1):
        work = f"`route` under a new top speed, {which} {count}"
        routes(work, seed, chance.uniform(50, 110, count).tolist())
    routes("`route` under one top speed, its first 2,000", 3, [73.0] * 2000)
    routes("`route` under that top speed, the next 5,000", 4, [73.0] * 5000)
    matrices = [
        {
            "matrix": listed(random_nodes(300, seed), random_nodes(300, 100 + seed)),
            "speed": {"factor": factor},
        }
        for seed, factor in enumerate(chance.uniform(0.5, 1.5, 10))
    ]
    seconds = client.time(matrices)[0]
    figures.time(
        "`matrix`, 300 x 300, under a new factor", seconds, new_york.one_dijkstra(), "Dijkstra"
    )


def access(figures: Figures) -> None:
    chance, places = np.random.default_rng(1), SCRATCH / "pharmacies.csv"
    shops = portos.random_points(1, chance, 300)
    np.savetxt(places, shops, "pharmacy,%.7f,%.7f", header="category,lat,lon", comments="")
    built = build("porto-foot", data(portos.PORTO), "--profile", "foot", "--places", places)
    graph = Graph(built.path)
    homes = portos.random_points(1, chance, 100_000) + chance.uniform(-1e-4, 1e-4, (100_000, 2))
    with serving(built) as client, Planner.connect(client.address) as planner:
        seconds, table = timed(lambda: planner.access(homes, "pharmacy", 3, 900))
    arrays, times = graph.arrays, graph.view().arc_costs()
    ends = arrays.vertex_node[np.array([arrays.tail, arrays.head])[:, np.isfinite(times)]]
    junctions, ends = np.unique(ends, return_inverse=True)
    order = np.argsort(times := times[np.isfinite(times)])
    (tails, heads), kept = np.unique(ends[:, order], axis=1, return_index=True)
    roads = {"tails": tails, "heads": heads, "times": times[order][kept]}
    np.savez(
        path := SCRATCH / "access.npz",
        nodes=arrays.points[junctions] / 1e7,
        homes=homes,
        shops=shops,
        **roads,
    )
    request = {"arrays": str(path), "seconds": 900, "furthest": 3600, "k": 3}
    theirs, nearest, count = run_peer("pandana_peer.py", "pandana", request)
    require(math.isclose(np.median(table[:, 0]), nearest, rel_tol=0.1), "the nearest pharmacy")
    require(math.isclose(table[:, 3].mean(), count, rel_tol=0.1), "the pharmacies within reach")
    work = f"`access` for 100,000 points: the 3 nearest of {len(shops)}, and how many in 15 minutes"
    figures.time(work, seconds, theirs, "pandana")


def heights(figures: Figures, name: str, tiles: list[Path]) -> None:
    source, paths = data(f"osm/{name}.osm.pbf"), [SCRATCH / f"{n}.byway" for n in ("hilly", "flat")]
    flags = [word for tile in tiles for word in ("--elevation", tile)]

    def building(*words: object) -> float:
        return measured(BYWAY, "build", "-q", source, "--profile", "bike", *words).seconds

    seconds = in_turn(3, lambda: building(*flags, "-o", paths[0]), lambda: building("-o", paths[1]))
    work = f"building {name.title()} for bicycles, with heights"
    figures.time(work, *seconds, "without")
    figures.size("its file", *(path.stat().st_size for path in paths), "without")


def run() -> list[str]:
    figures = Figures()
    with serving(slowed()) as client:
        speeds(client, figures)
    access(figures)
    heights(figures, "andorra", [data(TILE)])
    with zipfile.ZipFile(data(TILE)) as archive:
        for tile in (tiles := [SCRATCH / f"N{lat}W009.hgt" for lat in (40, 41)]):
            tile.write_bytes(archive.read(archive.namelist()[0]))
    heights(figures, "porto", tiles)
    return [str(figures)]
