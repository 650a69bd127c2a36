"""Sweeps as real processes, for the tests of faults and clusters."""

import os
import signal
import subprocess
import time
from types import SimpleNamespace

import psutil
import pytest
from helpers import GREENTPP, ROOT, rows

STUDY = ["policy.penalty=range(0,3,0.0125)", "policy.cap=0,900", "shipping=direct", "solver.effort=5", "report=false"]
STUDY += ["trace.searches=0"]
TRACED = ["trace.searches=null", "solver.effort=2", "seed=0,1,2", "instance.markets=11"]
CELLS = 480
_started = []


def _can_mount():
    try:
        return (
            subprocess.run(["unshare", "-rm", "mount", "-t", "tmpfs", "none", "/mnt"], capture_output=True).returncode
            == 0
        )
    except FileNotFoundError:
        return False


needs_mounts = pytest.mark.skipif(not _can_mount(), reason="needs a mount namespace of its own (unshare -rm)")


def start(folder, *words, prefix=(), **environment):
    """Start the study in a process group of its own, as a shell would."""
    command = [*prefix, GREENTPP, "sweep", *STUDY, *map(str, words), "--out", str(folder)]
    if "PYTHONPATH" in environment:  # It must still run this checkout, whichever one is installed.
        environment["PYTHONPATH"] += f"{os.pathsep}{ROOT}"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # Tests that run in the background ignore Ctrl-C, and their children would inherit that.
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        _started.append(subprocess.Popen(command, env=os.environ | environment, start_new_session=True, **pipes))
    finally:
        signal.signal(signal.SIGINT, usual)
    return _started[-1]


def end_sweeps():
    """Kill those that a test has left running, which would take the next test's nodes."""
    while _started:
        process = _started.pop()
        process.kill()
        process.wait()


def finish(process):
    try:
        out, err = process.communicate(timeout=300)
    finally:
        process.kill()
    assert "Traceback" not in err, err
    return SimpleNamespace(code=process.returncode, out=out, err=err)


def wait_for(condition, process=None):
    deadline = time.monotonic() + 200
    while not (found := condition()):
        assert process is None or process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def stored(folder):
    return sorted(folder.glob("searches/*.parquet"))


def busy_actors(pid):
    return actors(pid, "GreentppWorker.run")


def actors(pid, title="GreentppWorker"):
    """The actors among the descendants of a process that the test started. Any descendant may end meanwhile."""
    found = []
    for child in psutil.Process(pid).children(recursive=True):
        try:
            found += [child] * (title in " ".join(child.cmdline()))
        except psutil.Error:
            continue
    return found


def everything(folder):
    """All that a run says, timings aside."""
    views = ("results", "(SELECT * EXCLUDE (seconds) FROM solves)", "stops", "purchases")
    return [rows(folder, f"FROM {view} ORDER BY ALL") for view in views]
