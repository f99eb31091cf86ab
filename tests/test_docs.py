"""The examples in the manual work as they stand."""

import json
import re

import pytest

from byway.building.town import town_map
from support import ROOT, build, byway, serving


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.S)
    assert found, f"{page} has no {language} example"
    return found


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return build(tmp_path_factory.mktemp("town"), town_map(), name="town.osm")


@pytest.mark.parametrize("text", blocks("README.md", "json") + blocks("docs/queries.md", "json"))
def test_each_query_finds_a_route(town, text):
    assert town.ask(**json.loads(text))["routes"]


def test_the_python_caller(town, capsys):
    with serving(town.path) as server:
        exec(blocks("docs/service.md", "python")[0].replace("127.0.0.1:50051", server.address), {})
    assert "'time': " in capsys.readouterr().out


def test_the_plugin_passes_its_own_test():
    names = {}
    exec("\n".join(blocks("docs/plugins.md", "python")), names)
    for seed in range(15):
        names["test_nearest_first"](seed)


def test_the_profile(built, tmp_path):
    (tmp_path / "truck.toml").write_text(blocks("docs/data.md", "toml")[0])
    assert built(town_map(), profile=str(tmp_path / "truck.toml")).route(1, 234)


@pytest.mark.parametrize(
    ("page", "command"), [("docs/data.md", "build"), ("docs/service.md", "serve")]
)
def test_every_flag_is_documented(page, command):
    flags = set(
        re.findall(r"--(?:no-)?([a-z-]+)", byway(command, "--help", env={"COLUMNS": "200"}).stdout)
    )
    documented = set(re.findall(r"--(?:no-)?([a-z-]+)", (ROOT / page).read_text()))
    assert len(flags) > 10
    assert flags - documented <= {"help", "output", "quiet"}
