"""The real OSRM: from this Python, or else from the package folder that MATHEUR_TEST_OSRM names."""

import os
from importlib.util import find_spec
from pathlib import Path

import pytest

from matheur.roads import server as client
from tests.report.conftest import browser, show  # noqa: F401
from tests.roads import town
from tests.roads.servers import Relay, osrm_routed, prepare


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """An empty one for roads. The compiled code stays where it is."""
    usual = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    monkeypatch.setenv("NUMBA_CACHE_DIR", os.environ.get("NUMBA_CACHE_DIR") or str(usual))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(client, "PAUSES", (0, 0, 0))
    return tmp_path / "cache" / "matheur"


@pytest.fixture(scope="session")
def package():
    if found := find_spec("osrm"):
        return Path(found.origin).parent
    return Path(os.environ.get("MATHEUR_TEST_OSRM") or pytest.skip("there is no OSRM"))


@pytest.fixture(scope="session")
def graph(package, tmp_path_factory):
    (map_file := tmp_path_factory.mktemp("town") / "town.osm").write_text(town.drawn())
    return prepare(package, map_file)


@pytest.fixture(scope="session")
def server(package, graph):
    with osrm_routed(package, graph) as url:
        yield url


@pytest.fixture
def mock():
    with Relay() as relay:
        yield relay
        relay.shutdown()


@pytest.fixture
def relay(mock, server):
    mock.target = server
    return mock


@pytest.fixture
def map_file(tmp_path):
    pytest.importorskip("osrm")
    (tmp_path / "maps").mkdir()
    (path := tmp_path / "maps" / "town.osm").write_text(town.drawn())
    return path


@pytest.fixture(params=["server", "map_file"])
def roads(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def day(tmp_path):
    """Writes a problem in the town."""
    return lambda *arguments, **fields: town.write_problem(tmp_path / "day.json", *arguments, **fields)
