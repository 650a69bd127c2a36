"""A real Ray cluster of several nodes, and S3, all on loopback."""

import os
import shutil
import socket
from unittest.mock import patch

import pytest
from helpers import DATA, ROOT, ok, refusal, rows
from moto.server import ThreadedMotoServer
from processes import busy_actors, everything, finish, needs_mounts, start, stored, wait_for

from analysis.folder import Folder
from pipeline.execution.connection import embedded


@pytest.fixture(scope="module")
def head():
    with embedded() as scratch, patch.dict(os.environ, RAY_TMPDIR=scratch):
        from ray.cluster_utils import Cluster

        cluster = Cluster(True, head_node_args={"num_cpus": 0, "include_dashboard": False})
        yield cluster
        cluster.shutdown()


@pytest.fixture
def cluster(head):
    yield head
    for node in list(head.worker_nodes):
        head.remove_node(node)


def add_node(cluster, **environment):
    with patch.dict(os.environ, environment):
        return cluster.add_node(num_cpus=1)


def raylet(node):
    return node.all_processes["raylet"][0].process.pid


def test_nodes_may_join_and_leave_midway(cluster, tmp_path, undisturbed):
    first, folder = add_node(cluster), tmp_path / "run"
    sweep = start(folder, RAY_ADDRESS=cluster.address)
    wait_for(lambda: stored(folder) and busy_actors(raylet(first)), sweep)
    cluster.remove_node(first, allow_graceful=False)
    second = add_node(cluster)
    wait_for(lambda: busy_actors(raylet(second)), sweep)
    assert finish(sweep).code == 0 and everything(folder) == undisturbed


def test_a_node_with_other_code_is_refused(cluster, tmp_path):
    for package in ("conf", "solver", "pipeline", "analysis"):
        shutil.copytree(ROOT / package, tmp_path / "other" / package)
    with (tmp_path / "other/solver/options.py").open("a") as file:
        file.write("# another version\n")
    add_node(cluster, PYTHONPATH=str(tmp_path / "other"))
    words = [f"cluster.address={cluster.address}", "policy.penalty=1,2"]
    alone = finish(start(tmp_path / "run", *words))
    assert alone.code == 1 and "different greentpp code" in alone.err and not stored(tmp_path / "run")
    add_node(cluster)
    assert finish(start(tmp_path / "run", *words)).code == 0


@needs_mounts
def test_nodes_need_neither_the_input_file_nor_the_folder(cluster, tmp_path):
    add_node(cluster)
    (tmp_path / "private").mkdir()
    script = 'mount -t tmpfs none private && cp "$0" private/case.json && "$@" && cp -r private/run saved'
    prefix = ["unshare", "-rm", "bash", "-c", script, str(DATA / "cases/bent-6-2.json")]
    words = ["private/case.json", f"cluster.address={cluster.address}", "policy.penalty=0,1"]
    done = finish(start("private/run", *words, prefix=prefix))
    assert done.code == 0 and not list((tmp_path / "private").iterdir()), done.err
    assert rows("saved", "SELECT count(*) n, min(cost) c FROM results") == [{"n": 4, "c": pytest.approx(24042.0193)}]


def test_a_run_folder_on_s3(cluster, monkeypatch, undisturbed):
    import boto3

    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    endpoint = "http://{}:{}".format(*server.get_host_and_port())
    keys = {
        "ACCESS_KEY_ID": "test",
        "SECRET_ACCESS_KEY": "test",
        "DEFAULT_REGION": "us-east-1",
        "ENDPOINT_URL": endpoint,
    }
    for key, value in (keys | {"EC2_METADATA_DISABLED": "true"}).items():
        monkeypatch.setenv(f"AWS_{key}", value)
    try:
        boto3.client("s3", endpoint_url=endpoint).create_bucket(Bucket="studies")
        add_node(cluster)
        where, address = "s3://studies/one", f"cluster.address={cluster.address}"
        first = start(where, address)
        wait_for(lambda: Folder(where).listing("searches"), first)
        assert "unfinished" in ok("status", where).out
        ends = [finish(sweep) for sweep in (start(where, address), first)]
        assert [end.code for end in ends] == [0, 0] and " 0 to do" in ends[0].err
        assert everything(where) == undisturbed
        assert ok("report", where).out.strip() == f"{where}/report.html" and Folder(where).has("report.html")
        assert "not a run folder" in refusal("sweep", "--out", "s3://studies")
    finally:
        server.stop()


def test_an_address_where_nothing_answers_is_refused_at_once(tmp_path):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        assert "nothing answers" in refusal("sweep", f"cluster.address=127.0.0.1:{unused.getsockname()[1]}")
    assert not list(tmp_path.iterdir())
