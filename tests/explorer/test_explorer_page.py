"""The explorer's page, in headless Chromium."""

import csv
import json
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlencode
from xml.etree import ElementTree

import pytest

from explorer.test_explorer import exploring
from explorer.visitor import DESKTOP, ENDS, PHONE, ROUTE, visiting
from maps import drawn_map
from support import BYWAY, data

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def url(city):
    with exploring(city.path) as url:
        yield url


def test_a_truck_finds_its_way_in_words_and_units(browser, url, city):
    with visiting(browser, url, ROUTE) as page:
        totals = city.ask(**ROUTE)["routes"][0]["totals"]
        assert (
            f"{totals['time'] / 60:.0f} min · {totals['distance'] / 1000:.1f} km" in page.answer()
        )
        assert "Low Arch Bridge" in page.answer()
        assert page.inner_text("#credit").strip() == "© OpenStreetMap contributors"
        page.click("#roads summary")
        page.enter("Height", "3,8")
        page.answer("Toll Bridge")
        assert page.query()["restrictions"] == {"vehicle": {"height": 3.8}}
        assert page.drawn("closed", "state") == {"closed"}
        page.enter("Weight", "7 kg")
        page.select_option("[data-key=toll]", "rather not")
        assert "Weight: “7 kg” is not a number" in page.notices()
        assert page.input_value("[data-key=weight]") == "7 kg"
        assert page.query()["preferences"] == {"toll": 3}
        for label in ("toll", "ferry"):
            page.select_option(f"[data-key={label}]", "never")
        page.answer("blocked by a 3.5 m height limit on Low Arch Bridge")
        assert page.drawn("routes", "index") == set()
        page.go_back()
        page.answer("River Ferry")
        page.reload()
        page.answer("River Ferry")
        assert page.input_value("[data-key=height]") == "3.8"


def test_the_map_closes_roads_and_areas(browser, url, city):
    with visiting(browser, url, ROUTE) as page:
        bridge = (city.graph.arrays.points[[116, 117]].mean(axis=0) / 1e7).tolist()
        page.click("text=Close a road")
        page.click_at(*bridge)
        page.answer("Toll Bridge")
        page.get_by_label("Open Low Arch Bridge again").click()
        page.answer("Low Arch Bridge")
        page.click("text=Avoid an area")
        for north, east in [(0.002, 0), (-0.002, 0.002), (-0.002, -0.002)]:
            page.click_at(bridge[0] + north, bridge[1] + east)
        page.click("#finish")
        page.answer("Toll Bridge")
        assert len(page.query()["restrictions"]["avoid_areas"][0]["lats"]) == 3


def test_places_are_searched_typed_and_moved_by_keyboard(browser, url):
    with visiting(browser, url, ROUTE) as page:
        page.enter("The end", "north bakery 2", "Enter")
        page.answer("North bakery 2")
        page.enter("The start", "49,4015; 8,66", "Enter")
        page.wait_for_url("**49.4015**")
        page.reload()
        page.answer("North bakery 2")
        page.press("#map .pin.start", "Shift+ArrowUp")
        start = page.query()["route"]["start"]["point"]
        assert start["lat"] > 49.402 and start["lon"] == pytest.approx(8.66, abs=1e-5)
        page.click("#tools >> text=Stop")
        page.press("#map canvas", "Enter")
        assert len(page.query()["route"]["via"]) == 1
        page.answer()
        page.locator(".leg summary").first.click()
        page.locator(".step").nth(1).focus()
        assert page.on_map("map.queryRenderedFeatures({layers: ['step']}).length")


def test_the_clock_shows_hours_waits_and_the_day(browser, url):
    query = {"errands": ENDS | {"stops": [{"category": "post_office"}]}, "steps": True}
    with visiting(browser, url, query | {"depart_at": "2026-03-06T13:30"}) as page:
        assert re.search(r"wait 2\d min · leave 14:00 open Mo-Fr 09:00-12:00", page.answer())
        page.select_option("[name=kind]", "route")
        page.wait_for_selector("#plot rect >> nth=47")
        heights = [float(bar.get_attribute("height")) for bar in page.locator("#plot rect").all()]
        assert heights[16] == heights[34] > 1.3 * heights[6]
        page.click("#plot rect >> nth=16")
        page.answer("leave 08:00")
        assert not page.barriers()


def test_inbound_goes_with_an_arrival_and_a_departure_may_be_late(browser, url):
    query = {"nearest": {"place": ENDS["start"], "stop": {"category": "pharmacy"}, "k": 1}}
    with visiting(browser, url, query | {"steps": True, "depart_at": "2026-03-02T05:00"}) as page:
        page.answer("leave 05:00")
        page.check("[name=leave_late]")
        page.answer("leave 07:5")
        assert "--leave-late" in page.copy("command")
        page.check("[name=inbound]")
        assert page.input_value("[name=clock]") == "arrive_by"
        assert page.is_hidden("[name=leave_late]") and "Proven best" in page.answer("leave 19:5")
        page.select_option("[name=clock]", "depart_at")
        assert not page.is_checked("[name=inbound]")


def test_each_example_answers_and_its_copies_run(browser, url, city):
    def run(*command):
        path = {"PATH": f"{Path(BYWAY).parent}:/usr/bin:/bin"}
        done = subprocess.run(command, cwd="/", env=path, capture_output=True, text=True)
        assert done.returncode == 0, (command, done.stderr)
        return done.stdout

    def require_copies():
        wanted = city.ask(**page.query())
        assert json.loads(run("sh", "-c", page.copy("curl"))) == wanted
        assert run(sys.executable, "-c", page.copy("Python"))
        command = page.copy("command")
        if "routes" in wanted:
            command += " --format json" * ("<<" not in command)
            assert json.loads(run("sh", "-c", command))["routes"] == wanted["routes"]
        else:
            assert len(json.loads(run("sh", "-c", command))["features"]) == 3

    with visiting(browser, url) as page:
        kinds = []
        for example in page.locator("#examples button").all():
            example.click()
            page.answer()
            page.reload()
            page.answer()
            kinds.append(kind := page.input_value("[name=kind]"))
            drawn = page.drawn("reach", "budget") or page.drawn("routes", "index")
            assert len(drawn) == 1 if kind in ("errands", "route") else len(drawn) > 1
            require_copies()
        assert {*kinds} == {"errands", "route", "alternatives", "isochrone", "nearest", "pareto"}
        page.click("#examples >> text=Trade-offs")
        page.answer("Via")
        page.locator("#plot circle").last.hover()
        assert page.locator("#routes .title").last.get_attribute("aria-pressed") == "true"
        page.select_option("[name=kind]", "errands")
        page.select_option("[name=clock]", "depart_at")
        page.enter("Local date", "2026-03-06T17:40")
        page.enter("Add a stop", "49.41, 8.69", "Enter")
        page.click("text=Times")
        page.enter("Minutes there", "2,5")
        page.enter("Not before", "18:00")
        for kind in ("sequence", "orienteering", "multi_cost", "tour"):
            page.select_option("[name=kind]", kind)
            assert "Proven best" in page.answer() or kind == "orienteering"
            require_copies()
        assert "leave 18:02" in page.answer()


def test_any_query_is_asked_as_json(browser, url, city):
    query = {"pairs": {"starts": {"nodes": [1]}, "ends": {"nodes": [9]}}}
    with visiting(browser, url, query) as page:
        assert str(city.ask(**query)["table"]["costs"][0]) in page.answer()
        odd = ["{", "null", "[]", '{"route": {"start": {"point": {"lat": 95, "lon": 0}}}}']
        for text in [*odd, '{"route": 3, "restrictions": {"avoid": 5, "avoid_areas": [7]}}']:
            page.goto(f"{url}#{urlencode({'query': text})}")
            page.wait_for_selector("[aria-busy=false] #status.failed")
            assert page.input_value("[name=json]") == text


def test_files_come_in_and_go_out(browser, url):
    with visiting(browser, url, ROUTE) as page:
        page.drop(route_gpx=page.download("GPX"))
        assert re.search(r"(\d+) of \1 fixes.*Low Arch Bridge", page.answer("fixes"))
        rows = [
            "Name;Breite;Länge",
            "Depot;49,41;8,665",
            "=1+1;49,405;8,70",
            "Lost;;",
            "<b>;49,415;8,67",
        ]
        page.drop(shops_csv="\n".join(rows))
        page.answer("=1+1")
        assert "shops.csv, line 4 (Lost) is left out" in page.notices()
        legs = [*csv.DictReader(page.download("CSV").splitlines())]
        assert {leg["to"] for leg in legs} == {"'=1+1", "<b>", "Depot"} and len(legs) == 4
        assert {"<b>", "=1+1"} < {*ElementTree.fromstring(page.download("GPX")).itertext()}
        line, *stops = json.loads(page.download("GeoJSON"))["features"]
        assert line["properties"]["time"] == pytest.approx(
            sum(float(leg["time (s)"]) for leg in legs)
        )
        assert len(stops) == 2


@pytest.mark.parametrize("size", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_map_and_result_show_together_without_barriers(browser, url, size):
    with visiting(browser, url, size=size) as page:
        for part in ("#map", "#routes .title", "#examples button >> nth=0"):
            box = page.locator(part).bounding_box()
            assert box["y"] >= 0 and box["y"] + box["height"] <= size["height"]
        assert page.locator("#map").bounding_box()["height"] > 300
        assert page.evaluate("document.documentElement.scrollWidth") == size["width"]
        for summary in page.locator("summary").all():
            summary.click()
        page.get_by_label("Add a stop").fill("aven")
        page.wait_for_selector("[role=option]")
        assert not page.barriers()


def test_names_from_the_map_stay_text(browser, built):
    name = "<img src=x onerror=alert(1)><i>"
    drawing = "\n    A---B---C\n    |       |\n    D-------E\n"
    tags = {way: {"name": name, "ref": name} for way in ("AB", "BC", "AD", "CE", "DE")}
    place = {"amenity": name, "name": name, "addr:city": name}
    roads = built(drawn_map(drawing, B=place, **tags), name="map.osm")
    with exploring(roads.path, "--credit", name) as url, visiting(browser, url) as page:
        page.click("#examples button")
        page.wait_for_selector(".visit span")
        page.get_by_label("Add a stop").fill("img")
        page.wait_for_selector("[role=option] >> nth=2")
        for part in ("#result", ".visit span", "#credit", "#add-stop", "#examples"):
            assert name in page.text_content(part)
        assert page.locator("img, i").count() == 0


def test_a_real_city_has_classes_and_names(browser, built):
    graph = built(data("osm/heidelberg.osm.pbf"))
    with exploring(graph.path) as url, visiting(browser, url) as page:
        assert "Proven best" in page.answer()
        assert page.drawn("roads", "class") >= {2, 3, 4, 5, 6, 7}
        assert page.drawn("railways", "kind") and page.drawn("green", "kind")
        assert "Heidelberg" in page.drawn("towns", "name")
        page.on_map("void map.jumpTo({center: [8.69, 49.408], zoom: 15})")
        assert "Bergheimer Straße" in page.drawn("streets", "name")
