"""A real Ray cluster of several nodes, and S3, all on loopback."""

import io
import math
import os
import pickle
import shutil
import socket
import threading
import time
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from helpers import DATA, ROOT, ok, refusal, rows
from moto.server import DomainDispatcherApplication, create_backend_app
from processes import busy_actors, end_sweeps, everything, finish, needs_mounts, start, stored, wait_for
from werkzeug.serving import make_server

import analysis.run.opening
from analysis.run_format.folder import Folder
from conf import InputError
from pipeline.execution.connection import embedded

ENDLESS = ["solver.effort=2000", "policy.penalty=range(0,3,0.01)"]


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
    end_sweeps()
    for node in list(head.worker_nodes):
        head.remove_node(node)


def add_node(cluster, **environment):
    with patch.dict(os.environ, environment):
        return cluster.add_node(num_cpus=1)


def raylet(node):
    return node.all_processes["raylet"][0].process.pid


def demand(cluster):
    """What the head tells an autoscaler."""
    from ray._raylet import GcsClient
    from ray.autoscaler.v2.sdk import get_cluster_resource_state

    return get_cluster_resource_state(GcsClient(address=cluster.address))


def requested(cluster):
    """The processors that are asked for, but for those of workers that wait for one particular node."""
    from ray.core.generated.common_pb2 import LABEL_OPERATOR_IN

    def is_pinned(request):
        rules = [rule for selector in request.label_selectors for rule in selector.label_constraints]
        return any(rule.operator == LABEL_OPERATOR_IN for rule in rules)

    return sum(each.count for each in demand(cluster).pending_resource_requests if not is_pinned(each.request))


def pods_started(cluster, most):
    """What the scheduler of Ray's autoscaler v2 makes of the demand, given up to `most` new pods of 8 CPUs."""
    from ray.autoscaler.v2.instance_manager.config import NodeTypeConfig
    from ray.autoscaler.v2.scheduler import ResourceDemandScheduler, SchedulingRequest

    state = demand(cluster)
    request = SchedulingRequest(
        disable_launch_config_check=True,
        node_type_configs={"workers": NodeTypeConfig("workers", 0, most, resources={"CPU": 8})},
        resource_requests=state.pending_resource_requests,
        cluster_resource_constraints=state.cluster_resource_constraints,
    )
    return sum(launch.count for launch in ResourceDemandScheduler().schedule(request).to_launch)


@pytest.mark.slow
def test_a_cluster_without_workers_is_asked_for_some_and_then_released(cluster, tmp_path, undisturbed):
    sweep = start("run", "cluster.workers=5", RAY_ADDRESS=cluster.address)
    wait_for(lambda: requested(cluster) == 5, sweep)
    add_node(cluster)
    done = finish(sweep)
    assert done.code == 0 and "Asked its autoscaler for 5" in done.err
    wait_for(lambda: requested(cluster) == 0)
    assert everything("run") == undisturbed


@pytest.mark.slow
def test_demand_is_met_in_part_adds_up_over_sweeps_and_dies_with_its_driver(cluster):
    first = start("first", RAY_ADDRESS=cluster.address)
    wait_for(lambda: requested(cluster) == 64, first)
    assert [pods_started(cluster, most) for most in (1, 7, 8, 20)] == [1, 7, 8, 8]
    second = start("second", "cluster.workers=9", RAY_ADDRESS=cluster.address)
    wait_for(lambda: requested(cluster) == 64 + 9, second)
    assert pods_started(cluster, 20) == 10
    first.kill()
    wait_for(lambda: requested(cluster) == 9, second)
    second.kill()
    wait_for(lambda: requested(cluster) == 0)
    assert pods_started(cluster, 20) == 0


@pytest.mark.slow
@pytest.mark.usefixtures("undisturbed")  # The solver is then compiled.
def test_a_sweep_asks_for_what_it_lacks_and_moves_on_from_a_node_that_another_holds(cluster):
    node = add_node(cluster)
    first = start("first", *ENDLESS, "cluster.workers=1", RAY_ADDRESS=cluster.address)
    wait_for(lambda: busy_actors(raylet(node)) and requested(cluster) == 0, first)
    second = start("second", *ENDLESS, "cluster.workers=1", RAY_ADDRESS=cluster.address)
    wait_for(lambda: requested(cluster) == 1, second)
    other = add_node(cluster)
    wait_for(lambda: busy_actors(raylet(other)) and requested(cluster) == 0, second)


@pytest.mark.slow
def test_nodes_may_join_and_leave_midway(cluster, tmp_path, undisturbed):
    first, folder = add_node(cluster), tmp_path / "run"
    sweep = start(folder, RAY_ADDRESS=cluster.address)
    wait_for(lambda: stored(folder) and busy_actors(raylet(first)), sweep)
    cluster.remove_node(first, allow_graceful=False)
    second = add_node(cluster)
    wait_for(lambda: busy_actors(raylet(second)), sweep)
    assert finish(sweep).code == 0 and everything(folder) == undisturbed


@pytest.mark.slow
def test_a_node_with_other_code_is_refused(cluster, tmp_path):
    for package in ("conf", "solver", "pipeline", "analysis"):
        shutil.copytree(ROOT / package, tmp_path / "other" / package)
    with (tmp_path / "other/solver/options.py").open("a") as file:
        file.write("# another version\n")
    refused = add_node(cluster, PYTHONPATH=str(tmp_path / "other"))
    words = [f"cluster.address={cluster.address}", "policy.penalty=1,2"]
    alone = finish(start(tmp_path / "run", *words))
    assert alone.code == 1 and "different greentpp code" in alone.err and not stored(tmp_path / "run")
    add_node(cluster)
    assert finish(start(tmp_path / "run", *words)).code == 0

    def avoiding_the_refused_node():
        pending = demand(cluster).pending_resource_requests
        return sum(each.count for each in pending if refused.node_id in str(each.request.label_selectors))

    # Its free processor must not use up the demand.
    sweep = start("more", *ENDLESS, "cluster.workers=12", RAY_ADDRESS=cluster.address)
    wait_for(lambda: avoiding_the_refused_node() == 10 and pods_started(cluster, 20) == 2, sweep)


@pytest.mark.slow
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


@pytest.fixture
def s3(monkeypatch):
    """A mock of S3, which answers 503 until the time `busy_until`."""
    import boto3

    state, application = SimpleNamespace(busy_until=0), DomainDispatcherApplication(create_backend_app)

    def serve(environ, respond):
        if time.monotonic() > state.busy_until:
            return application(environ, respond)
        respond("503 Slow Down", [("Content-Type", "application/xml")])
        return [b"<Error><Code>SlowDown</Code></Error>"]

    server = make_server("127.0.0.1", 0, serve, threaded=True)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    keys = {"ACCESS_KEY_ID": "test", "SECRET_ACCESS_KEY": "not-for-workers", "DEFAULT_REGION": "us-east-1"}
    for key, value in (
        keys | {"EC2_METADATA_DISABLED": "true", "ENDPOINT_URL": f"http://127.0.0.1:{server.port}"}
    ).items():
        monkeypatch.setenv(f"AWS_{key}", value)
    boto3.client("s3", endpoint_url=os.environ["AWS_ENDPOINT_URL"]).create_bucket(Bucket="studies")
    yield state
    server.shutdown()


@pytest.mark.slow
def test_a_run_folder_on_s3(cluster, s3, undisturbed):
    node = add_node(cluster)
    where, address = "s3://studies/one", f"cluster.address={cluster.address}"
    first = start(where, address)
    wait_for(lambda: Folder(where).listing("searches"), first)
    cluster.remove_node(node)  # Else the sweep might end before the status is read.
    assert "unfinished" in ok("status", where).out
    second = start(where, address)
    add_node(cluster)
    ends = [finish(sweep) for sweep in (second, first)]
    assert [end.code for end in ends] == [0, 0] and " 0 to do" in ends[0].err
    assert everything(where) == undisturbed
    assert ok("report", where).out.strip() == f"{where}/report.html" and Folder(where).has("report.html")
    assert "not a run folder" in refusal("sweep", "--out", "s3://studies")
    assert (folder := Folder(where)).has("report.html") and b"not-for-workers" not in pickle.dumps(folder)


@pytest.mark.slow
def test_a_sweep_rides_out_throttling(cluster, s3, undisturbed):
    add_node(cluster)
    sweep = start("s3://studies/two", f"cluster.address={cluster.address}")
    wait_for(lambda: Folder("s3://studies/two").listing("searches"), sweep)
    s3.busy_until = time.monotonic() + 25
    done = finish(sweep)
    assert done.code == 0 and "S3 is busy" in done.err and everything("s3://studies/two") == undisturbed


@pytest.fixture(params=["disk", "s3"])
def unsaved(request, tmp_path):
    """A run without saved tables, as a running sweep has it."""
    shutil.copytree(DATA / "run-format-2", tmp_path / "run", ignore=shutil.ignore_patterns("tables"))
    if request.param == "disk":
        return Folder(tmp_path / "run")
    request.getfixturevalue("s3")
    folder = Folder("s3://studies/run")
    for file in (tmp_path / "run").rglob("*.*"):
        folder.write(file.relative_to(tmp_path / "run").as_posix(), file.read_bytes())
    return folder


def after_first_call(monkeypatch, owner, name, event, when=lambda *arguments: True):
    original, events = getattr(owner, name), [event]

    def disturbed(*arguments):
        answer = original(*arguments)
        if events and when(*arguments):
            events.pop()()
        return answer

    monkeypatch.setattr(owner, name, disturbed)
    return events


def at_moment(monkeypatch, moment, event):
    """Have something happen once: before DuckDB first reads the searches, or when the run has been opened."""
    if moment == "opening":
        return after_first_call(
            monkeypatch, analysis.run.opening, "attach_files", event, lambda *a: a[1] == "stored_searches"
        )
    return after_first_call(monkeypatch, analysis.run.opening.Run, "_count", event)


READERS = [["sql", "FROM purchases ORDER BY ALL"], ["status"], pytest.param(["report"], marks=pytest.mark.slow)]


@pytest.mark.slow
@pytest.mark.parametrize("moment", ["opening", "open"])
@pytest.mark.parametrize("words", READERS, ids=lambda words: words[0])
def test_a_file_that_is_merged_away_under_a_reader_changes_nothing(unsaved, monkeypatch, words, moment):
    def merge():
        names = list(unsaved.listing("searches"))
        tables = [pq.read_table(pa.BufferReader(unsaved.read(name))) for name in names]
        pq.write_table(pa.concat_tables(tables), merged := io.BytesIO(), compression="gzip")
        unsaved.add_record("searches", merged.getvalue())
        for name in names:
            unsaved.delete(name)

    command = [words[0], unsaved, *words[1:]]
    expected = ok(*command).out
    to_come = at_moment(monkeypatch, moment, merge)
    assert ok(*command).out == expected and not to_come


@pytest.mark.slow
@pytest.mark.parametrize("unsaved", ["s3"], indirect=True)
@pytest.mark.parametrize("moment", ["opening", "open"])
@pytest.mark.parametrize("words", READERS, ids=lambda words: words[0])
def test_a_reader_waits_out_throttling(unsaved, s3, monkeypatch, words, moment):
    command = [words[0], unsaved, *words[1:]]
    expected = ok(*command).out
    to_come = at_moment(monkeypatch, moment, lambda: setattr(s3, "busy_until", math.inf))
    monkeypatch.setattr("analysis.run_format.s3.log.warning", lambda *_: setattr(s3, "busy_until", 0))
    assert ok(*command).out == expected and not to_come


@pytest.mark.parametrize("unsaved", ["s3"], indirect=True)
def test_a_wrong_query_is_not_taken_for_throttling(unsaved):
    assert "SLOW_DOWN" in refusal("sql", unsaved, "SELECT SLOW_DOWN FROM results")


def test_a_profile_gives_the_region_and_a_malformed_address_is_refused(tmp_path, monkeypatch):
    (tmp_path / "config").write_text("[default]\nregion = eu-west-1\n[profile work]\nregion = ap-south-1\n")
    monkeypatch.setenv("AWS_CONFIG_FILE", str(tmp_path / "config"))
    monkeypatch.setenv("AWS_PROFILE", "work")
    for name in ("AWS_REGION", "AWS_DEFAULT_REGION"):
        monkeypatch.delenv(name, raising=False)
    assert Folder("s3://a/b").bucket.options["region"] == "ap-south-1"
    for address in ("s3:///x", "s3://a//b", "s3://a b/c", "s3:/a/b", "S3://a/b", "s3://k:s@a/b", "s3://a/b?scheme=ftp"):
        with pytest.raises(InputError):
            Folder(address)


def test_an_address_where_nothing_answers_is_refused_at_once(tmp_path):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        assert "nothing answers" in refusal("sweep", f"cluster.address=127.0.0.1:{unused.getsockname()[1]}")
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_head_that_dies_leaves_the_command_that_resumes(cluster, undisturbed):
    """The last test here, since it ends the cluster."""
    add_node(cluster)
    sweep = start("run", RAY_ADDRESS=cluster.address)
    wait_for(lambda: stored(Path("run")), sweep)
    cluster.head_node.kill_gcs_server()
    stopped = finish(sweep)
    assert stopped.code == 1 and "no longer answers" in stopped.err and "To resume" in stopped.err
    assert finish(start("run")).code == 0 and everything("run") == undisturbed
