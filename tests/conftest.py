import logging

import pytest
from hypothesis import settings
from processes import everything, finish, start

from pipeline.execution.connection import connected

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_surroundings(monkeypatch, tmp_path):
    """No test joins the developer's cluster, writes into the checkout or inherits a command's log handler."""
    monkeypatch.delenv("RAY_ADDRESS", raising=False)
    monkeypatch.chdir(tmp_path)
    log = logging.getLogger("greentpp")
    log.handlers, log.propagate = [], True


@pytest.fixture(scope="module")
def own_ray():
    """A Ray that the user has started, on loopback. Sweeps in this process then share it."""
    with connected(None, 2, 0):
        yield


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    """The results of the fault tests' study, from one worker."""
    folder = tmp_path_factory.mktemp("undisturbed") / "run"
    assert finish(start(folder, "cluster.workers=1")).code == 0
    return everything(folder)
