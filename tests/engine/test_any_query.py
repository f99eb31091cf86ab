"""Any Query that the schema allows gets an answer or a named error, through a real server."""

import math
import re

import grpc
import pytest
from google.protobuf.descriptor import FieldDescriptor as Field
from hypothesis import given, settings
from hypothesis import strategies as st

from byway.building.town import town_map
from byway.building.town_feed import write_town_feed
from byway.engine.registry import Registry
from byway.v1.answer_pb2 import STATUS_ERROR, STATUS_NO_ROUTE, STATUS_UNSPECIFIED
from byway.v1.planner_pb2 import SolveStreamRequest, SolveStreamResponse
from byway.v1.query_pb2 import Query
from support import build, serving

KINDS = Query.DESCRIPTOR.oneofs_by_name["kind"].fields
SOLVERS = Registry().solvers
ODD = {
    Field.CPPTYPE_DOUBLE: [math.nan, math.inf, -math.inf, -1, -0.0, 0, 5e-324, 1e15, 1e308],
    Field.CPPTYPE_INT64: [0, -1, 2**63 - 1, -(2**63)],
    Field.CPPTYPE_UINT32: [0, 63, 64, 10_000, 2**32 - 1],
    Field.CPPTYPE_ENUM: [-1, 9],
    Field.CPPTYPE_BOOL: [True],
    Field.CPPTYPE_STRING: ["", " ", "\0", "\n", "\U0001f69a" * 2000, "1", "time", "%s{}", "-time"],
}
SENSIBLE = {
    "lat": [49.4, 49.405, 49.41],
    "lon": [8.66, 8.67, 8.695],
    "node": range(1, 235),
    "name": ["7", "200"],
    "cost": ["time", "distance"],
    "category": ["fuel", "atm", "cafe"],
    "avoid": ["toll", "ferry", "motorway"],
    "score": ["time^2 + distance", "max(time, distance)", "sqrt(time)", "exp(time)", "3"],
    "epsilon": [0, 0, 0.2],
    "theta": [0.1, 0.9, 1],
    "k": [1, 2, 40],
    "max_stretch": [1, 1.5],
    "budget": [0, 300, 5000],
    "before": [0, 1],
    "after": [2, 3],
    "similarity": range(4),
    "prize": [0, 1, 2.5],
    "heading_degrees": [0, 90, 200, 360],
    "headings_degrees": [math.nan, math.nan, 0, 90, 200],
    "heading_tolerance_degrees": [0, 20, 180],
    "heading_tolerances_degrees": [0, 20, 180],
    "address": ["12 Avenue 3", "Street 5, Westbank", "North fuel 1"],
    "addresses": ["12 Avenue 3", "Street 5", "Avenue 4 15"],
    "side": [0, 0, 0, 1, 2],
    "language": ["", "de", "pt-BR"],
    "intersections": [False, False, False, True],
    "segments": [False, False, True],
    "leave_late": [False, False, False, True],
    "continue_straight": [False, True],
    "closed_edges": range(270, 310),
    "closed_edge_names": ["277"],
    "ignore_live": [False, True],
    "omit_paths": [False],
    "time_limit_seconds": [1e-9, 1e-4, 0.02],
    "snap_radius_meters": [0, 500],
    "depart_at": ["2026-03-06T17:40", "2026-10-25T00:59:00Z", "2199-12-31T23:59", "17:40"],
    "arrive_by": ["2026-03-06T17:40", "1972-01-01T00:00"],
    "duration_seconds": [0, 300],
    "earliest": ["17:00", "2026-03-06T17:50"],
    "latest": ["18:00", "2199-01-01T00:00"],
    "opening_hours": ["Mo-Fr 08:00-17:45", "off", "PH", "ask"],
    "totals": ["distance"],
    "steps": [False] * 9 + [True],
    "statistics": [False, True],
    "leg_per_fix": [False, True],
    "times_seconds": [7],
    "accuracy_meters": [0, 100],
    "inbound": [False, True],
    "factor": [0.01, 0.6, 100],
    "max_kmh": [0.1, 30],
    "kmh": [4],
    "walk_to_road_kmh": [0, 0.1, 4],
    "details": ["speed", "surface", "labels", "toll"],
    "ignore_case": [True],
    "sum": ["name"],
    "amounts": [2.5],
    "capacity": [5, 0.5],
    "delivery": [0, 1, 3],
    "pickup": [0, 2],
    "amount": [1],
    "skills": ["cold"],
    "priority": [0, 100],
    "fixed_cost": [0, 50],
    "max_working_seconds": [900],
    "max_cost": [900],
    "max_count": [0, 1],
    "count_only_driving": [False, True],
    "ignore_rush_hours": [False, True],
    "report_progress": [False],
    "stop": ["Market", "bus-0-13"],
    "max_rides": [0, 1, 32],
    "max_walk_seconds": [0, 20],
    "change_seconds": [0, 60],
    "modes": ["tram"],
    "departure_window_minutes": [1, 5],
    "percentile": [1, 100],
    "wheelchair": [False, True],
    "journeys": [1, 3],
    "id": ["q"],
    "graph": ["roads"],
}
MAPS = {"vehicle": ("height", 3.8), "budgets": ("time", 400), "where": ("brand", "North")}
MAPS |= {"preferences": ("toll", 2)}
USUALLY_ABSENT = {"precedence", "where", "budgets", "epsilon", "prize", "time_limit_seconds"}
USUALLY_ABSENT |= {
    "heading_degrees",
    "headings_degrees",
    "closed_edges",
    "closed_edge_names",
    "avoid_areas",
    "preferences",
    "arrive_by",
}
USUALLY_ABSENT |= {"kmh", "details", "walk_to_road_kmh", "ignore_case", "sum", "amounts", "speed"}
USUALLY_ABSENT |= {"battery", "reload", "departure_window_minutes", "percentile", "journeys"}
USUALLY_ABSENT |= {"heading_tolerance_degrees", "side", "intersections", "segments"}
TIMED = {"depart_at", "leave_late", "duration_seconds", "windows", "opening_hours", "stays"}
TIMED |= {"shift", "max_working_seconds", "transit"}


def fill(message, random, oddness, absent):
    """Sensible values, each of which is odd or missing with the chance `oddness`."""

    def is_odd():
        return random.random() < oddness

    def value(field, sensible):
        return random.choice(ODD[field.cpp_type] if is_odd() else sensible)

    fields = [f for f in message.DESCRIPTOR.fields if f.name not in ("solver", "options", *absent)]
    chosen = [random.choice(oneof.fields) for oneof in message.DESCRIPTOR.oneofs]
    if message.DESCRIPTOR.name == "Battery":
        fill_battery(message, random, is_odd)
        return
    if message.DESCRIPTOR.name == "PlaceList" and not is_odd():
        wanted = random.choice(
            [["nodes"], ["names"], ["lats", "lons"], ["category"], ["stops"], ["addresses"]]
        )
        fields = [field for field in fields if field.name in (*wanted, "headings_degrees")]
    for field in fields:
        is_absent = field.name in USUALLY_ABSENT and random.random() < 0.85
        if is_absent or is_odd() or (field.containing_oneof and field not in chosen):
            continue
        held, count = getattr(message, field.name), random.choice([0, 1, 70]) if is_odd() else 4
        if field.name in MAPS and field.message_type:
            key, entry = field.message_type.fields
            held[value(key, MAPS[field.name][:1])] = value(entry, MAPS[field.name][1:])
        elif field.name == "custom":
            held.type_url, held.value = random.choice(["", "x/byway.v1.Query"]), random.randbytes(3)
        elif field.message_type:
            for inner in [held.add() for _ in range(count)] if field.is_repeated else [held]:
                inner.SetInParent()
                fill(inner, random, oddness, absent)
        elif field.is_repeated:
            sensible = SENSIBLE.get(field.name) or SENSIBLE[field.name[:-1]]
            count = (
                count
                if field.name not in ("costs", "avoid", "totals", "details")
                else random.randrange(3)
            )
            held.extend(value(field, sensible) for _ in range(count))
        else:
            setattr(message, field.name, value(field, SENSIBLE[field.name]))


def fill_battery(battery, random, is_odd):
    battery.vehicle, battery.chargers.category = "van", "charging_station"
    battery.start_kwh, battery.epsilon = random.choice([0, 0.3, 5]), random.choice([0, 0.1])
    for message in battery, battery.consumption.add(kwh_per_km=0.2), battery.curve.add(kw=50):
        for field in message.DESCRIPTOR.fields:
            if field.cpp_type == Field.CPPTYPE_DOUBLE and is_odd():
                setattr(message, field.name, random.choice([*ODD[field.cpp_type], 1e-3, 1e6]))


def any_query(random):
    query, oddness = Query(), random.choice([0, 0.01, 0.03, 0.1, 0.4])
    fill(query, random, oddness, random.choice([TIMED, TIMED, ()]))
    if query.HasField("transit") and random.random() < 0.5:
        query.ClearField("transit")
    if random.random() < 0.1:  # the two clocks at once are only refused
        query.arrive_by, query.depart_at, query.leave_late = query.depart_at, "", False
    if (kind := query.WhichOneof("kind")) in ("isochrone", "access") and random.random() > oddness:
        getattr(query, kind).budgets[:] = [0, 60, 5000]
    fitting = [name for name, s in SOLVERS.items() if query.WhichOneof("kind") in s.kinds]
    if query.HasField("transit") and random.random() > oddness:
        query.cost, fitting = "time", ["raptor"]
    elif "raptor" in fitting:
        fitting.remove("raptor")
    query.solver = random.choice(["", *(SOLVERS if random.random() < oddness else fitting)])
    for name, default in SOLVERS[query.solver].options.items() if query.solver else ():
        odd = [None, "x", [1], -1, 0, 1e300, math.nan, False]
        query.options[name] = random.choice(odd) if random.random() < 0.3 else default
    return query


@pytest.fixture(scope="module")
def ask(tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    feeds = [write_town_feed(folder / "feed")]
    town = build(folder, town_map(), name="town.osm", index={"index": "partition"}, feeds=feeds)
    with (
        serving(town.path, "--time-limit", 0.03) as server,
        grpc.insecure_channel(server.address) as channel,
    ):
        call = channel.stream_stream(
            "/byway.v1.PlannerService/SolveStream", None, SolveStreamResponse.FromString
        )
        yield lambda data: [a for reply in call(iter([data]), timeout=60) for a in reply.answers]


def check(answer):
    assert answer.status != STATUS_UNSPECIFIED
    if answer.status == STATUS_ERROR:
        assert answer.error.code in (3, 4, 8, 12), answer.error.message
        error = answer.error
        assert error.field or re.match("the query |no installed solver", error.message), error
        assert error.message.startswith(error.field) and error.message.endswith(error.cause)
    elif answer.status == STATUS_NO_ROUTE:
        assert answer.reason
    else:
        has_no_routes = answer.HasField("table") or answer.HasField("isochrone")
        has_no_routes |= answer.solver in ("listing", "pyvrp")
        assert has_no_routes or answer.routes[0].cost >= answer.lower_bound


@given(st.randoms(use_true_random=True))
def test_any_query_gets_an_answer_or_a_named_error(ask, random):
    queries = [any_query(random) for _ in range(100)]
    answers = ask(SolveStreamRequest(queries=queries).SerializeToString())
    assert sum(not answer.partial for answer in answers) == len(queries)
    assert any(answer.status != STATUS_ERROR for answer in answers)
    for answer in answers:
        check(answer)


@settings(max_examples=settings().max_examples * 3)
@given(st.randoms(use_true_random=True))
def test_damaged_bytes_get_an_answer_or_a_named_error(ask, random):
    data = bytearray(SolveStreamRequest(queries=[any_query(random)]).SerializeToString())
    data[random.randrange(len(data))] = random.randrange(256)
    try:
        for answer in ask(bytes(data)):
            check(answer)
    except grpc.RpcError as error:
        assert error.details() == "the request is not a valid byway.v1.SolveStreamRequest"
