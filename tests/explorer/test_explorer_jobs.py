"""Whole jobs on the page: a fleet, a journey by tram, an electric trip."""

import pytest

from explorer.test_explorer import exploring
from explorer.visitor import DESKTOP, PHONE, ROUTE, visiting
from maps import drawn_map, point
from support import byway

pytestmark = pytest.mark.slow
CUSTOMERS = """name,address,phone,crates,window
Depot,61 Avenue 3,,,
<b>Café,32 Avenue 17,555 0101,30,07:00-09:00
School,102 Avenue 4,555 0102,22,07:30-08:00
Wedding,Avenue 9 41,,55,
Lost,Nowhere 1,,1,
"""
VANS = "driver,crates,shift\nNorth,40,06:30-12:00\nSouth,40,06:30-12:00\n"


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    path = tmp_path_factory.mktemp("demo") / "town.byway"
    assert not byway("demo", "--once", "-o", path).returncode
    with exploring(path) as url:
        yield url


@pytest.mark.parametrize("size", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_a_fleet_from_two_spreadsheets(browser, url, size):
    with visiting(browser, url, size=size) as page:
        page.drop(customers_csv=CUSTOMERS, vans_csv=VANS)
        assert "North" in page.answer("2 vehicles serve 2 of 3 customers")
        assert "(Lost) is left out" in page.notices("(Wedding): too heavy")
        assert len(page.drawn("routes", "colour")) == page.locator(".timeline").count() == 2
        sheets = page.download("Drivers' sheets")
        assert sheets.count("<section>") == 2 and "555 0102" in sheets and "&lt;b&gt;Café" in sheets
        assert not page.barriers()
        page.reload()
        assert "South" in page.answer("2 vehicles serve")
        assert page.input_value("[name=kind]") == "fleet"


def test_a_fleet_of_vehicles_that_are_alike(browser, url):
    with visiting(browser, url) as page:
        page.drop(customers_csv=CUSTOMERS)
        page.answer("Wedding")
        page.select_option("[name=kind]", "fleet")
        page.answer("serve 3 of 3")
        page.enter("Each holds", "40")
        page.answer("2 vehicles serve 2 of 3")


def test_by_tram_and_with_a_battery(browser, url):
    with visiting(browser, url, ROUTE) as page:
        assert page.locator("#profiles [aria-label=Height]").count() == 1
        page.click("#roads summary")
        page.enter("Top speed", "5")
        page.select_option("[name=clock]", "depart_at")
        page.enter("Local date", "2026-03-02T08:00")
        page.check("[name=transit]")
        assert "→" in page.answer("Tram 1 towards East End") and page.drawn("rides", "colour")
        page.select_option("[name=kind]", "isochrone")
        page.answer("In reach")
        assert "transit" in page.query() and page.drawn("reach", "budget")
        page.select_option("[name=kind]", "alternatives")
        assert page.is_hidden("[name=transit]") and "transit" not in page.query()
    with visiting(browser, url, ROUTE) as page:
        page.click("text=Electric, and nearly empty")
        assert "kWh left" in page.answer("charge for")
        assert page.locator("#profiles [aria-label=Charge]").count() == 1


def test_lanes_and_a_phones_form_within_reach(browser, built):
    drawing = "\n        N\n        |\n    W---X---E\n"
    roads = built(drawn_map(drawing, WX={"turn:lanes:forward": "left|through"}), name="map.osm")
    start, end = (
        {"point": dict(zip(("lat", "lon"), point(*at), strict=True))} for at in [(2, 0), (0, 4)]
    )
    query = {"route": {"start": start, "end": end}, "steps": True}
    with exploring(roads.path) as url, visiting(browser, url, query, PHONE) as page:
        assert page.locator("[name=kind]").bounding_box()["y"] < PHONE["height"]
        page.click(".leg summary")
        assert page.get_by_label("Use lane 1 of 2").is_visible()
