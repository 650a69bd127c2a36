"""Each fault happens to real processes, and the run must still end as an undisturbed one."""

import contextlib
import os
import re
import shlex
import shutil
import signal

import psutil
import pytest
from helpers import ok, rows
from processes import CELLS, TRACED, busy_actors, everything, finish, needs_mounts, start, stored, wait_for

pytestmark = pytest.mark.slow

POISON = """
import os, sys

if "default_worker" in " ".join(sys.orig_argv):
    import solver

    honest = solver.solve

    def solve(case, setting, options):
        fatal = options.seed if setting.penalty > 1000 else setting.penalty  # A trace's search for the cleanest plan.
        if fatal == 1:
            raise ArithmeticError("no such number")
        if fatal == 2:
            os._exit(9)
        return honest(case, setting, options)

    solver.solve = solver.solving.solve = solve
"""


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "run"


def test_a_killed_actor_costs_nothing(folder, undisturbed):
    sweep = start(folder)
    wait_for(lambda: len(stored(folder)) > 2, sweep)
    wait_for(lambda: busy_actors(sweep.pid), sweep)[0].kill()
    assert finish(sweep).code == 0
    assert everything(folder) == undisturbed and len(undisturbed[0]) == CELLS


def test_a_killed_driver_leaves_a_readable_run_that_resumes_and_heals(folder, undisturbed):
    sweep = start(folder)
    wait_for(lambda: len(stored(folder)) > 3, sweep)
    family = psutil.Process(sweep.pid).children(recursive=True)
    sweep.kill()
    sweep.wait()
    _, orphans = psutil.wait_procs(family, timeout=3)
    for orphan in orphans:
        with contextlib.suppress(psutil.Error):
            orphan.kill()

    assert "unfinished" in ok("status", folder).out and "resume with" in ok("status", folder).out
    assert "unfinished" in ok("sql", folder, "FROM results").err
    assert "unfinished" in ok("report", folder).err and "unfinished" in (folder / "report.html").read_text()

    victim = min(stored(folder), key=lambda path: path.stat().st_size)
    victim.write_bytes(victim.read_bytes()[:-100])
    assert f"{victim.name} is damaged" in ok("sql", folder, "FROM results").err
    resumed = finish(start(folder))
    assert resumed.code == 0 and f"{victim.name} is damaged. It is set aside" in resumed.err
    assert 0 < int(re.search(r"(\d+) stored", resumed.err)[1]) < CELLS / 2
    assert len(list(folder.glob("damaged/*"))) == 1 and everything(folder) == undisturbed


def test_ctrl_c_prints_a_command_that_resumes(folder, undisturbed):
    sweep = start(folder)
    wait_for(lambda: len(stored(folder)) > 2, sweep)
    os.killpg(sweep.pid, signal.SIGINT)
    stopped = finish(sweep)
    assert stopped.code == 130 and 0 < len(rows(folder, "FROM results")) < CELLS
    program, *words = shlex.split(stopped.err.strip().splitlines()[-1])
    assert program == "greentpp" and ok(*words) and everything(folder) == undisturbed


def test_two_sweeps_on_one_folder_take_turns(folder, undisturbed):
    ends = [finish(sweep) for sweep in [start(folder), start(folder)]]
    assert [end.code for end in ends] == [0, 0]
    assert sum("Another sweep is writing" in end.err and " 0 to do" in end.err for end in ends) == 1
    assert everything(folder) == undisturbed


def test_cells_that_raise_or_crash_are_errors_and_are_retried(folder, tmp_path, undisturbed):
    (tmp_path / "sitecustomize.py").write_text(POISON)
    failed = finish(start(folder, PYTHONPATH=str(tmp_path)))
    assert failed.code == 1 and "2 searches failed" in failed.err
    errors = rows(folder, "SELECT DISTINCT penalty, reason, paid_cost FROM results WHERE status = 'error' ORDER BY 1")
    assert [(row["penalty"], row["paid_cost"]) for row in errors] == [(1, None), (2, None)]
    assert "no such number" in errors[0]["reason"] and "crashed its worker" in errors[1]["reason"]
    assert "476 feasible" in ok("status", folder).out
    retried = finish(start(folder))
    assert retried.code == 0 and " 2 to do" in retried.err and everything(folder) == undisturbed


@needs_mounts
def test_a_full_disk_stops_the_sweep_and_loses_nothing(tmp_path, undisturbed):
    disk, saved = tmp_path / "disk", tmp_path / "saved"
    disk.mkdir()
    script = 'mount -t tmpfs -o size=130k none disk && "$@"; code=$?; cp -r disk/run saved; exit $code'
    full = finish(start(disk / "run", prefix=["unshare", "-rm", "bash", "-c", script, "-"]))
    assert full.code == 1 and "disk is full" in full.err and "To resume" in full.err
    assert "damaged" not in ok("status", saved).out and rows(saved, "FROM results")
    assert finish(start(saved)).code == 0 and everything(saved) == undisturbed


def test_a_crash_in_the_middle_of_a_merge_doubles_no_row(folder):
    few = ["policy.penalty=1,2", "policy.cap=0"]
    assert finish(start(folder, *few)).code == 0
    shutil.copytree(folder / "searches", folder.parent / "before")
    assert finish(start(folder, *few, "policy.penalty=3")).code == 0
    whole = everything(folder)
    shutil.copytree(folder.parent / "before", folder / "searches", dirs_exist_ok=True)
    assert len(stored(folder)) == 2 and everything(folder) == whole


@pytest.fixture(scope="module")
def traced_undisturbed(tmp_path_factory):
    """From one worker, which steers every trace itself."""
    folder = tmp_path_factory.mktemp("traced") / "run"
    assert finish(start(folder, *TRACED, "cluster.workers=1")).code == 0
    return everything(folder)


def test_traces_survive_a_killed_worker_ctrl_c_and_a_damaged_file(folder, traced_undisturbed):
    sweep = start(folder, *TRACED)
    wait_for(lambda: busy_actors(sweep.pid), sweep)[0].kill()
    wait_for(lambda: len(stored(folder)) > 5, sweep)
    os.killpg(sweep.pid, signal.SIGINT)
    assert finish(sweep).code == 130 and "unfinished" in ok("status", folder).out
    victim = max(stored(folder), key=lambda path: path.stat().st_size)
    victim.write_bytes(victim.read_bytes()[:-100])
    resumed = finish(start(folder, *TRACED, "cluster.workers=7"))  # So many that the driver steers the traces.
    assert resumed.code == 0 and "3/3 frontiers traced" in resumed.err
    assert everything(folder) == traced_undisturbed


def test_a_trace_whose_search_raises_or_crashes_fails_alone_and_is_retried(folder, tmp_path, traced_undisturbed):
    (tmp_path / "sitecustomize.py").write_text(POISON)
    failed = finish(start(folder, *TRACED, PYTHONPATH=str(tmp_path)))
    assert failed.code == 1 and "2 searches failed" in failed.err
    found = rows(folder, "SELECT DISTINCT seed, status, reason FROM results ORDER BY 1")
    assert [row["status"] for row in found] == ["feasible", "error", "error"]
    assert "no such number" in found[1]["reason"] and "crashed its worker" in found[2]["reason"]
    assert finish(start(folder, *TRACED)).code == 0 and everything(folder) == traced_undisturbed
