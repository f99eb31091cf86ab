"""The explorer: its endpoint, and its page in headless Chromium."""

import contextlib
import json
import re
import shutil
import subprocess
import urllib.error
import urllib.request

import pytest

from maps import drawn_map
from support import BYWAY, byway, data

slow = pytest.mark.slow
ROUTE = {"route": {"start": {"node": 1}, "end": {"node": 234}}}


@contextlib.contextmanager
def exploring(graph, *flags):
    command = [BYWAY, "explore", graph, "--listen", "127.0.0.1:0", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as explorer:
        try:
            yield re.search(r"http\S+", explorer.stdout.readline())[0]
        finally:
            explorer.terminate()


@pytest.fixture(scope="module")
def url(city):
    with exploring(city.path, "--max-k", "5") as url:
        yield url


def fetch(url, body=None, **headers):
    body = json.dumps(body).encode() if isinstance(body, dict) else body
    request = urllib.request.Request(url, body, {"Content-Type": "application/json"} | headers)
    try:
        with urllib.request.urlopen(request, timeout=30) as reply:
            return reply.status, reply.read().decode()
    except urllib.error.HTTPError as error:
        return error.code, error.read().decode()


def test_the_endpoint_is_the_same_engine(url, city):
    status, text = fetch(url + "solve", ROUTE)
    assert (status, json.loads(text)) == (200, city.ask(**ROUTE))


@pytest.mark.parametrize(
    ("path", "body", "headers", "status", "message"),
    [
        ("solve", {"alternatives": ROUTE["route"] | {"k": 6}}, {}, 429, "--max-k"),
        ("solve", {"rout": {}}, {}, 400, "rout"),
        ("solve", {"\ud800": 1}, {}, 400, "not Unicode text"),
        ("solve", b'{"options": ' + b'{"a": ' * 40 + b"1" + b"}" * 41, {}, 400, "too deep"),
        ("solve", b"\xff", {}, 400, "UTF-8"),
        ("solve", ROUTE, {"Content-Type": "text/plain"}, 400, "Content-Type"),
        ("setup", None, {"Host": "other.example"}, 403, "loopback"),
        ("../server.py", None, {}, 404, ""),
        ("roads?box=nan,1,2&query={}", None, {}, 400, "SOUTH,WEST"),
    ],
)
def test_a_bad_request_is_refused(url, path, body, headers, status, message):
    found, text = fetch(url + path, body, **headers)
    assert found == status and message in text


def test_a_graph_without_coordinates_is_refused(grid):
    assert "no coordinates" in byway("explore", grid.path, "--listen", "127.0.0.1:0").stderr


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )


@contextlib.contextmanager
def visiting(browser, url):
    """Fails if the page asks any other address, or has an error."""
    page, faults = browser.new_page(viewport={"width": 1280, "height": 800}), []
    page.route(lambda asked: not asked.startswith(url), lambda r: faults.append(r) or r.abort())
    page.on("pageerror", lambda error: faults.append(error))
    page.goto(url)
    answered(page)
    yield page
    page.close()
    assert not faults


def answered(page):
    page.wait_for_selector("#result[aria-busy=false]")
    return page.inner_text("#result")


def choose(page, kind):
    page.select_option("[name=kind]", kind)
    return answered(page)


@slow
def test_clicks_and_restrictions_change_the_route(browser, url, city):
    with visiting(browser, url) as page:
        assert re.search(r"Proven best · less · [\d.]+ ms(?s:.*)River Ferry", answered(page))
        choose(page, "route")
        page.mouse.click(520, 400)
        page.mouse.click(1150, 400)
        page.fill("[data-limit=height]", "3")
        page.press("[data-limit=height]", "Tab")
        assert "Low Arch Bridge" in answered(page)
        query = json.loads(page.text_content("#json"))
        assert query["restrictions"] == {"avoid": ["toll"], "vehicle": {"height": 3}}
        assert f"{city.ask(**query)['routes'][0]['totals']['distance']:,.0f}" in answered(page)
        page.check("#avoid [value=bridge]")
        page.check("#avoid [value=ferry]")
        assert "No route" in answered(page)
        assert page.locator("path.route").count() == 0


@slow
def test_every_kind_has_a_view(browser, url):
    with visiting(browser, url) as page:
        for kind in ("sequence", "orienteering", "multi_cost"):
            assert "Proven best" in choose(page, kind)
            assert page.locator("path.route").count() == 1
        choose(page, "tour")
        page.mouse.click(600, 250)
        assert "To your stop" in answered(page)
        choose(page, "alternatives")
        assert len({line.get_attribute("stroke") for line in page.locator("path.route").all()}) == 3
        choose(page, "pareto")
        dots = page.locator("#plot circle")
        assert dots.count() == page.locator("path.route").count() > 1
        dots.last.hover()
        assert page.get_attribute("path.chosen", "stroke") == dots.last.get_attribute("fill")


@slow
def test_names_from_the_map_stay_text(browser, built):
    name = "<img src=x onerror=alert(1)><i>"
    drawing = "\n    A---B---C\n    |       |\n    D-------E\n"
    tags = {way: {"name": name} for way in ("AB", "BC", "AD", "CE", "DE")}
    roads = built(drawn_map(drawing, B={"amenity": name, "name": name}, **tags), name="map.osm")
    with exploring(roads.path) as url, visiting(browser, url) as page:
        assert f"To {name}" in answered(page)
        assert page.inner_text(".leaflet-tooltip") == name
        assert page.locator("img, i").count() == 0


@slow
def test_a_real_citys_roads_are_drawn(browser, built):
    painted = """[...document.querySelectorAll("canvas")].some((tile) =>
        tile.getContext("2d").getImageData(0, 0, 512, 512).data.filter(Boolean).length > 40000)"""
    with (
        exploring(built(data("osm/heidelberg.osm.pbf")).path) as url,
        visiting(browser, url) as page,
    ):
        assert "Proven best" in answered(page)
        page.wait_for_load_state("networkidle")
        assert page.evaluate(painted)
