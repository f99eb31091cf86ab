"""The page does not mislead, and says in its own words what is wrong."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest

from explorer.test_explorer import exploring
from explorer.visitor import EAST, ENDS, PHONE, ROUTE, WEST, visiting
from maps import drawn_map, point
from service.test_http import serving_http
from support import BYWAY

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def url(city):
    with exploring(city.path) as url:
        yield url


def test_it_opens_plainly_and_an_example_leaves_nothing_behind(browser, url):
    with visiting(browser, url) as page:
        assert page.query().keys() == {"route", "steps"} and page.drawn("water", "kind")
        page.enter("The start", "12 avenue 3")
        page.wait_for_url("**Avenue+3+12**")
        plain = page.query()
        page.click("text=Errands in a truck")
        assert page.query()["errands"]["start"] == plain["route"]["start"]
        page.reload()
        page.click("#leave-example")
        assert page.query() == plain
        page.click("text=Errands in a truck")
        page.drop(shops_csv="name,lat,lon\nDepot,49.41,8.665\nShop,49.405,8.70\n")
        page.answer("Shop")
        assert page.query().keys() == {"tour", "steps"} and page.is_hidden("#example")


def run(script, program="sh"):
    path = {"PATH": f"{Path(BYWAY).parent}:/usr/bin:/bin"}
    return subprocess.check_output([program], input=script, cwd="/", env=path, text=True)


def test_it_follows_the_live_file_and_so_do_its_copies(browser, city, tmp_path):
    def write(text):
        (draft := tmp_path / "draft").write_text(text)
        draft.replace(live)

    live = tmp_path / "live.csv"
    write("source,target,time\n")
    with exploring(city.path, "--live", live) as url, visiting(browser, url, ROUTE) as page:
        trace = page.download("GPX")
        page.wait_for_selector("#age:has-text('old')")
        write("source,target,closed\n117,118,1\n118,117,1\n")
        assert "Low Arch" not in page.answer("Toll Bridge")
        assert "Toll Bridge" in run(page.copy("command"))
        cost = json.loads(run(page.copy("curl")))["routes"][0]["cost"]
        assert f"cost={cost}" in run(page.copy("Python"), sys.executable)
        layers = page.on_map("map.getLayersOrder()")
        assert layers.index("jams") > layers.index("routes")
        write("source,target,time\n1,2,-5\n")
        assert "line 2" in page.notices("The live file was refused")
        page.drop(drive_gpx=trace)
        assert "Low Arch Bridge" in page.answer("fixes")


def test_a_long_trace_can_be_copied(browser, url):
    lons = [8.662 + 1e-6 * step for step in range(9000)]
    with visiting(browser, url, ROUTE) as page:
        page.select_option("[name=kind]", "match")
        rows = "".join(f"49.409,{lon:.7f}\n" for lon in lons)
        page.set_input_files(
            "#trace-file",
            {"name": "a.csv", "mimeType": "text/csv", "buffer": f"lat,lon\n{rows}".encode()},
        )
        page.answer("of 9,000 fixes")
        for form, program in ("command", "sh"), ("curl", "sh"), ("Python", sys.executable):
            assert "STATUS_FEASIBLE" in run(page.copy(form), program)


def test_far_and_bad_places_are_named_marked_and_kept(browser, url):
    rows = ["name,lat,lon", "Depot,49.41,8.665", "Farm,49.44,8.69", "Null,0,0", "Shop,49.405,8.7"]
    with visiting(browser, url, ROUTE) as page:
        page.drop(shops_csv="\n".join(rows))
        assert "Proven best" not in page.answer("Farm")
        assert "line 4 (Null) is left out" in page.notices("Stop 1 (Farm) is 2.")
        assert page.input_value(".faulty input") == "Farm" and page.on_map(
            "map.queryRenderedFeatures({layers: ['gaps']}).length"
        )
        stops = {row["to"]: row["lat"] for row in csv.DictReader(page.download("CSV").splitlines())}
        assert stops["Farm"] == "49.44"
        page.press("#map .pin.stop >> nth=0", "ArrowDown")
        page.answer("Farm")
        page.enter("Add a stop", "1, 1", "Enter")
        assert "snap_radius" not in page.notices("Stop 3 (1, 1): it is")


def test_a_stop_that_is_too_late_is_named_where_the_user_looks(browser, url):
    stops = [{"places": {"lats": [at["lat"]], "lons": [at["lon"]]}} for at in (WEST, EAST)]
    stops[1]["windows"] = [{"latest": "08:01"}]
    query = {"sequence": ENDS | {"stops": stops}, "steps": True, "depart_at": "2026-03-02T08:00"}
    with visiting(browser, url, query, PHONE) as page:
        assert page.notices("cannot be made in time").startswith("Stop 2 (")
        box = page.locator("#notices p").bounding_box()
        assert 0 < box["y"] < box["y"] + box["height"] < PHONE["height"]
        page.get_by_label("Make this stop earlier").last.click()
        assert "windows" in page.query()["sequence"]["stops"][0]


def test_figures_and_dates_as_people_type_them(browser, built):
    drawing = "\n    A---B---C\n    |       |\n    D-------E\n"
    roads = built(drawn_map(drawing, BC={"hgv": "no", "name": "Lane"}), name="map.osm")
    ends = {
        end: {"point": dict(zip(("lat", "lon"), point(0, at), strict=True))}
        for end, at in (("start", 0), ("end", 8))
    }
    with (
        exploring(roads.path) as url,
        visiting(browser, url, {"route": ends, "steps": True}) as page,
    ):
        page.answer("800 m")
        page.click("#roads summary")
        page.enter("Weight", "18 t")
        page.answer("1.2 km")
        assert page.input_value("[data-key=no_trucks]") == "never"
        page.select_option("[name=clock]", "depart_at")
        page.enter("Local date", "2026-03-02T08:00")
        page.focus("[name=moment]")
        page.keyboard.type("06")
        assert page.query()["depart_at"] == page.input_value("[name=moment]") == "2026-03-06T08:00"
        page.select_option("[name=kind]", "isochrone")
        page.enter("Within", "5,10")
        assert page.query()["isochrone"]["budgets"] == [300, 600]


def test_the_chosen_route_is_the_one_that_is_shared(browser, url):
    with visiting(
        browser, url, {"alternatives": ENDS | {"k": 3, "theta": 0.5}, "steps": True}
    ) as page:
        titles = page.locator("#routes .title small").all_inner_texts()
        assert len({*titles}) == 3 and all(title.startswith("Via ") for title in titles)
        page.click("#routes .title >> nth=2")
        page.reload()
        page.wait_for_selector("#routes li:nth-child(3) [aria-pressed=true]")
        assert page.download("GPX").count("<trk>") == 1 and titles[2] in page.download("GPX")


def test_it_asks_for_a_token_and_says_when_the_server_is_gone(browser, city, tmp_path):
    (tokens := tmp_path / "tokens").write_text("a-long-enough-secret\n")
    with serving_http(city.path, "--token-file", tokens) as server:
        url = f"http://127.0.0.1:{server.port}/"
        with visiting(browser, url, ROUTE, token="a-long-enough-secret") as page:
            assert page.drawn("roads", "class") and "--server" in page.copy("command")
            server.terminate()
            server.wait()
            page.get_by_label("The end").first.fill("avenue")
            page.wait_for_selector("[role=option]:has-text('server does not answer')")
