"""Byway as users get it: by `make run`, and as a wheel, a source archive and a git URL."""

import contextlib
import json
import os
import re
import signal
import subprocess
import sys
import tomllib
import urllib.request

import pytest

from guides import Reader
from support import BYWAY, ROOT, byway, serving

slow = pytest.mark.slow
# In one worker, which builds the clone and the archives once.
pytestmark = [pytest.mark.timeout(1200), pytest.mark.xdist_group("packaging")]


def run(*words, **options):
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def check_demo(command, program=BYWAY, **options):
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
            address = re.search(r"gRPC: +(\S+)", shown)[1]
            assert "fuel (4)" in run(program, "info", "--server", address)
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


def install(folder, *requirements):
    """Into the folder's own environment, which is made on first use."""
    if not (folder / "env").exists():
        run(sys.executable, "-m", "venv", "--without-pip", folder / "env")
    pip(folder / "env/bin", "install", "--quiet", "--no-compile", *requirements)
    return folder / "env/bin"


def pip(scripts, *words):
    return run(sys.executable, "-m", "pip", "--python", scripts / "python", *words)


def check_the_engine_the_builder_and_the_explorer(scripts, folder):
    (folder / "roads.gr").write_text("p sp 3 2\na 1 2 5\na 2 3 7\n")
    run(scripts / "byway-build", "roads.gr", "-o", "roads.byway", cwd=folder)
    program = "import byway_client as c\n"
    program += "print(c.__file__, c.Planner.open('roads.byway').route(1, 3).cost)"
    location, cost = run(scripts / "python", "-c", program, cwd=folder).split()
    assert location.startswith(str(scripts.parent)) and cost == "12.0"
    check_demo([scripts / "byway", "demo"], scripts / "byway", cwd=folder)


@slow
def test_an_install_from_git_works_and_fields_may_have_any_numbers(city, tmp_path):
    """One test, since each install from source compiles the bindings again."""
    run("git", "clone", "--quiet", ROOT, source := tmp_path / "source")
    for path in (source / "protos/byway/v1").iterdir():
        path.write_text(re.sub(r"\b([a-z_]+) = (\d+);", r"\1 = 30\g<2>0;", path.read_text()))
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    run("git", *author, "commit", "--quiet", "--all", "--message=Renumber", cwd=source)
    scripts = install(tmp_path, f"git+{source.as_uri()}")
    check_the_engine_the_builder_and_the_explorer(scripts, tmp_path)
    program = scripts / "byway"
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


def built_wheel(source, folder):
    """`build` makes it from the source archive, so this tests that archive too."""
    run(sys.executable, "-m", "build", "--outdir", folder, source)
    (wheel,) = folder.glob("*.whl")
    return wheel


@pytest.fixture(scope="module")
def wheel(clone, tmp_path_factory):
    return built_wheel(clone, tmp_path_factory.mktemp("dist"))


@pytest.fixture(scope="module")
def installed(wheel, tmp_path_factory):
    """The scripts of an environment that has the wheel. Later tests add to it."""
    return install(tmp_path_factory.mktemp("installed"), wheel)


@slow
def test_the_wheel_and_the_source_archive_work(installed, tmp_path):
    check_the_engine_the_builder_and_the_explorer(installed, tmp_path)


def outcome(scripts, planner):
    program = f"from byway_client import *\ntry: print({planner}.route(1, 2).nodes)\n"
    program += "except UnavailableError as error: print(error)"
    return run(scripts / "python", "-c", program, cwd=scripts)


@slow
@pytest.mark.parametrize("source", ["git", "source archive"])
def test_the_client_installs_alone(source, clone, city, tmp_path):
    git = f"git+{clone.as_uri()}#subdirectory=clients/python"
    client = git if source == "git" else built_wheel(clone / "clients/python", tmp_path)
    scripts = install(tmp_path, client)
    names = re.findall(r"^[\w-]+", pip(scripts, "freeze").lower(), re.M)
    assert names == ["byway-client", "grpcio", "numpy", "protobuf", "typing_extensions"]
    assert not list(tmp_path.glob("env/**/byway*/**/*.so"))
    with serving(city.path) as server:
        assert outcome(scripts, f"Planner.connect({server.address!r})") == "[1, 2]\n"
    assert "install the package byway" in outcome(scripts, f"Planner.open({str(city.path)!r})")


@slow
def test_the_client_and_the_engine_install_in_either_order(installed, wheel, clone, city):
    with serving(city.path) as server:
        for last in (clone / "clients/python", wheel):
            pip(installed, "install", "--quiet", "--force-reinstall", "--no-deps", last)
            assert outcome(installed, f"Planner.connect({server.address!r})") == "[1, 2]\n"
            assert outcome(installed, f"Planner.open({str(city.path)!r})") == "[1, 2]\n"


@slow
def test_the_plugin_guide_and_its_example(installed, city, tmp_path):
    scripts = install(installed.parents[1], "pip", "pytest")
    with Reader(tmp_path, city, scripts) as reader:
        reader.follow("docs/plugins.md")
        tests = "snippets.py solvers/example/test_meeting.py"
        assert "70 passed" in reader.command(f"pytest -q -c /dev/null -p no:cacheprovider {tests}")
    # These callers do not have the plugin, so they learn its messages by reflection.
    with serving(city.path, program=scripts / "byway") as server:
        assert "byway_meeting.MeetingQuery" in byway("info", "--server", server.address).stdout
        answer = byway("batch", "--server", server.address, tmp_path / "meeting.jsonl").stdout
    assert len(json.loads(answer)["custom"]["costs"]) == 2


@slow
def test_wheels_are_configured_for_both_systems_and_both_processors():
    command = [sys.executable, "-m", "cibuildwheel", "--archs=all", "--print-build-identifiers"]
    named = "".join(run(*command, f"--platform={name}", cwd=ROOT) for name in ("linux", "macos"))
    targets = {"manylinux_x86_64", "manylinux_aarch64", "macosx_x86_64", "macosx_arm64"}
    assert {line.partition("-")[2] for line in named.split()} == targets

    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["cibuildwheel"]
    _, *words = settings["test-command"].format(project=ROOT).split()
    assert byway(*words).returncode == 0
