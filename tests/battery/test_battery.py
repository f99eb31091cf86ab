"""Batteries on maps, from every interface, and what is refused."""

import gzip
import json
import math
import re

import numpy as np
import pytest

from byway.chargers import attributes_of, read_kw
from byway.engine.registry import Registry
from byway.plugin import NoRoute, Solution, Solver
from byway_client import NoRouteError, Planner, Stop, open_ev_battery
from maps import drawn_map, point
from support import Built, byway, data, place, serving
from traveller.test_hills import hill, raster

SMALL = {
    "capacity_kwh": 0.4,
    "consumption": [{"kmh": 50, "kwh_per_km": 0.15}],
    "curve": [{"kw": 100}],
    "stop_seconds": 60,
    "chargers": {"category": "charging_station"},
}
ROAD = """
    A-----------B
"""
LINE = "source,target,time,distance\n1,2,100,1000\n2,3,100,1000\n3,4,300,3000\n"
FLAT = {"consumption": [{"kwh_per_km": 1}], "curve": [{"kw": 100}], "capacity_kwh": 4}
FLAT |= {"start_kwh": 1.5, "chargers": {"category": "c"}}


@pytest.fixture
def line(built):
    def make(places="category,node,name,power_kw\nc,2,Mill,36\n", **more):
        nodes = "id,lat,lon\n1,49,8\n2,49.01,8\n3,49.02,8\n4,49.05,8\n"
        return built(LINE, nodes=nodes, places=places, costs=["time", "distance"], **more)

    return make


def test_the_answer_says_where_and_how_long(line):
    route = line().route(1, 4, battery=FLAT | {"stop_seconds": 30}, steps=True)
    (charge,), (leg,) = route["charges"], route["legs"]
    assert (charge["position"], charge["arrive_kwh"], charge["leave_kwh"]) == (1, 0.5, 4)
    assert (charge["seconds"], route["cost"], route["end_kwh"]) == (380, 880, 0)
    assert charge["at"]["place_name"] == "Mill" and charge["at"]["totals"]["distance"] == 1000
    assert route["levels_kwh"] == [1.5, 0.5, 3, 0] and "visits" not in route
    assert [step["maneuver"] for step in leg["steps"]] == ["depart", "charge", "depart", "arrive"]
    assert leg["steps"][1]["instruction"] == "Charge at Mill from 0.5 to 4.0 kWh"


@pytest.mark.parametrize(
    ("battery", "reason"),
    [
        (
            {"capacity_kwh": 3},
            "the battery does not last the 4.0 km from the charger Mill to the end, which need "
            "4.00 kWh where it has 3.00; it gets 3.0 km of the way, to 49.04000,8.00000",
        ),
        ({"start_kwh": 0.5}, "1.0 km from the start to the charger Mill, .* it gets 0.5 km"),
        ({"end_kwh": 1}, "need 5.00 kWh where it has 4.00; it gets there, but with less"),
        ({"chargers": None}, "it gets 1.5 km of the way, .*; battery.chargers is not set"),
    ],
)
def test_no_route_names_the_gap(line, battery, reason):
    answer = line().answer(1, 4, battery=FLAT | battery)
    assert answer["status"] == "STATUS_NO_ROUTE" and re.search(reason, answer["reason"])


def test_a_closed_charger_is_waited_for(line):
    graph = line("category,node,power_kw,opening_hours\nc,2,36,09:00-17:00\n")
    route = graph.route(1, 4, battery=FLAT, depart_at="2026-03-02T08:00")
    assert route["charges"][0]["at"]["wait_seconds"] == 3500 and route["cost"] == 3600 + 350 + 400
    late = graph.route(1, 4, battery=FLAT, depart_at="2026-03-02T08:00", leave_late=True)
    assert late["depart_at"].startswith("2026-03-02T08:58:20") and late["cost"] == 850


def test_changing_traffic_gives_a_valid_route_and_a_bound(line):
    graph = line(speeds="edge,when,share\n3,08:05-09:00,0.5\n")
    answer = graph.answer(1, 4, battery=FLAT, depart_at="2026-03-02T08:00")
    assert answer["status"] == "STATUS_FEASIBLE" and answer["routes"][0]["cost"] == 1150
    assert answer["lower_bound"] == pytest.approx(700)
    reach = {"places": {"nodes": [1]}, "budgets": [2000]}
    found = graph.ask(isochrone=reach, battery=FLAT, depart_at="2026-03-02T08:00")
    assert found["status"] == "STATUS_FEASIBLE"
    assert max(found["isochrone"]["costs"]) == pytest.approx(1150)


def test_speed_and_live_costs_change_what_is_used(line):
    graph, rates = line(), [{"kmh": 18, "kwh_per_km": 0.1}, {"kmh": 36, "kwh_per_km": 0.2}]
    battery = {"capacity_kwh": 2, "consumption": rates}
    assert graph.route(1, 4, battery=battery)["end_kwh"] == pytest.approx(1)
    assert graph.route(1, 4, battery=battery, speed={"max_kmh": 27})["end_kwh"] == pytest.approx(
        1.25, 1e-4
    )
    graph.go_live("edge,time\n3,600\n")
    assert graph.route(1, 4, battery=battery)["end_kwh"] == pytest.approx(1.3)


def test_spots_between_nodes_are_like_nodes(city):
    """A via on the way to a charger changes nothing, and neither does passing it."""
    start, end = (49.4003, 8.6612), (49.4171, 8.7012)
    route = city.route(start, end, battery=SMALL)
    via = int(route["nodes"][3])
    assert route["charges"][0]["position"] > 3
    for passes in (False, True):
        request = {"start": place(start), "end": place(end), "via": [place(via)] * 2}
        (other,) = city.ask(route=request | {"continue_straight": passes}, battery=SMALL)["routes"]
        assert len(other["legs"]) == 3 and len(other["visits"]) == 2
        assert route["cost"] - 30 * (not passes) - 1e-6 <= other["cost"] <= route["cost"] + 1e-6
    reach = {"places": {"lats": [start[0]], "lons": [start[1]]}, "budgets": [200, math.inf]}
    found = city.ask(
        isochrone=json.loads(json.dumps(reach).replace("Infinity", '"Infinity"')), battery=SMALL
    )
    costs = dict(
        zip(map(int, found["isochrone"]["nodes"]), found["isochrone"]["costs"], strict=True)
    )
    for node in range(1, 235, 13):
        there = city.route(start, node, battery=SMALL)
        assert costs.get(node) == (there and pytest.approx(there["cost"], abs=1e-3))
    assert len(found["isochrone"]["areas"]) == 2


def test_many_stops_get_a_route_and_a_bound(city):
    tour = {"start": place(1), "end": place(1), "visit": {"nodes": [*range(5, 230, 15)]}}
    answer = city.ask(tour=tour, battery=SMALL | {"capacity_kwh": 1})
    (route,) = answer["routes"]
    assert answer["status"] == "STATUS_FEASIBLE" and 0 < answer["lower_bound"] < route["cost"]
    assert len(route["visits"]) == 15 and route["charges"] and min(route["levels_kwh"]) >= 0


def test_a_pass_needs_more_than_it_takes(built, tmp_path):
    ground = raster(tmp_path / "ground.tif", hill)
    graph = built(drawn_map(ROAD), name="map.osm", elevation=[ground])
    battery = {"capacity_kwh": 1, "consumption": [{"kwh_per_km": 0.1}], "mass_kg": 2000}
    route = graph.route(65, 66, battery=battery)
    climbed, lowest = route["totals"]["ascent"], min(route["levels_kwh"])
    lift = 2000 * 9.81 / 3.6e6 * climbed
    assert 1 - route["end_kwh"] == pytest.approx(0.12 + lift / 0.9 - lift * 0.7, abs=0.005)
    assert lowest < route["end_kwh"] - 0.1
    assert graph.route(65, 66, battery=battery | {"reserve_kwh": lowest - 0.001})
    assert not graph.route(65, 66, battery=battery | {"reserve_kwh": lowest + 0.001})


@pytest.mark.parametrize(
    ("text", "kw"),
    {
        "22 kW": 22, "22kw": 22, "22": 22, "3,7 kW": 3.7, "11 kW;22 kW": 22, "11-22 kW": 22,
        "22000": 22, "22000 W": 22, "0.35 MW": 350, "2x22 kW": 22, "4 x 3.7 kW": 3.7, "50 kVA": 50,
        "22 kWh": 22, "400 V 32 A": None, "fast": None, "": None,
    }.items(),
)  # fmt: skip
def test_power_as_mappers_spell_it(text, kw):
    assert read_kw(text) == (kw and pytest.approx(kw))


def test_assumed_powers():
    assert attributes_of({}) == {"power_kw": "11", "power_assumed": "yes"}
    tags = {"socket:chademo": "1", "socket:schuko": "2", "socket:type1": "no"}
    found = attributes_of(tags | {"socket:type2_cable:output": "43 kW"})
    powers = {key[9:]: value for key, value in found.items() if key.startswith("power_kw:")}
    assert powers == {"chademo": "50", "schuko": "2.3", "type2": "43"}


def test_a_maps_chargers_and_a_table_that_replaces_one(built):
    both = {"socket:type2:output": "22 kW", "socket:type2_combo:output": "150 kW"}
    stations = {900: both, 901: {"access": "private"}, 902: {"motorcar": "no"}}
    lat, lon = point(0, 0)
    nodes = "".join(
        f'<node id="{number}" lat="{lat}" lon="{lon}">'
        + "".join(
            f'<tag k="{k}" v="{v}"/>' for k, v in {"amenity": "charging_station", **tags}.items()
        )
        + "</node>"
        for number, tags in stations.items()
    )
    text = drawn_map(ROAD).replace("<way", nodes + "<way", 1)

    def kw(graph, where=None, **more):
        chargers = {"category": "charging_station", "where": where}
        battery = {"vehicle": "large-car", "start_kwh": 0, "stop_seconds": 0, "chargers": chargers}
        route = graph.route(65, 66, battery=battery | more)
        return route and round(
            3600 * route["charges"][0]["leave_kwh"] / route["charges"][0]["seconds"]
        )

    graph = built(text, name="map.osm")
    assert len(graph.ask(places={"category": "charging_station"})["places"]) == 2
    assert [kw(graph), kw(graph, {"plug:type2": "yes"})] == [150, 11]
    assert [kw(graph, plugs={name: 100}) for name in ("type2", "chademo")] == [22, None]
    table = f"category,id,lat,lon,power_kw\ncharging_station,node/900,{lat},{lon},75 kW\n"
    assert kw(built(text, name="map.osm", places=table)) == 75


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"curve": [{"kw": 5}, {"from_kwh": 1, "kw": 6}]}, "battery.curve[1].kw: the curve rises"),
        ({"curve": [{"from_kwh": 1, "kw": 6}]}, "battery.curve[0].from_kwh: the curve begins"),
        ({"curve": []}, "battery.curve: missing"),
        ({"curve": [{"kw": 0}]}, "battery.curve[0].kw: 0 is not from"),
        ({"start_kwh": 5}, "battery.start_kwh: 5 is more than the capacity"),
        ({"start_percent": 5}, "battery.start_percent: give either"),
        ({"end_percent": 101}, "battery.end_percent: 101 is not from 0 to 100"),
        ({"capacity_kwh": "NaN"}, "battery.capacity_kwh: nan"),
        ({"capacity_kwh": None}, "battery.capacity_kwh: missing"),
        ({"consumption": []}, "battery.consumption: missing"),
        ({"consumption": [{"kmh": 9}, {"kmh": 9}]}, "battery.consumption[1].kmh: 9 is not above"),
        ({"consumption": [{"kmh": n} for n in range(101)]}, "battery.consumption: it has at most"),
        ({"descent_kwh_per_meter": 1}, "battery.descent_kwh_per_meter: 1 is more than"),
        ({"vehicle": "car"}, "battery.vehicle: "),
        ({"chargers": {"category": "x"}}, "battery.chargers.category: "),
        ({"chargers": {"category": "bad"}}, "battery.chargers: place '2' has the power_kw 'fast'"),
    ],
)
def test_a_bad_battery_is_refused_by_name(line, fields, message):
    graph = line("category,node,power_kw\nc,2,36\nbad,2,fast\n")
    route = {"start": place(1), "end": place(4)}
    assert graph.error(route=route, battery=FLAT | fields).startswith(message)


def test_what_has_no_meaning_is_refused(city, grid):
    route, nodes = {"start": place(1), "end": place(4)}, {"nodes": [1]}
    for fields, field in [
        ({"route": route, "cost": "distance"}, "cost"),
        ({"route": route, "arrive_by": "08:00"}, "arrive_by"),
        ({"route": route, "solver": "ch"}, "battery"),
        ({"matrix": {"starts": nodes, "ends": nodes}}, "battery"),
        ({"isochrone": {"places": nodes, "budgets": [1], "inbound": True}}, "isochrone.inbound"),
    ]:
        assert city.error(**fields, battery=SMALL).startswith(f"{field}: ")
    assert "battery: it needs a cost called distance" in grid.error(route=route, battery=SMALL)


class Electric(Solver):
    kinds, honours = ("route",), ("battery",)

    def solve(self, problem):
        route = problem.battery.route([problem.start, problem.end], problem.budget)
        return Solution([route]) if route else NoRoute()


class Careless(Electric):
    def solve(self, problem):
        return Solution([problem.view.route([problem.start, problem.end], problem.budget)])


def test_plugins(city):
    graph = Built(city.path, registry=Registry({"electric": Electric(), "careless": Careless()}))
    usual = city.route(1, 234, battery=SMALL)
    assert graph.route(1, 234, battery=SMALL, solver="electric")["cost"] == pytest.approx(
        usual["cost"]
    )
    assert "end_kwh" in graph.route(1, 2, battery=SMALL, solver="careless")
    answer = graph.answer(1, 234, battery=SMALL, solver="careless")
    assert "does not last" in answer["error"]["message"]


def test_from_python_through_a_server(city):
    with serving(city.path) as server, Planner.connect(server.address) as planner:
        chargers = Stop("charging_station", where={"plug:type2": "yes"})
        battery = {"vehicle": "van", "start_kwh": 0.3, "end_percent": 10, "chargers": chargers}
        route = planner.errands(1, 234, ["supermarket"], battery=battery)
        metres, levels = route.levels
        assert route.end_kwh == pytest.approx(7) and max(levels) == route.charges[-1].leave_kwh
        assert np.all(np.diff(metres) >= 0) and len(levels) == len(route.points) + len(
            route.charges
        )
        assert planner.route(1, 234, battery="small-car").end_kwh < 40
        assert planner.route(1, 234).end_kwh is None
        with pytest.raises(NoRouteError, match="does not last"):
            planner.route(1, 234, battery={"vehicle": "van", "start_kwh": 0.1})


def test_from_the_command_line(city, tmp_path):
    (tmp_path / "van.toml").write_text('vehicle = "van"\nstart_percent = 90\nmass_kg = 3500\n')
    trip = "route", city.path, "--from", 1, "--to", 234, "--battery", tmp_path / "van.toml"
    trip += "--start-charge", "0,5 kWh", "--end-charge", "20%"
    assert re.search(
        r"charge from .* at Bridge charger\n(.*\n)* *14.0 kWh left", byway(*trip).stdout
    )
    features = json.loads(byway(*trip, "--format", "geojson").stdout)["features"]
    assert features[-1]["properties"]["leave_kwh"] > 14
    assert byway(*trip, "-o", tmp_path / "levels.svg").returncode == 0
    assert "battery (kWh)" in (tmp_path / "levels.svg").read_text()
    assert "is no level" in byway(*trip, "--reserve", "30").stderr
    (tmp_path / "van.toml").write_text("capacity = 3\n")
    assert re.search('van.toml: .*no field named "capacity"', byway(*trip).stderr)


@pytest.mark.slow
def test_every_vehicle_of_open_ev_data(city):
    path = data("vehicles/open-ev-data.json.gz")
    vehicles, planner = json.loads(gzip.decompress(path.read_bytes())), Planner.open(city.path)
    for entry in vehicles["data"]:
        battery = open_ev_battery(vehicles, entry["id"])
        assert 0 < planner.route(1, 234, battery=battery).end_kwh < entry["usable_battery_size"]
        if points := (entry["dc_charger"] or {}).get("charging_curve"):
            levels = np.arange(0.5, 100)
            powers = np.interp(
                levels, *zip(*((p["percentage"], p["power"]) for p in points), strict=True)
            )
            firsts = [step["from_kwh"] * 100 / battery["capacity_kwh"] for step in battery["curve"]]
            ours = np.array([step["kw"] for step in battery["curve"]])[
                np.searchsorted(firsts, levels) - 1
            ]
            assert (1 / ours).sum() == pytest.approx((1 / powers).sum(), rel=0.02), entry
    trip = "route", city.path, "--from", 1, "--to", 234, "--battery", path, "--model"
    assert "kWh left" in byway(*trip, "Tesla Model 3 LR").stdout
    assert "vehicles fit 'zoe'" in byway(*trip, "zoe").stderr


def test_closures_and_preferences_hold(city):
    usual = city.route(1, 234, battery=SMALL)
    closed = usual["edges"][0]
    other = city.ask(
        route={"start": place(1), "end": place(234)},
        restrictions={"closed_edges": [closed]},
        battery=SMALL | {"capacity_kwh": 0.5},
    )["routes"][0]
    assert closed not in other["edges"] and other["charges"]
    weighed = city.route(1, 234, battery=SMALL, preferences={"bridge": 2})
    assert weighed["cost"] > weighed["totals"]["time"] >= usual["cost"] - 1e-6
