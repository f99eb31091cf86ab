"""Files that leave out or compress sections, and costs that have no stored hierarchy."""

import itertools
import random

import pytest

from building.test_graph_file import directory, with_fresh_checksums
from byway.building.town import town_map
from byway.errors import FileError
from byway_client import Planner
from support import Built, build, place, serving

NODES = random.Random(1).sample(range(1, 235), 70)
TRUCK = {"avoid": ["toll"], "vehicle": {"height": 3.8}}


@pytest.fixture(scope="module")
def towns(tmp_path_factory):
    options = {"stored": {"costs": ["time", "distance"]}, "usual": {}}
    options["compact"] = {"index": {"compact": True}}
    return {
        name: build(tmp_path_factory.mktemp(name), town_map(), name="town.osm", **own)
        for name, own in options.items()
    }


def test_each_form_is_smaller_than_the_last(towns):
    stored, usual, compact = (town.path.stat().st_size for town in towns.values())
    assert stored > usual > 3 * compact


def test_a_large_map_stores_a_hierarchy_for_each_cost(towns, tmp_path, monkeypatch):
    monkeypatch.setattr("byway.importers.osm.importer._MAX_NODES_ON_DEMAND", 100)
    large = build(tmp_path, town_map(), name="town.osm")
    assert large.path.stat().st_size == towns["stored"].path.stat().st_size


@pytest.mark.parametrize("form", ["stored", "usual", "compact"])
def test_every_form_agrees_with_dijkstra(towns, form):
    town = Built(towns[form].path)
    trip = {"start": place(1), "end": place(234)}
    errands = trip | {"stops": [{"category": "fuel"}, {"category": "atm"}]}
    for cost, restrictions in itertools.product(["time", "distance"], [TRUCK, {}]):
        fields = {"cost": cost, "restrictions": restrictions}
        for query, plain in (
            ({"route": trip}, "dijkstra"),
            ({"errands": errands}, "product-dijkstra"),
        ):
            ours, wanted = (town.ask(**query, **fields, solver=s) for s in ("", plain))
            assert ours["lower_bound"] == wanted["lower_bound"]
        assert town.matrix(NODES, **fields) == town.matrix(NODES, **fields, solver="dijkstra")


@pytest.mark.parametrize("form", ["stored", "usual"])
def test_a_second_total_counts_turns_and_follows_live_costs(towns, form):
    town = Built(towns[form].path)
    request = {"starts": {"nodes": NODES}, "ends": {"nodes": NODES}, "totals": ["time"]}

    def times():
        return town.ask(matrix=request, cost="distance")["table"]["totals"]["time"]["costs"]

    before = times()
    assert times() == before
    assert all(a >= b for a, b in zip(before, town.matrix(NODES), strict=True))
    route = town.route(NODES[0], NODES[1], cost="distance")
    assert before[1] == pytest.approx(route["totals"]["time"], rel=0.2)
    town.go_live("edge,speed\n" + "".join(f"{edge},1\n" for edge in range(1, 400)))
    assert times()[1] > 5 * before[1]


def test_many_preferences_earn_a_bound_and_stay_exact(grid):
    town, chance = Built(grid.path), random.Random(1)
    town.matrix(NODES, restrictions={"closed_edges": [1]})  # which builds the CCH topology
    before = town.graph._file.indexes_held_and_built()[1]
    for _ in range(400):
        ends, factor = chance.sample(range(3600), 2), chance.uniform(1.5, 4)
        ours, plain = (
            town.route(*ends, preferences={"toll": factor}, solver=s) for s in ("", "dijkstra")
        )
        assert ours["cost"] == plain["cost"]
    assert town.graph._file.indexes_held_and_built()[1] > before


def test_a_damaged_compressed_section_is_refused_even_unchecked(towns, tmp_path):
    content = bytearray(towns["compact"].path.read_bytes())
    entries = directory(content)
    name, _, offset, *_ = next(one for one in entries if one[0] == "arc.head.compressed")
    content[offset + 20] ^= 0xFF
    (path := tmp_path / "damaged.byway").write_bytes(with_fresh_checksums(content, entries))
    with pytest.raises(FileError, match=name):
        Planner.open(path, verify=False)


@pytest.mark.slow
def test_workers_serve_a_compact_file_and_describe_it_as_it_is(towns):
    path = towns["compact"].path
    with serving(path, "--workers", 2) as server, Planner.connect(server.address) as planner:
        assert planner.route(1, 234).cost == towns["stored"].route(1, 234)["cost"]
        assert planner.describe().graphs[0].file_bytes == path.stat().st_size
