"""GTFS as agencies publish it."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from byway.errors import FileError
from support import Built, byway, data
from transit.feeds import FILES, STREET, changed, rides, street_with, trip, write_feed

EARLY = [("early", "08:00:00", "08:09:00")]


def test_a_feed_among_the_files_is_recognised_in_a_folder_of_its_zip(tmp_path):
    (tmp_path / "street.osm").write_text(STREET)
    saved = {name.upper(): "\ufeff" + text.replace("\n", "\r\n") for name, text in FILES.items()}
    write_feed(tmp_path / "feed.zip", saved, "export/")
    done = byway("build", "feed.zip", "street.osm", "--profile=foot", "-o", "a.byway", cwd=tmp_path)
    assert "feed.zip: 4 stops, 2 trips, 2026-01-01 to 2026-06-30" in done.stderr
    assert byway("build", "a.byway", "--compact", "-o", "b.byway", cwd=tmp_path).returncode == 0
    assert rides(Built(tmp_path / "b.byway").ask(**trip())) == EARLY
    assert "feed: 4 stops, 2 trips by tram" in byway("info", tmp_path / "b.byway").stdout


@pytest.mark.parametrize(
    ("along", "time"), [(["", "", "", ""], "08:03:00"), (["0", "6", "7", "9"], "08:06:00")]
)
def test_blank_times_are_interpolated(tmp_path, along, time):
    header, *lines = FILES["stop_times.txt"].replace("08:03:00", "").replace("08:06:00", "").split()
    lines = [f"{line},{far}" for line, far in zip(lines, along * 2, strict=True)]
    files = FILES | {"stop_times.txt": "\n".join([f"{header},shape_dist_traveled", *lines])}
    assert rides(street_with(tmp_path, files).ask(**trip(end="beta"))) == [
        ("early", "08:00:00", time)
    ]


def test_times_may_begin_again_at_midnight(tmp_path):
    text = FILES["stop_times.txt"].replace("08:15", "23:59").replace("08:18", "00:02")
    files = FILES | {"stop_times.txt": text.replace("08:2", "00:2")}
    answer = street_with(tmp_path, files).ask(**trip(at="23:58"))
    assert answer["routes"][0]["arrive_at"] == "2026-03-03T00:24:00+01:00"


@pytest.mark.parametrize(
    ("files", "note"),
    [
        (changed("stop_times.txt", "08:18:00,beta", "08:18:00,nowhere"), "line 7, column stop_id"),
        (changed("stop_times.txt", "late,08:18:00", "late,soon"), "line 7, column arrival_time"),
        (changed("stop_times.txt", "08:21:00", "08:11:00"), "back in time; 1 such trips"),
        (changed("stop_times.txt", "08:24:00", ""), "is blank at an end of its trip"),
        (
            changed("trips.txt", "r,week,late", "r,never,late"),
            "trips.txt, line 3, column service_id",
        ),
        (changed("trips.txt", "r,week,late", "r,week,early"), "'early' is given twice"),
        (changed("stops.txt", "Beta,0.0", "Beta,100.0"), "stops.txt, line 3, column stop_lat"),
        (
            FILES
            | {
                "transfers.txt": "from_stop_id,to_stop_id,transfer_type,from_trip_id\n"
                "beta,beta,3,late"
            },
            "narrows it, which is not supported; 1 such rows",
        ),
    ],
)
def test_a_broken_row_is_skipped_and_counted(tmp_path, files, note):
    built = street_with(tmp_path, files)
    assert note in built.notes
    assert rides(built.ask(**trip())) == EARLY


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (FILES | {"routes.txt": None}, "routes.txt is missing"),
        (FILES | {"calendar.txt": None}, "calendar.txt and calendar_dates.txt are both missing"),
        (changed("trips.txt", "service_id", "service"), "the column 'service_id' is missing"),
        (changed("calendar.txt", "20260630", "June"), "line 2, column end_date: 'June' is not"),
        (changed("routes.txt", "900", "99"), "line 2, column route_type: '99' is unknown"),
        (changed("calendar.txt", "1,1,1,1,1", "0,0,0,0,0"), "no trip runs on any day"),
    ],
)
def test_a_feed_that_is_not_sound_is_refused(tmp_path, files, message):
    with pytest.raises(FileError, match=re.escape(message)):
        street_with(tmp_path, files)


def test_two_feeds_may_share_their_ids(tmp_path):
    built = street_with(tmp_path, FILES, changed("stop_times.txt", "08:", "09:"))
    assert "give one of feed0:alpha (at" in built.error(**trip())
    (ride,) = built.ask(**trip("feed0:alpha", "feed0:délta", "08:59"))["routes"][0]["rides"]
    assert (ride["feed"], ride["trip"], ride["from_stop"]) == ("feed1", "early", "alpha")


WHOLE = FILES | {
    "frequencies.txt": "trip_id,start_time,end_time,headway_secs\nlate,9:00:00,10:00:00,600\n",
    "transfers.txt": "from_stop_id,to_stop_id,transfer_type,min_transfer_time\nbeta,gamma,2,60\n",
    "calendar_dates.txt": "service_id,date,exception_type\nweek,20260303,2\n",
    "shapes.txt": "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n,0,10,1\n,0,10.1,2\n",
}
ODD = [
    "",
    "-1",
    "0",
    "999999999",
    "1e99",
    "nan",
    "99:99",
    "143:00:00",
    "00010101",
    '"',
    "é\0",
    "a,b",
]


@settings(max_examples=settings().max_examples * 2)
@given(st.sampled_from(sorted(WHOLE)), st.randoms(use_true_random=True))
@pytest.mark.slow
def test_any_cell_gives_a_timetable_or_a_named_error(tmp_path_factory, name, random):
    cells = re.split(r"([,\n])", WHOLE[name])
    cells[2 * random.randrange(len(cells) // 2)] = random.choice(ODD)
    try:
        built = street_with(tmp_path_factory.mktemp("feed"), WHOLE | {name: "".join(cells)})
    except FileError as error:
        assert "feed0.zip" in str(error)
    else:
        assert built.ask(**trip(), steps=True).get("error", {"code": 3})["code"] == 3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("names", "day"),
    [
        (["cairns"], "2014-06-03"),
        (["ct"], ""),
        (["hsl"], "2022-02-22"),
        (["nyc_subway"], ""),
        (["poa_eptc", "poa_trensurb"], "2019-05-13"),
        (["raba"], ""),
        (["rnv"], "2016-11-08"),
        (["spo"], "2019-05-13"),
        (["vrn_gtfs_cut"], "2022-07-04"),
    ],
)
def test_every_real_feed_builds_and_answers(built, names, day):
    planner = built(STREET, name="a.osm", feeds=[data(f"transit/{name}.zip") for name in names])
    timetable = planner.graph._timetable()
    stops = [f"{names[0]}:{own}" for own in timetable.texts("stop.ids")[:60]]
    moment = f"{day or planner.graph.describe().feeds[0].first_date}T08:00"
    asked = {"depart_at": moment, "transit": {}}
    costs = planner.ask(matrix={"starts": {"stops": stops}, "ends": {"stops": stops}}, **asked)
    cost, cell = max((c, i) for i, c in enumerate(costs["table"]["costs"]) if c != "Infinity")
    ends = {
        end: {"stop": stops[at]}
        for end, at in zip(("start", "end"), divmod(cell, len(stops)), strict=True)
    }
    (route,) = planner.ask(route=ends, steps=True, **asked)["routes"]
    assert route["cost"] == cost > 0 and all(ride["geometry"] for ride in route["rides"])
