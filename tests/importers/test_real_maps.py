"""Real files: each builds and routes, and routes on Heidelberg break none of its raw tags."""

import itertools
import random
import re

import numpy as np
import osmium
import pytest

from support import build, data

pytestmark = pytest.mark.slow

MAPS = ["andorra", "baltimore", "heidelberg", "helsinki", "malta", "monaco"]
FILES = [
    *({"content": f"osm/{name}.osm.pbf"} for name in MAPS),
    {"content": "osm/krems.osm.gz", "profile": "bike"},
    {"content": "osm/west-oakland.osm.bz2", "profile": "foot"},
    {"content": "formats/krems-highways.geojson.gz"},
    {"content": "formats/lowermanhattan.graphml.gz"},
    {"content": "formats/pgrouting-sample.csv"},
    {"content": "formats/gmns-lima-link.csv.gz", "nodes": "formats/gmns-lima-node.csv.gz"},
    {
        "content": "california/cal.cedge.gz",
        "nodes": "california/cal.cnode.gz",
        "places": "california/cal.poi.gz",
        "undirected": True,
    },
]


def node_ids(planner):
    file = planner.graph._file
    if file.has_section("node.ids.run"):
        first, count = file.section("node.ids.run").view(np.int64).tolist()
        return range(first, first + count)
    return file.section("node.ids.numbers").view(np.int64).tolist()


@pytest.mark.parametrize("given", FILES, ids=lambda given: given["content"])
def test_the_file_builds_and_routes(tmp_path, given):
    planner = build(tmp_path, **{k: data(v) if "/" in str(v) else v for k, v in given.items()})
    nodes = random.Random(1).sample(node_ids(planner), 15)
    costs = planner.matrix(nodes)
    assert costs == planner.matrix(nodes, solver="dijkstra")
    assert np.isfinite(costs).mean() > 0.4
    is_projected = "gmns" in given["content"] or "pgrouting" in given["content"]
    assert planner.graph.has_coordinates != is_projected


def test_routes_on_heidelberg_break_no_one_way_limit_or_turn_restriction(tmp_path):
    path = data("osm/heidelberg.osm.pbf")
    ways, heights, turns = {}, {}, []
    for item in osmium.FileProcessor(str(path)).with_filter(osmium.filter.EmptyTagFilter()):
        tags = dict(item.tags)
        if re.fullmatch(r"\d(\.\d+)?", tags.get("maxheight", "")):
            heights[item.type_str(), item.id] = float(tags["maxheight"])
        if item.is_way() and "highway" in tags:
            ways[item.id] = (tags, list(itertools.pairwise(node.ref for node in item.nodes)))
        if (
            item.is_relation()
            and "restriction" in tags
            and "motorcar" not in tags.get("except", "")
        ):
            members = {member.role + member.type: member.ref for member in item.members}
            turns.append((tags["restriction"], members))
    planner = build(tmp_path, path)
    nodes, chance = node_ids(planner), random.Random(2)
    routable = set(nodes)

    def usable_end(way):
        return [n for step in ways.get(way, (0, []))[1] for n in step if n in routable]

    # Trips that tempt: across each restricted turn and each low way, and some at random.
    tempting = [(m.get("fromw"), m.get("tow")) for _, m in turns] + [
        (w, w) for t, w in heights if t == "w"
    ]
    trips = [
        (usable_end(a)[i], usable_end(b)[j])
        for a, b in tempting
        if usable_end(a) and usable_end(b)
        for i in (0, -1)
        for j in (0, -1)
    ]
    trips += [chance.sample(nodes, 2) for _ in range(300)]
    turns = [
        (kind, m) for kind, m in turns if usable_end(m.get("fromw")) and usable_end(m.get("tow"))
    ]
    by_via = {}
    for kind, members in turns:
        by_via.setdefault((members["fromw"], members.get("vian")), []).append(
            (kind, members["tow"])
        )

    met = 0
    for start, end in trips:
        route = planner.route(start, end, vehicle={"height": 3.8}) or {}
        passed, edges = (
            [int(n) for n in route.get("nodes", [])],
            [int(e) for e in route.get("edges", [])],
        )
        for before, node, after in zip(passed, passed[1:], passed[2:], strict=False):
            assert heights.get(("n", node), 9) >= 3.8 or after == before  # it may turn round there
        for index, (way, step) in enumerate(zip(edges, itertools.pairwise(passed), strict=True)):
            tags, steps = ways[way]
            oneway = tags.get("oneway", "yes" if tags.get("junction") == "roundabout" else "no")
            assert (step in steps and oneway != "-1") or (step[::-1] in steps and oneway != "yes")
            assert heights.get(("w", way), 9) >= 3.8
            ends_there = step[1] in (steps[0][0], steps[-1][1]) and index + 1 < len(edges)
            for kind, target in by_via.get((way, step[1]), []) if ends_there else []:
                if step[1] in (ways[target][1][0][0], ways[target][1][-1][1]):
                    met += 1
                    assert (edges[index + 1] == target) == kind.startswith("only_"), (way, step)
        driven = [way for way, _ in itertools.groupby(edges)]
        banned = {
            (m["fromw"], m.get("viaw"), m["tow"]) for kind, m in turns if kind.startswith("no_")
        }
        assert banned.isdisjoint(zip(driven, driven[1:], driven[2:], strict=False))
    assert met > 500
