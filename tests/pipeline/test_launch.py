"""The launch files, and the machines that they meet."""

import contextlib
import os
import re
import signal
import subprocess
import sys
import tempfile
import tomllib
from importlib.metadata import metadata
from pathlib import Path

import psutil
import pytest
import yaml
from helpers import GREENTPP, ROOT, ok, refusal
from packaging.specifiers import SpecifierSet
from processes import STUDY, actors, everything, finish, needs_mounts, start, stored, wait_for

from solver.jit.cache import cache_root

LAUNCH = ROOT / "docs/cluster"
ISOLATED = ["unshare", "--net", "bash", "-c", 'ip link set lo up && exec "$@"', "-"]
needs_namespace = pytest.mark.skipif(
    subprocess.run(["bash", "-c", "unshare --net ip link set lo up"], capture_output=True).returncode != 0,
    reason="needs a network namespace with loopback only",
)
SRUN = """#!/usr/bin/env bash
echo "$@" >> srun.log
while [ "$1" != ray ]; do shift; done
exec "$@" --node-ip-address 127.0.0.2
"""
NO_LOCKS = """
import errno, fcntl
def flock(*_): raise OSError(errno.{}, "no locks here")
fcntl.flock = flock
"""


@pytest.fixture
def launch(tmp_path, tmp_path_factory):
    """Runs a script with loopback only, and ends all processes that it leaves."""
    home, started = tmp_path_factory.mktemp("h"), []
    (home / "ray_bootstrap_config.yaml").write_text("{}")  # Ray then asks no cloud about itself.
    for name, text in (("srun", SRUN), ("scontrol", "#!/bin/sh\necho 127.0.0.2; echo 127.0.0.2")):
        (home / name).write_text(text)
        (home / name).chmod(0o755)

    with tempfile.TemporaryDirectory(dir="/tmp") as short:
        settings = {"HOME": str(home), "GREENTPP_CACHE": str(cache_root()), "RAY_TMPDIR": short}
        settings["PATH"] = f"{home}:{Path(GREENTPP).parent}:{os.environ['PATH']}"

        def run(*command, **more):
            with Path("log").open("w") as log:
                options = {"env": os.environ | settings | more, "stdout": log, "stderr": log, "start_new_session": True}
                started.append(subprocess.Popen([*ISOLATED, *map(str, command)], **options))
            return started[-1]

        yield run
        sessions = {process.pid for process in started}
        for process in psutil.process_iter():
            with contextlib.suppress(psutil.Error, OSError):
                if os.getsid(process.pid) in sessions:
                    process.kill()


@pytest.mark.slow
@needs_namespace
def test_the_slurm_script_sweeps_stops_on_sigterm_and_resumes(launch, undisturbed):
    job = {"SLURM_JOB_NODELIST": "a,b", "SLURM_JOB_CPUS_PER_NODE": "1(x2)"}
    command = ["bash", LAUNCH / "slurm.sbatch", *STUDY, "--out", "run"]
    first = launch(*command, **job)
    wait_for(lambda: stored(Path("run")), first)
    first.terminate()
    assert first.wait(60) == 130 and "To resume" in Path("log").read_text()
    assert launch(*command, **job).wait(300) == 0, Path("log").read_text()
    assert everything("run") == undisturbed and Path("srun.log").read_text().count("--cpus-per-task 1") == 4


@pytest.mark.parametrize(("listed", "cpus"), [("128(x2),36,8", [128, 128, 36, 8]), ("1", [1])])
def test_the_slurm_script_uses_every_cpu_of_every_node(tmp_path, listed, cpus):
    """Nothing is started: the stand-ins only note what they are asked."""
    names = [f"n{number}" for number in range(len(cpus))]
    stand_ins = {"srun": 'echo "$@" >> srun.log', "scontrol": f"printf '%s\\n' {' '.join(names)}", "python": "echo 1"}
    for name, text in (stand_ins | {"ray": "", "greentpp": ""}).items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
        (tmp_path / name).chmod(0o755)
    job = {"PATH": f"{tmp_path}:{os.environ['PATH']}", "SLURM_JOB_NODELIST": "n", "SLURM_JOB_CPUS_PER_NODE": listed}
    subprocess.run(["bash", LAUNCH / "slurm.sbatch"], env=job, check=True, capture_output=True)
    steps = re.findall(r"--cpus-per-task (\d+) --nodelist (\w+) .*--num-cpus (\d+)", Path("srun.log").read_text())
    workers = [max(cpus[0] - 1, 1), *cpus[1:]]
    assert {name: (int(held), int(used)) for held, name, used in steps} == {
        name: (held, used) for name, held, used in zip(names, cpus, workers, strict=True)
    }
    assert "#SBATCH --cpus-per-task" not in (LAUNCH / "slurm.sbatch").read_text()


def test_the_readme_and_the_package_name_the_pythons_that_ray_is_built_for():
    allowed = SpecifierSet(tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["requires-python"])
    pythons = list(allowed.filter(f"3.{minor}" for minor in range(30)))
    assert {f"Programming Language :: Python :: {each}" for each in pythons} <= {*metadata("ray").get_all("Classifier")}
    assert f"Python {pythons[0]} to {pythons[-1]}" in (ROOT / "README.md").read_text()


@pytest.mark.slow
@needs_namespace
def test_the_script_for_plain_machines_makes_a_cluster(launch, undisturbed):
    script = f"""
        bash {LAUNCH}/machine.sh head --node-ip-address 127.0.0.2 --num-cpus 0 &
        export RAY_AUTH_MODE=token
        # Until the head has written this file, `auto` takes any Ray on the machine, such as another test's.
        until [ -s "$RAY_TMPDIR/ray/ray_current_cluster" ]; do sleep 0.2; done
        bash {LAUNCH}/machine.sh 127.0.0.2 --node-ip-address 127.0.0.2 --num-cpus 2 &
        greentpp sweep "$@" cluster=auto --out run
    """
    assert launch("bash", "-c", script, "-", *STUDY).wait(300) == 0, Path("log").read_text()
    assert everything("run") == undisturbed


def test_the_manifest_names_the_pinned_ray_and_can_resume():
    job = yaml.safe_load((LAUNCH / "kuberay.yaml").read_text())["spec"]
    assert f"ray=={job['rayClusterSpec']['rayVersion']}" in (ROOT / "constraints.txt").read_text()
    assert job["backoffLimit"] > 0 and job["rayClusterSpec"]["authOptions"] == {"mode": "token"}
    assert job["rayClusterSpec"]["autoscalerOptions"] == {"version": "v2"}
    assert "are compiled" in ok(*(LAUNCH / "Dockerfile").read_text().split("RUN greentpp ")[1].split()).out


def test_a_run_folder_that_ray_would_delete_is_refused(tmp_path, monkeypatch):
    (folder := tmp_path / "session/runtime_resources/working_dir_files/_ray_pkg_1").mkdir(parents=True)
    monkeypatch.chdir(folder)
    assert "Ray deletes" in refusal("sweep", "--out", "run") and not list(folder.iterdir())


@pytest.mark.slow
def test_sigterm_ends_a_sweep_as_ctrl_c_does_and_affinity_bounds_the_workers(tmp_path, undisturbed):
    sweep = start(
        "run", prefix=["taskset", "-c", str(min(os.sched_getaffinity(0)))], RAY_ADDRESS="http://127.0.0.1:8265"
    )
    wait_for(lambda: len(stored(Path("run"))) > 1, sweep)
    workers = actors(sweep.pid)
    sweep.send_signal(signal.SIGTERM)
    stopped = finish(sweep)
    assert len(workers) == 1
    assert stopped.code == 130 and "To resume" in stopped.err and "runs on this machine" in stopped.err
    resumed = finish(start("run", "cluster=local", RAY_ADDRESS="ray://127.0.0.1:10001"))
    assert resumed.err.count("starting workers") == 1 and "warning" not in resumed.err
    assert everything("run") == undisturbed


@pytest.mark.slow
@needs_mounts
def test_a_quota_below_one_processor_gives_one_worker():
    script = 'mount -t tmpfs none /sys/fs/cgroup && echo 50000 100000 > /sys/fs/cgroup/cpu.max && exec "$@"'
    done = finish(start("run", "policy.penalty=1,2", prefix=["unshare", "-rm", "bash", "-c", script, "-"]))
    assert done.code == 0 and "1 worker," in done.err


@pytest.mark.slow
@pytest.mark.parametrize("error", ["ENOSYS", "ENOLCK"])
def test_two_sweeps_take_turns_without_flock(tmp_path, undisturbed, error):
    (tmp_path / "sitecustomize.py").write_text(NO_LOCKS.format(error))
    ends = [finish(sweep) for sweep in [start("run", PYTHONPATH=str(tmp_path)) for _ in range(2)]]
    assert [end.code for end in ends] == [0, 0] and sum(" 0 to do" in end.err for end in ends) == 1
    assert everything("run") == undisturbed


def test_a_warm_cache_needs_no_lock_and_a_damaged_one_is_compiled_again(tmp_path):
    Path("tiny.py").write_text(
        "import numba\nfrom solver.jit.cache import compile_once\nfrom solver.jit.decorators import entry\n"
        "@entry\ndef twice(x):\n    return 2 * x\ncompile_once(twice, (numba.int64,))\n"
        "print(twice(2), len(twice.stats.cache_hits))"
    )

    def run():
        environment = os.environ | {"GREENTPP_CACHE": str(tmp_path)}
        return subprocess.check_output([sys.executable, "tiny.py"], env=environment, text=True).split()

    assert run() == ["4", "0"]
    next(tmp_path.rglob("*.lock")).unlink()
    assert run() == ["4", "1"] and not list(tmp_path.rglob("*.lock"))
    for kind in ("nbc", "nbi"):
        file = next(tmp_path.rglob(f"*.{kind}"))
        file.write_bytes(file.read_bytes()[:100])
        assert run() == ["4", "0"]
    assert run() == ["4", "1"]


@pytest.mark.slow
def test_workers_that_ray_kills_for_memory_get_advice_on_memory(undisturbed):
    done = finish(
        start("run", "policy.penalty=1,2", RAY_memory_usage_threshold="0.001", RAY_memory_monitor_refresh_ms="50")
    )
    assert done.code == 1 and "ran out of memory" in done.err and "Install" not in done.err, done.err
    assert finish(start("run")).code == 0 and everything("run") == undisturbed


@pytest.mark.slow
@needs_mounts
def test_a_full_temporary_folder_is_named(tmp_path):
    assert finish(start("run", "policy.penalty=1")).code == 0
    (tmp_path / "small").mkdir()
    query = (
        "SELECT max(n) FROM (SELECT row_number() OVER (ORDER BY hash(range)) n, hash(range) FROM range(150_000_000))"
    )
    script = 'mount -t tmpfs -o size=1m none small && TMPDIR=$PWD/small exec "$@"'
    done = subprocess.run(
        ["unshare", "-rm", "bash", "-c", script, "-", GREENTPP, "sql", "run", query], capture_output=True, text=True
    )
    assert done.returncode == 1 and "small is full" in done.stderr and "TMPDIR" in done.stderr, done.stderr
