"""VROOM's request and reply, by file and over HTTP."""

import copy
import json
import re
import urllib.error
import urllib.request

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from byway.errors import BywayError
from byway.fleet.vroom import VroomRequest
from support import byway, read_until, serving

DEPOT = [8.665, 49.41]
REQUEST = {
    "vehicles": [
        {"id": 7, "start": DEPOT, "end": DEPOT, "capacity": [4], "skills": [1], "description": "v"}
        | {"time_window": [25200, 43200], "costs": {"fixed": 100}}
    ],
    "jobs": [
        {"id": 1, "location": [8.7, 49.405], "service": 300, "setup": 60, "delivery": [1]}
        | {"time_windows": [[28800, 28900]], "description": "first"},
        {"id": 2, "location": [8.668, 49.416], "pickup": [2], "time_windows": [[32400, 36000]]},
        {"id": 3, "location": [8.695, 49.415], "skills": [2]},
    ],
    "shipments": [
        {
            "amount": [3],
            "priority": 5,
            "pickup": {"id": 4, "location": [8.672, 49.402]},
            "delivery": {"id": 4, "location": [8.68, 49.41]},
        }
    ],
    "options": {"g": True},
}


def reply_to(city, request, moment=""):
    asked = VroomRequest(json.dumps(request), [city.graph.describe()], moment)
    asked.query.options["effort"] = 0.1
    answer = city.engine.solve(asked.query)
    if answer.error.code:
        assert answer.error.code in (3, 8), answer.error
        raise BywayError(answer.error.message)
    return asked.reply(answer)


def changed(path, value):
    request = inner = copy.deepcopy(REQUEST)
    for key in path[:-1]:
        inner = inner[key]
    inner[path[-1]] = value
    return request


def test_the_reply_adds_up(city):
    reply = reply_to(city, REQUEST)
    assert [(one["id"], one["type"]) for one in reply["unassigned"]] == [(3, "job")]
    (route,) = reply["routes"]
    steps, nodes = route["steps"], [step["location"][::-1] for step in route["steps"]]
    assert sorted(s["type"] for s in steps[1:-1]) == ["delivery", "job", "job", "pickup"]
    plain = city.route(*map(tuple, (nodes[0], nodes[-1], *nodes[1:-1])))["totals"]
    assert route["duration"] == pytest.approx(plain["time"], abs=3)
    assert route["distance"] == pytest.approx(plain["distance"], abs=1)
    stood = route["setup"] + route["service"] + route["waiting_time"]
    assert steps[-1]["arrival"] - steps[0]["arrival"] == route["duration"] + stood
    first = next(step for step in steps if step.get("description") == "first")
    assert 28800 <= first["arrival"] + first["waiting_time"] <= 28900
    assert (steps[0]["load"], steps[-1]["load"], route["delivery"]) == ([1], [2], [4])
    assert reply["summary"]["cost"] == route["duration"] + 100
    assert (route["vehicle"], route["priority"], route["setup"]) == (7, 10, 60)


def test_rush_hours_count_only_from_a_moment(city):
    def driving(request, moment=""):
        return reply_to(city, request, moment)["summary"]["duration"]

    midnight = 1772406000  # of Monday, 2 March 2026, in Heidelberg
    text = re.sub(r"\b\d{5}\b", lambda m: str(int(m[0]) + midnight), json.dumps(REQUEST))
    in_unix = json.loads(text)
    assert driving(REQUEST) == driving(in_unix) < driving(REQUEST, "2026-03-02T00:00")
    assert driving(in_unix, "unix") == driving(REQUEST, "2026-03-02T00:00")
    del in_unix["vehicles"][0]["time_window"]
    assert driving(in_unix) == driving(REQUEST)


def test_max_tasks_and_max_travel_time_hold(city):
    request = changed(("vehicles", 0, "max_tasks"), 1) | {"shipments": []}
    assert reply_to(city, request)["summary"]["unassigned"] == 2
    limited = reply_to(city, changed(("vehicles", 0, "max_travel_time"), 600))["summary"]
    assert 0 < limited["duration"] <= 600 and limited["unassigned"] > 1


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("matrices",), {"car": {}}),
        (("options", "c"), True),
        (("vehicles", 0, "breaks"), [{"id": 1}]),
        (("vehicles", 0, "steps"), [{"type": "start"}]),
        (("vehicles", 0, "max_distance"), 5),
        (("vehicles", 0, "max_tasks"), 5),
        (("vehicles", 0, "profile"), "bike"),
        (("vehicles", 0, "costs", "per_km"), 5),
        (("vehicles", 0, "costs", "per_hour"), 5),
        (("jobs", 1, "id"), 1),
        (("jobs", 1, "location"), [8.7]),
        (("jobs", 1, "service"), "long"),
        (("jobs", 1, "pickup"), [1, 2]),
        (("jobs", 1, "time_windows"), [[9, 3]]),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(city, path, value):
    with pytest.raises(BywayError, match=f"{path[-1]}: "):
        reply_to(city, changed(path, value))


def paths_in(value, path=()):
    for key in value if isinstance(value, dict) else range(len(value)):
        yield (*path, key)
        if isinstance(value[key], dict | list):
            yield from paths_in(value[key], (*path, key))


ODD = [None, True, -1, 0, 0.5, 2**32 - 1, 2**63, 10**400, float("nan"), "", "\ud800", [], [[]], {}]


@settings(max_examples=settings().max_examples * 2)
@given(st.sampled_from([*paths_in(REQUEST)]), st.sampled_from(ODD))
def test_any_value_gets_a_reply_or_a_named_error(city, path, value):
    try:
        assert reply_to(city, changed(path, value))["code"] == 0
    except BywayError as error:
        assert re.match(r"[\w.\[\]]+: ", str(error))


def test_by_file(city, tmp_path):
    (path := tmp_path / "request.json").write_text(json.dumps(REQUEST), "utf-8-sig")
    assert json.loads(byway("fleet", city.path, "--vroom", path).stdout)["summary"]["routes"] == 1
    path.write_text("{")
    done = byway("fleet", city.path, "--vroom", path)
    assert done.returncode == json.loads(done.stdout)["code"] == 2


def test_over_http(city):
    with serving(city.path, "--http", "127.0.0.1:0") as server:
        log = server.log if "http://" in server.log else read_until(server, "http://")
        url = re.search(r"http://[\d.:]+", log)[0]

        def post(request, rest=""):
            body, kind = json.dumps(request).encode(), {"Content-Type": "application/json"}
            opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            return json.load(opener.open(urllib.request.Request(f"{url}/vroom{rest}", body, kind)))

        rushed = post(REQUEST, "?depart_at=2026-03-02T00:00+01:00")
        assert rushed["summary"]["duration"] > post(REQUEST)["summary"]["duration"]
        with pytest.raises(urllib.error.HTTPError) as refused:
            post({"jobs": REQUEST["jobs"]})
        assert refused.value.code == 400
        assert json.load(refused.value) == {"code": 2, "error": "vehicles: give one or more"}
