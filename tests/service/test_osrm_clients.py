"""Programs that were written for OSRM, unchanged, against a server on loopback."""

import json
import shutil
import subprocess

import pytest

from service.test_http import exchange, serving_http
from support import ROOT

pytestmark = pytest.mark.slow
POINTS = [(8.665, 49.41), (8.70, 49.405), (8.67, 49.403)]
PACKAGES = ROOT / "tests/npm/node_modules"


@pytest.fixture(scope="module")
def server(city):
    with serving_http(city.path, "--allow-origin", "*") as server:
        server.url = f"http://127.0.0.1:{server.port}"
        server.route = city.route(POINTS[0][::-1], POINTS[1][::-1])
        yield server


def test_routingpy(server):
    import routingpy

    client = routingpy.OSRM(server.url)
    route = client.directions(POINTS[:2], steps=True, overview="full")
    assert route.duration == int(server.route["cost"]) and len(route.geometry) > 10
    annotated = client.directions(POINTS[:2], annotations=True).raw["routes"][0]["legs"][0]
    assert sum(annotated["annotation"]["distance"]) == pytest.approx(annotated["distance"], abs=1)
    assert client.matrix(POINTS).distances[0][1] == round(server.route["totals"]["distance"], 1)


def test_py_osrm_client(server):
    import osrm

    with osrm.OsrmClient(server.url) as client:
        (leg,) = client.route(POINTS[:2], steps=True).routes[0].legs
        assert leg.steps[0].intersections and leg.steps[-1].maneuver.type == "arrive"
        assert client.table(POINTS).durations[0][1] == leg.duration
        assert len(client.trip(POINTS, steps=True).trips[0].legs) == 3
        assert client.nearest(POINTS[0]).waypoints[0].name == "Avenue 3"
        assert client.match([step.maneuver.location for step in leg.steps]).matchings


def test_vroom(server):
    import vroom

    def planned(points):
        problem = vroom.Input(
            servers={"car": f"127.0.0.1:{server.port}"}, router=vroom._vroom.ROUTER.OSRM
        )
        problem.add_vehicle(vroom.Vehicle(1, start=vroom.Location(coords=points[0])))
        problem.add_job(
            [vroom.Job(i, location=vroom.Location(coords=p)) for i, p in enumerate(points[1:])]
        )
        problem.set_geometry()
        return problem.solve(exploration_level=1, nb_threads=1)

    assert planned(POINTS[:2]).summary.duration == round(server.route["cost"])
    with pytest.raises(Exception, match=r"near location \[20"):
        planned([POINTS[0], (20, 20)])


def test_osrm_text_instructions(server):
    _, answer = exchange(server, "/route/v1/car/8.665,49.41;8.70,49.405?steps=true&exclude=bridge")
    script = """const words = require("osrm-text-instructions")("v5");
        for (const step of JSON.parse(process.argv[1])) console.log(words.compile("en", step));"""
    steps = answer["routes"][0]["legs"][0]["steps"]
    told = subprocess.check_output(
        ["node", "-e", script, json.dumps(steps)], cwd=PACKAGES.parent, text=True
    )
    assert len(told.splitlines()) == len(steps) and "undefined" not in told
    assert "Head south on Avenue 3" in told and "Take the ferry River Ferry" in told


def test_leaflet_routing_machine(server):
    from playwright.sync_api import sync_playwright

    script = """(url) => new Promise((done, fail) => L.Routing.osrmv1(
        { serviceUrl: url + "/route/v1" }).route(
        [[49.41, 8.665], [49.405, 8.70]].map((at) => L.Routing.waypoint(L.latLng(at))),
        (error, routes) => error ? fail(new Error(error.message)) : done(routes[0])))"""
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-features=LocalNetworkAccessChecks"]
        page = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=flags
        ).new_page()
        for name in ("leaflet", "leaflet-routing-machine"):
            page.add_script_tag(path=PACKAGES / name / f"dist/{name}.js")
        route = page.evaluate(script, server.url)
    assert route["summary"]["totalTime"] == round(server.route["cost"], 1)
    assert "Low Arch Bridge" in " ".join(step["text"] for step in route["instructions"])
