"""What has been released keeps working. The graph files in tests/released are never built again."""

import re

import pytest

from building.test_graph_file import directory
from maps import point
from support import ROOT, Built, byway, place
from surface import RELEASED, keeps, surface

FOLDER = ROOT / "tests/released"


@pytest.fixture(params=["as written", "indexed again"])
def released(request, tmp_path):
    def opened(name):
        path = FOLDER / f"{name}.byway"
        if request.param == "as written":
            return Built(path)
        flags = ["--index=partition", "--index=labels"] * name.startswith("map")
        assert byway("build", path, *flags, "-o", tmp_path / path.name).returncode == 0
        return Built(tmp_path / path.name)

    return opened


def test_the_public_names_are_those_released():
    released, present = set(RELEASED.read_text().splitlines()), set(surface())
    gone = {old for old in released - present if not any(keeps(new, old) for new in present)}
    assert gone == set(), "programs rely on these"
    added = {new for new in present - released if not any(keeps(new, old) for old in released)}
    assert added == set(), "to promise these too, run tests/surface.py"


def test_a_signature_may_gain_optional_parameters_and_change_in_no_other_way():
    released = "f(a, b=, .c=, **more)"
    for kept in ("f(a, b=, d=, .c=, **more)", "f(a, b=, .e=, .c=, **more)"):
        assert keeps(kept, released)
    for broken in (
        "g(a, b=, .c=, **more)",
        "f(a, b, .c=, **more)",
        "f(a, d=, b=, .c=, **more)",
        "f(a, .b=, .c=, **more)",
        "f(a, b=, .c=, .d, **more)",
        "f(a, b=, **more)",
        "f(a, b=, .c=)",
    ):
        assert not keeps(broken, released)
    assert keeps("f(a, d=, *, b=)", "f(a, *, b=)") and not keeps("f(a=)", "f")


def test_the_released_files_hold_every_kind_of_section():
    held = {
        "." + re.sub(r"\d+", "N", name) + "."
        for path in FOLDER.glob("*.byway")
        for name, *_ in directory(path.read_bytes())
    }
    tables = (ROOT / "docs/file-format.md").read_text().partition("## The network")[2]
    first_cells = "".join(re.findall(r"^\|(.*?)\|", tables, re.MULTILINE))
    specified = [*re.findall(r"`[….]*(.*?)`", first_cells), "ids.run", "ids.numbers", "ids.text"]
    assert len(specified) > 50
    assert [kind for kind in specified if not any(f".{kind}." in name for name in held)] == []


def test_a_released_map_keeps_its_addresses_and_its_timetable(released):
    settings = {"transit": {}, "depart_at": "2026-03-02T08:00", "speed": {"max_kmh": 5}}
    route = released("town").route("stop:West End", "62 Avenue 17", **settings)
    assert route["rides"][0]["line"] == "1"


def test_a_released_compact_file_opens(released):
    assert released("compact").route(1, 234)["totals"]["distance"] > 1000


def test_a_released_map_keeps_its_heights_and_details(released):
    planner = released("hills")
    route = planner.route(65, 67, details=["surface"], speed={"kmh": 4})
    assert (route["totals"]["ascent"], route["heights_meters"][0]) == (37.56, 501.21)
    assert route["details"][0]["stretches"][0]["text"] == "asphalt"
    assert planner.route(65, 67, vehicle={"max_incline": 4}) is None


def test_each_format_is_pinned_and_is_rewritten_as_the_newest(tmp_path):
    for version, name in enumerate(["map.byway", "map-2.byway", "map-3.byway"], 1):
        assert Built(FOLDER / name).graph.describe().format_version == version
        assert byway("build", FOLDER / name, "-o", tmp_path / name).returncode == 0
        assert Built(tmp_path / name).graph.describe().format_version == 3


@pytest.mark.parametrize(
    ("name", "nodes", "totals"),
    [
        ("map", "12325", {"time": 31.817, "distance": 444.8}),
        ("map-2", "1234765", {"time": 56.456, "distance": 889.6}),
        ("map-3", "1234765", {"time": 59.12, "distance": 889.6}),
    ],
)
def test_a_released_map_keeps_its_turns_places_and_indexes(released, name, nodes, totals):
    planner = released(name)
    route = planner.route(1, 5)
    assert route["nodes"] == list(nodes)
    assert route["totals"] == pytest.approx(totals, abs=0.05)
    assert planner.route(1, 8) is None

    stops = [{"category": "fuel", "where": {"brand": "North"}}, {"category": "bakery"}]
    ends = {"start": place(1), "end": place(7)}
    (route,) = planner.ask(cost="distance", errands=ends | {"stops": stops})["routes"]
    assert route["cost"] == pytest.approx(556, abs=0.1)
    assert [visit["place_id"] for visit in route["visits"]] == ["node/20", "node/22"]

    # Each block is 111.2 m. The toll road saves two of them, and so does the low bridge.
    scored = {"start": place(1), "end": place(6), "score": "distance"}
    for restrictions, blocks in [
        ({}, 3),
        ({"avoid": ["toll"]}, 5),
        ({"avoid": ["toll"], "vehicle": {"height": 4}}, 7),
    ]:
        wanted = pytest.approx(111.2 * blocks, abs=0.1)
        answer = planner.ask(solver="partition-index", multi_cost=scored, restrictions=restrictions)
        assert answer["routes"][0]["totals"]["distance"] == wanted
        for solver in ("ch", "ch-alt"):
            route = planner.route(1, 6, cost="distance", solver=solver, **restrictions)
            assert route["cost"] == wanted


def test_a_released_map_keeps_its_local_roads_and_its_snapping(released):
    planner = released("local")
    a, d, x = map(ord, "ADx")
    assert [planner.path_of(a, d), planner.path_of(a, x)] == ["ABEFCD", "ABx"]
    request = {"start": place(a), "via": [place(x)], "end": place(d), "continue_straight": True}
    assert planner.ask(route=request)["routes"][0]["totals"]["distance"] == pytest.approx(
        800, abs=0.1
    )
    (snap,) = planner.answer((-0.001, 10.0036), a)["snaps"]
    assert snap["lats"] == [0], "the tunnel is 22 m nearer"


def test_released_lines_keep_their_bends_and_rounded_costs(released):
    planner = released("lines")
    assert planner.route(5, 12)["cost"] == pytest.approx(5000.223455)
    assert planner.route((0.001, 10.001), 7)["cost"] == pytest.approx(0.061725, abs=1e-6)


def test_a_released_table_keeps_its_text_ids_and_large_costs(released):
    planner = released("table")
    assert planner.path_of("a", "d") == "abcd"
    assert planner.route("a", "d", avoid=["toll"])["cost"] == 9_000_000_004


def test_a_released_file_keeps_its_units(released):
    assert released("units").graph.describe().costs[0].unit == "min"


def test_a_map_with_speeds_and_conditional_tags(released):
    town = released("clock")
    times = ("", "2026-03-02T08:00", "2026-03-02T12:00")
    assert [town.path_of(65, 67, depart_at=at) for at in times] == ["ADEC", "ABC", "ADEC"]
    assert town.route(65, 68, depart_at=times[2])["cost"] == 2 * town.route(65, 68)["cost"]


def test_a_released_map_keeps_its_closed_exits_and_its_one_way_dead_ends(released):
    planner = released("exits")
    (leg,) = planner.route(ord("W"), ord("E"), steps=True)["legs"]
    assert [step["exit"] for step in leg["steps"] if "exit" in step][:1] == [2]
    # No road leads to the start, and none leads on from the end.
    snaps = planner.answer(point(2, 1), point(3.5, 4))["snaps"]
    assert [round(snap["distances_meters"][0]) for snap in snaps] == [0, 0]
