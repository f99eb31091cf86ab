"""Which road a point means."""

import pytest

from maps import drawn_map, osm_text, point
from support import place

# A one-way street leads into the block from S, and another out of it to the dead end E.
BLOCK = """
    S-----A---B-----E
          |   |
          C---D
"""
ONE_WAYS = {"SA": {"oneway": "yes"}, "BE": {"oneway": "yes"}}
ON_SOURCE, ON_DEAD_END = point(0, 1), point(0, 15)


def moved(answer):
    return [round(metres) for snaps in answer["snaps"] for metres in snaps["distances_meters"]]


def listed(*points):
    return {"lats": [lat for lat, _ in points], "lons": [lon for _, lon in points]}


def test_a_start_need_only_be_left_and_an_end_only_reached(built):
    town = built(drawn_map(BLOCK, **ONE_WAYS), name="map.osm")
    assert moved(town.answer(ON_SOURCE, ON_DEAD_END)) == [0, 0]
    assert moved(town.answer(ON_DEAD_END, ON_SOURCE)) == [500, 500]
    table = town.ask(matrix={"starts": listed(ON_SOURCE), "ends": listed(ON_DEAD_END)})
    assert moved(table) == [0, 0]
    reach = {"places": listed(ON_DEAD_END), "budgets": [60]}
    assert moved(town.ask(isochrone=reach | {"inbound": True})) == [0]
    assert moved(town.ask(isochrone=reach)) == [500]


def test_a_stop_and_the_ends_of_a_round_trip_must_be_both_reached_and_left(built):
    town = built(drawn_map(BLOCK, **ONE_WAYS), name="map.osm")
    assert moved(town.answer(ord("C"), ord("D"), ON_DEAD_END)) == [500]
    trip = {"start": place(ON_DEAD_END), "end": place(ON_DEAD_END), "visit": {"nodes": [ord("C")]}}
    assert moved(town.ask(tour=trip)) == [500, 500]
    both = listed(ON_SOURCE, ON_DEAD_END)
    assert town.ask(matrix={"starts": both, "ends": both})["table"]["costs"][::3] == [0, 0]


@pytest.mark.parametrize(
    ("row", "heading", "street"), [(0.06, None, "Side"), (0.01, None, "Trunk"), (0.06, 90, "Trunk")]
)
def test_a_point_beside_a_trunk_road_means_the_side_street(built, row, heading, street):
    """The two lie 16 m apart."""
    points = {1: point(0, 0), 2: point(0, 9), 3: point(0.16, 0), 4: point(0.16, 9)}
    ways = {
        1: ([1, 2], {"highway": "trunk", "name": "Trunk"}),
        2: ([1, 3, 4, 2], {"highway": "residential", "name": "Side"}),
    }
    town = built(osm_text(points, ways), name="map.osm")
    end = place(point(row, 4)) | ({"heading_degrees": heading} if heading else {})
    route = town.ask(route={"start": place(1), "end": end})["routes"][0]
    assert route["legs"][0]["streets"][-1] == street
