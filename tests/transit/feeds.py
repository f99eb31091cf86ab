"""A street with a small feed along it, for tests that change one thing in them."""

import zipfile

from maps import drawn_map, point
from support import build

DAY = "2026-03-02T"
# Each character is 100 m, which takes 72 s to walk.
STREET = drawn_map("\n    A---------B---------C---------D\n", ABCD={"name": "Long Street"})


def _stop(name, column, more=",,,"):
    return "{},{},{:.7f},{:.7f}{}".format(name.lower(), name, *point(0, column), more)


FILES = {
    "agency.txt": "agency_name,agency_timezone\nLines,Europe/Berlin\n",
    "calendar.txt": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,"
    "start_date,end_date\nweek,1,1,1,1,1,0,0,20260101,20260630\n",
    "routes.txt": "route_id,route_short_name,route_type,route_color\nr,5,900,FF0000\n",
    "stops.txt": "stop_id,stop_name,stop_lat,stop_lon,platform_code,wheelchair_boarding,x\n"
    + "\n".join(
        [_stop("Alpha", 0, ",2,,"), _stop("Beta", 10), _stop("Gamma", 20), _stop("Délta", 30)]
    )
    + "\n",
    "trips.txt": "route_id,service_id,trip_id,trip_headsign,wheelchair_accessible,shape_id\n"
    "r,week,early,East,,\nr,week,late,East,,\n",
    "stop_times.txt": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
    + "".join(
        f"{trip},08:{first + 3 * n:02}:00,08:{first + 3 * n:02}:00,{stop},{10 * n}\n"
        for trip, first in (("early", 0), ("late", 15))
        for n, stop in enumerate(["alpha", "beta", "gamma", "délta"])
    ),
}


def write_feed(path, files, inside=""):
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in files.items():
            if text is not None:
                archive.writestr(inside + name, text)
    return path


def changed(name, old, new):
    assert old in FILES[name]
    return FILES | {name: FILES[name].replace(old, new)}


def street_with(folder, *feeds, profile="foot"):
    paths = [write_feed(folder / f"feed{n}.zip", files) for n, files in enumerate(feeds or [FILES])]
    return build(folder, STREET, name="street.osm", profile=profile, feeds=paths)


def trip(start="alpha", end="délta", at="07:55", **transit):
    moment = at if "T" in at else DAY + at
    return {
        "route": {"start": {"stop": start}, "end": {"stop": end}},
        "depart_at": moment,
        "transit": transit,
    }


def rides(answer):
    """Each as its trip, and the two times of day."""
    found = answer["routes"][0].get("rides", [])
    return [(ride["trip"], ride["depart_at"][11:19], ride["arrive_at"][11:19]) for ride in found]
