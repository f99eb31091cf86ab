"""The examples in the manual, and in each `--help`, work as they stand."""

import json
import re

import pytest
import typer

from byway.building.town import TOWN_SPEEDS, TOWN_TERRAIN, town_map
from byway.building.town_feed import write_town_feed
from byway_cli.commands import app
from guides import Reader, blocks
from support import ROOT, build, byway, data

PAGES = sorted(str(p.relative_to(ROOT)) for p in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
NEED_TOOLS = ["docs/clients.md", "docs/deployment.md"]
INSTALLS_A_PLUGIN = "docs/plugins.md"  # so test_packaging.py follows it
REAL_FILES = {"docs/how-to-electric.md": ["osm/andorra.osm.pbf", "elevation/N42E001.hgt.zip"]}
REAL_FILES["docs/how-to-transit.md"] = [
    f"transit/poa{end}" for end in (".osm.pbf", "_eptc.zip", "_trensurb.zip", "_hexgrid.csv")
]


@pytest.fixture(scope="module")
def city(tmp_path_factory):
    """With its hills and its timetable, as `byway demo` makes it."""
    settings = {"speeds": TOWN_SPEEDS, "elevation": [TOWN_TERRAIN], "index": {"index": "partition"}}
    feeds = [write_town_feed((folder := tmp_path_factory.mktemp("city")) / "town")]
    return build(folder, town_map(), name="city.osm", feeds=feeds, **settings)


def examples(page, *languages):
    return [text for kind, _, text in blocks((ROOT / page).read_text()) if kind in languages]


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=[pytest.mark.slow] * (page in NEED_TOOLS))
        for page in PAGES
        if examples(page, "console", "python") and page != INSTALLS_A_PLUGIN
    ],
)
@pytest.mark.slow
def test_a_page_can_be_followed(page, tmp_path, city):
    for path in map(data, REAL_FILES.get(page, ())):
        (tmp_path / path.name).symlink_to(path)
    with Reader(tmp_path, city) as reader:
        # What a page installs must stay out of the environment that the other tests share.
        reader.environment |= dict.fromkeys(["PIP_TARGET", "PYTHONPATH"], str(tmp_path / "site"))
        reader.follow(page)


@pytest.mark.parametrize("name", typer.main.get_command(app).commands)
@pytest.mark.slow
def test_the_example_in_each_help_works(name, tmp_path, city):
    example = typer.main.get_command(app).commands[name].help.split("Example: ")[1].strip()
    (tmp_path / "trips.csv").write_text("start,end\n1,2\n")
    (tmp_path / "drive.csv").write_text("lat,lon\n49.4,8.66\n49.4,8.665\n")
    (tmp_path / "queries.jsonl").write_text('{"route": {"start": {"node": 1}, "end": {"node": 9}}}')
    (tmp_path / "depots.csv").write_text("node\n1\n2\n")
    (tmp_path / "roads.csv").write_text("source,target,time,length\n1,2,3,4\n")
    (tmp_path / "shops.csv").write_text("category,node\ncafe,2\n")
    with Reader(tmp_path, city) as reader:
        reader.command(example + " &" * (name in ("serve", "explore")))


@pytest.mark.parametrize(
    "text",
    [
        text
        for page in ("queries", "clock", "traveller", "batteries", "fleets", "transit", "addresses")
        for kind, name, text in blocks((ROOT / f"docs/{page}.md").read_text())
        if kind == "json" and not name
    ],
)
def test_each_query_finds_a_route(city, text):
    assert city.ask(**json.loads(text)).keys() & {"routes", "isochrone", "table"}


def test_the_profile(built, tmp_path):
    (tmp_path / "truck.toml").write_text(examples("docs/data.md", "toml")[0])
    assert built(town_map(), profile=str(tmp_path / "truck.toml")).route(1, 234)


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, section in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", (ROOT / page).read_text()):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists()
        if section:
            titles = re.findall(r"^#+ (.*)", path.read_text().lower(), re.M)
            assert section in [re.sub(r"[^\w -]", "", t).replace(" ", "-") for t in titles]


@pytest.mark.parametrize("page", PAGES)
def test_the_source_files_that_are_named_exist(page):
    folders = "benchmarks|cli|clients|common|cpp|deploy|protos|server|solvers|tests"
    paths = re.findall(rf"`((?:{folders})/[\w./-]*)`", (ROOT / page).read_text())
    assert [path for path in paths if not (ROOT / path).exists()] == []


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
