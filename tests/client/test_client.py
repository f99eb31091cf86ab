"""The Python interface: alike for a file and a server, blocking and async."""

import asyncio
import itertools
import json
import subprocess
import sys
import time

import networkx
import numpy as np
import pandas
import pytest

import byway_client
from byway_client import AsyncPlanner, Planner, Stop, queries
from support import serving

WEST, EAST = (49.41, 8.665), (49.405, 8.70)
TRUCK = {"avoid": ["toll"], "vehicle": {"height": 3.8}}
ENDLESS = {"k": 5, "theta": 0.01, "solver": "ksp-dml"}


@pytest.fixture(scope="module")
def address(city, grid):
    named = grid.path.with_name("grid.byway")
    named.hardlink_to(grid.path)
    with serving(city.path) as server, serving(named, "--max-calls", 1) as single:
        yield {"city": server.address, "grid": single.address}


@pytest.fixture(params=["file", "server"])
def opened(request, city, address):
    if request.param == "file":
        return lambda kind: kind.open(city.path)
    return lambda kind: kind.connect(address["city"])


@pytest.fixture
def planner(opened):
    with opened(Planner) as planner:
        yield planner


def test_each_method_asks_what_its_json_asks(planner, city):
    ends = {"start": {"node": 1}, "end": {"node": 234}}
    stops = [{"category": "fuel", "where": {"brand": "North"}}, {"places": {"nodes": [40, 80]}}]
    given = [Stop("fuel", where={"brand": "North"}), [40, 80]]
    rule = {"precedence": [{"before": 1, "after": 0}]}
    cases = [
        ("route", {"via": [{"node": 17}]}, {"via": [17]}),
        ("sequence", {"stops": stops}, {"stops": given}),
        ("errands", {"stops": stops} | rule, {"stops": given, "precedence": [(1, 0)]}),
        ("orienteering", {"stops": stops, "budget": 900}, {"stops": given, "budget": 900}),
        ("tour", {"visit": {"nodes": [200, 17, 90]}}, {"visit": np.array([200, 17, 90])}),
        ("multi_cost", {"score": "time^2 + distance"}, {"score": "time^2 + distance"}),
        ("pareto", {}, {}),
        ("alternatives", {"k": 2, "similarity": 2}, {"k": 2, "similarity": "shorter"}),
    ]
    for kind, fields, arguments in cases:
        wanted = city.ask(restrictions=TRUCK, **{kind: ends | fields})["routes"]
        found = getattr(planner, kind)(1, 234, **arguments, **TRUCK)
        found = found if isinstance(found, list) else [found]
        assert [(r.cost, r.totals, r.nodes) for r in found] == [
            (r["cost"], r["totals"], list(map(int, r["nodes"]))) for r in wanted
        ]


def test_tables_are_arrays(planner):
    nodes, points = np.array([1, 50, 234]), np.array([WEST, EAST])
    costs = planner.matrix(nodes, points)
    assert costs.tolist() == [
        [pytest.approx(planner.route(node, point).cost) for point in points] for node in nodes
    ]
    assert np.array_equal(planner.pairs(nodes[:2], points), costs.diagonal())
    assert planner.matrix(nodes).diagonal().tolist() == [0, 0, 0]
    assert planner.matrix([], nodes).shape == (0, 3)


def test_a_route_is_geojson(planner):
    route = planner.route(WEST, EAST)
    feature = json.loads(json.dumps(route.__geo_interface__))
    line = feature["geometry"]["coordinates"]
    assert line[0] == pytest.approx(WEST[::-1], abs=1e-3)
    assert line[-1] == pytest.approx(EAST[::-1], abs=1e-3)
    assert feature["properties"]["distance"] == route.totals["distance"]


@pytest.mark.parametrize(
    ("kind", "arguments", "start"),
    [
        ("route", {"via": 5}, "route.via: '5' does not fit"),
        ("errands", {"stops": None}, "errands.stops: 'None' does not fit"),
        ("errands", {"stops": [], "precedence": [0, 1]}, "errands.precedence[0]: '0' does not"),
        ("sequence", {"stops": Stop("atm", windows=["9:00"])}, "sequence.stops[0].windows[0]: '9"),
        ("tour", {"visit": [3], "stays": [300]}, "tour.stays[0]: '300' does not fit"),
        ("nearest", {"stop": [1.5]}, "nearest.stop: give a list"),
    ],
)
def test_an_argument_of_the_wrong_shape_is_named_and_quoted(kind, arguments, start):
    ends = {"place": 1} if kind == "nearest" else {"start": 1, "end": 2}
    with pytest.raises(byway_client.InvalidQueryError) as caught:
        getattr(queries, kind)(**ends, **arguments)
    assert str(caught.value).startswith(start)


def test_each_failure_has_its_own_exception(planner):
    with pytest.raises(byway_client.InvalidQueryError, match=r"route\.end: .* no node 99999"):
        planner.route(1, 99999)
    with pytest.raises(byway_client.InvalidQueryError, match=r"route\.start: .* is not a node"):
        planner.route(1.5, 2)
    with pytest.raises(byway_client.InvalidQueryError, match=r"alternatives\.k: .* does not fit"):
        planner.alternatives(1, 2, k=-1)
    with pytest.raises(byway_client.LimitError, match="--max-k"):
        planner.alternatives(1, 2, k=10**6)
    with pytest.raises(TypeError, match="no argument 'height'"):
        planner.route(1, 2, height=4)
    with pytest.raises(byway_client.NoRouteError) as caught:
        planner.route(1, 234, avoid=["toll", "ferry"], vehicle={"height": 4})
    assert caught.value.answer.message.blockers


def test_a_missing_file_or_server_is_named(tmp_path, city):
    with pytest.raises(byway_client.FileError, match=r"none\.byway"):
        Planner.open(tmp_path / "none.byway")
    with serving(city.path) as server:
        pass
    with pytest.raises(byway_client.UnavailableError, match=server.address):
        Planner.connect(server.address).describe()


def test_a_stream_keeps_order_and_reads_only_so_far_ahead(planner):
    taken = itertools.count()
    endless = (queries.route(1, n % 235, id=str(n), omit_paths=True) for n in taken)
    answers = planner.stream(endless)
    first = list(itertools.islice(answers, 300))
    time.sleep(0.5)
    assert next(taken) < 20_000
    answers.close()
    assert [answer.id for answer in first] == [str(n) for n in range(300)]
    assert first[234].route.cost == planner.route(1, 234).cost
    with pytest.raises(byway_client.InvalidQueryError, match="no node 0"):
        _ = first[0].route


def test_async_gives_the_same(opened, planner):
    async def source():
        for node in range(1, 30):
            yield queries.route(1, node)

    async def ask():
        async with opened(AsyncPlanner) as later:
            routes = await asyncio.gather(*(later.route(1, node) for node in range(1, 30)))
            streamed = [answer.route async for answer in later.stream(source())]
            assert await later.describe() == planner.describe()
            with pytest.raises(byway_client.InvalidQueryError):
                await later.route(1, 0)
            return [r.cost for r in routes], [r.cost for r in streamed]

    wanted = planner.matrix([1], range(1, 30))[0].tolist()
    assert asyncio.run(ask()) == (wanted, wanted)


def test_cancelling_a_task_frees_the_servers_only_slot(address):
    async def ask():
        async with AsyncPlanner.connect(address["grid"]) as later:
            with pytest.raises(TimeoutError):
                await asyncio.wait_for(later.alternatives(0, 3599, **ENDLESS), 0.5)
            async with asyncio.timeout(20):
                while True:
                    try:
                        return await later.route(0, 1)
                    except byway_client.LimitError:
                        await asyncio.sleep(0.05)

    assert asyncio.run(ask()).nodes[-1] == 1


def test_a_caller_of_a_server_never_loads_the_engine(address):
    program = (
        "import sys, byway_client\n"
        f"byway_client.Planner.connect({address['city']!r}).route(1, 2).__geo_interface__\n"
        "print([name for name in sys.modules if name.endswith(('._native', '._loops'))])"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[]\n"


EDGES = {"source": ["a", "b", "a"], "target": ["b", "c", "c"], "time": [1.5, 2, 9]}
EDGES |= {"max_height": [3.5, np.nan, np.nan]}


@pytest.mark.parametrize(
    "edges",
    [
        {name: np.array(column) for name, column in EDGES.items()},
        pandas.DataFrame(EDGES),
        networkx.from_pandas_edgelist(
            pandas.DataFrame(EDGES), edge_attr=True, create_using=networkx.MultiDiGraph
        ),
    ],
    ids=["arrays", "frame", "networkx"],
)
def test_a_graph_is_built_from_what_a_program_holds(edges, tmp_path):
    nodes = {"id": list("abc"), "lat": [50, 50, 50.01], "lon": [8, 8.01, 8.01]}
    places = pandas.DataFrame({"category": ["fuel"], "node": ["b"]})
    path = byway_client.build(edges, tmp_path / "g.byway", nodes=nodes, places=places)
    with Planner.open(path) as planner:
        assert planner.route((50, 8), "c").cost == 3.5
        assert planner.route("a", "c", vehicle={"height": 4}).nodes == ["a", "c"]
        assert planner.errands("a", None, "fuel").cost == 1.5
        assert planner.matrix(["c"], ["a"]).tolist() == [[np.inf]]


def test_an_undirected_networkx_graph_goes_both_ways(tmp_path):
    with Planner.open(byway_client.build(networkx.path_graph(4), tmp_path / "g.byway")) as planner:
        assert planner.route(3, 0).nodes == [3, 2, 1, 0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"time": [1, -2, 3]}, "edges, row 1.*time"),
        ({"time": [1, np.nan, 3]}, "edges, row 1.*time"),
        ({"time": [1, 2]}, "edges.*time"),
        ({"source": ["a", None, "b"]}, "edges, row 1.*source"),
    ],
)
def test_a_bad_column_is_named(change, message, tmp_path):
    with pytest.raises(byway_client.FileError, match=message):
        byway_client.build(EDGES | change, tmp_path / "g.byway")
