import functools
import gc
import signal

import pytest
from hypothesis import HealthCheck, settings

from byway.building.town import TOWN_SPEEDS, town_map
from support import build, drawn_table, grid_table

settings.register_profile(
    "quick",
    max_examples=40,
    deadline=None,
    derandomize=True,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "long", settings.get_profile("quick"), max_examples=1500, derandomize=False
)
settings.load_profile("quick")

# A shell's background job ignores Ctrl-C, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_runtest_setup():
    """Each build collects garbage. Walking what earlier tests left would double its time."""
    gc.collect()
    gc.freeze()


@pytest.fixture
def built(tmp_path):
    return functools.partial(build, tmp_path)


@pytest.fixture
def town(built):
    def draw(drawing, places=None, index=None, **edges):
        return built(drawn_table(drawing, **edges), undirected=True, places=places, index=index)

    return draw


@pytest.fixture(scope="session")
def city(tmp_path_factory):
    """The generated town of `byway demo`."""
    folder = tmp_path_factory.mktemp("city")
    return build(
        folder, town_map(), name="city.osm", speeds=TOWN_SPEEDS, index={"index": "partition"}
    )


@pytest.fixture(scope="session")
def grid(tmp_path_factory):
    """Nodes 0 to 3599, with the costs time and length."""
    return build(tmp_path_factory.mktemp("grid"), grid_table(60), costs=["time", "length"])
