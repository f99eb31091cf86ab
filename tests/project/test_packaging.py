"""Byway as users get it: by `make run`, and as a wheel, a source archive and a git URL."""

import contextlib
import json
import os
import re
import signal
import subprocess
import sys
import urllib.request

import pytest

from guides import Reader
from support import BYWAY, ROOT, byway, serving

slow = pytest.mark.slow
# In one worker, which builds the clone and the archives once.
pytestmark = [pytest.mark.timeout(1200), pytest.mark.xdist_group("packaging")]


def run(*words, **options):
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def check_demo(command, **options):
    """It prints an answer, and then two addresses that work."""
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, start_new_session=True, **options
    ) as demo:
        try:
            shown = ""
            while "Ctrl-C" not in shown:
                shown += (line := demo.stdout.readline())
                assert line, shown
            assert "River Ferry" in shown and "Proven best" in shown
            assert (
                "fuel (4)" in byway("info", "--server", re.search(r"gRPC: +(\S+)", shown)[1]).stdout
            )
            with urllib.request.urlopen(re.search(r"Explorer: (\S+)", shown)[1]) as page:
                assert b"<title>Byway" in page.read()
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(demo.pid, signal.SIGINT)


def test_the_demo_serves_the_town():
    check_demo([BYWAY, "demo"])


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clone")
    run("git", "clone", "--quiet", ROOT, folder)
    return folder


@slow
def test_make_run_in_a_new_clone(clone, city):
    check_demo(["make", "run"], cwd=clone)
    behind_a_proxy = os.environ | {"https_proxy": "http://127.0.0.1:1", "no_proxy": ""}
    own_map = f"MAP={city.path.with_name('city.osm')}"
    check_demo(["make", "run", own_map], cwd=clone, env=behind_a_proxy)


@slow
def test_fields_may_have_any_numbers(city, tmp_path):
    run("git", "clone", "--quiet", ROOT, source := tmp_path / "source")
    for path in (source / "protos/byway/v1").iterdir():
        path.write_text(re.sub(r"\b([a-z_]+) = (\d+);", r"\1 = 30\g<2>0;", path.read_text()))
    program = install(tmp_path, source) / "byway"
    ends = {"start": {"point": {"lat": 49.41, "lon": 8.665}}, "end": {"node": 234}}
    queries = [
        {"errands": ends | {"stops": [{"category": "fuel"}]}},
        {"alternatives": ends},
        {"matrix": {"starts": {"nodes": [1, 2] * 500}, "ends": {"nodes": [3, 4] * 500}}},
        {"route": {}},
    ]
    lines = "".join(json.dumps(query) + "\n" for query in queries)
    with serving(city.path, program=program) as server:
        answers = run(program, "batch", "--server", server.address, input=lines)
    assert answers == byway("batch", city.path, stdin=lines).stdout


@pytest.fixture(scope="module")
def dist(clone, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--outdir", folder, clone)
    return folder


def install(folder, *requirements):
    run(sys.executable, "-m", "venv", folder / "env")
    run(folder / "env/bin/pip", "install", "--quiet", *requirements, cwd=folder)
    return folder / "env/bin"


@slow
@pytest.mark.parametrize("source", ["*.whl", "*.tar.gz", "git"])
def test_an_install_brings_the_engine_the_builder_and_the_explorer(source, request, tmp_path):
    if source == "git":
        scripts = install(tmp_path, f"git+{ROOT.resolve().as_uri()}")
    else:
        scripts = install(tmp_path, *request.getfixturevalue("dist").glob(source))
    (tmp_path / "roads.gr").write_text("p sp 3 2\na 1 2 5\na 2 3 7\n")
    run(scripts / "byway-build", "roads.gr", "-o", "roads.byway", cwd=tmp_path)
    program = "import byway_client as c\n"
    program += "print(c.__file__, c.Planner.open('roads.byway').route(1, 3).cost)"
    location, cost = run(scripts / "python", "-c", program, cwd=tmp_path).split()
    assert location.startswith(str(tmp_path)) and cost == "12.0"
    check_demo([scripts / "byway", "demo"], cwd=tmp_path)


@slow
@pytest.mark.parametrize("is_client_first", [True, False])
def test_the_client_installs_alone_or_beside_the_engine(dist, city, tmp_path, is_client_first):
    def outcome(call):
        program = f"from byway_client import *\ntry: print({call}.route(1, 2).nodes)\n"
        program += "except UnavailableError as error: print(error)"
        return run(scripts / "python", "-c", program, cwd=tmp_path)

    client = f"git+{ROOT.resolve().as_uri()}#subdirectory=clients/python"
    first, second = [client, *dist.glob("*.whl")][:: 1 if is_client_first else -1]
    scripts, opened = install(tmp_path, first), f"Planner.open({str(city.path)!r})"
    with serving(city.path) as server:
        connected = f"Planner.connect({server.address!r})"
        if is_client_first:
            names = re.findall(r"^[\w-]+", run(scripts / "pip", "freeze").lower(), re.M)
            assert names == ["byway-client", "grpcio", "numpy", "protobuf", "typing_extensions"]
            assert not list(tmp_path.glob("env/**/byway*/**/*.so"))
            assert outcome(connected) == "[1, 2]\n"
            assert "install the package byway" in outcome(opened)
        run(scripts / "pip", "install", "--quiet", second)
        assert outcome(connected) == outcome(opened) == "[1, 2]\n"


@slow
def test_the_plugin_guide_and_its_example(dist, city, tmp_path):
    scripts = install(tmp_path, *dist.glob("*.whl"), "pytest")
    with Reader(tmp_path, city, scripts) as reader:
        reader.follow("docs/plugins.md")
        tests = "snippets.py solvers/example/test_meeting.py"
        assert "70 passed" in reader.command(f"pytest -q -c /dev/null -p no:cacheprovider {tests}")
    # These callers do not have the plugin, so they learn its messages by reflection.
    with serving(city.path, program=scripts / "byway") as server:
        assert "byway_meeting.MeetingQuery" in byway("info", "--server", server.address).stdout
        answer = byway("batch", "--server", server.address, tmp_path / "meeting.jsonl").stdout
    assert len(json.loads(answer)["custom"]["costs"]) == 2
