"""Byway as users get it: from a git URL, outside the checkout."""

import json
import subprocess
import sys

import pytest

from support import ROOT, byway


def test_the_demo_answers_through_grpc():
    answer = json.loads(byway("demo", "--listen", "127.0.0.1:0").stdout.splitlines()[-1])
    (route,) = answer["routes"]
    assert (answer["status"], len(route["visits"])) == ("STATUS_OPTIMAL", 3)
    assert any("River Ferry" in leg.get("streets", ()) for leg in route["legs"])


@pytest.mark.slow
@pytest.mark.timeout(1200)
def test_an_install_from_git_brings_the_extensions_the_stubs_and_the_builder(tmp_path):
    def run(*words, **options):
        return subprocess.run(
            words, cwd=tmp_path, check=True, stdout=subprocess.PIPE, text=True, **options
        ).stdout

    run(sys.executable, "-m", "venv", "env")
    scripts = tmp_path / "env" / "bin"
    run(scripts / "pip", "install", "--quiet", f"git+{ROOT.resolve().as_uri()}")
    (tmp_path / "roads.gr").write_text("p sp 3 2\na 1 2 5\na 2 3 7\n")
    run(scripts / "byway-build", "roads.gr", "-o", "roads.byway")
    query = {"tour": {"start": {"node": 1}, "visit": {"nodes": [3, 2]}}}
    assert (
        json.loads(run(scripts / "byway", "batch", "roads.byway", input=json.dumps(query)))[
            "lower_bound"
        ]
        == 12
    )
    assert "STATUS_OPTIMAL" in run(scripts / "byway", "demo", "--listen", "127.0.0.1:0")
    assert str(tmp_path) in run(
        scripts / "python", "-c", "import byway.v1.planner_pb2_grpc as s; print(s)"
    )
