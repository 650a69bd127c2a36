"""Time and memory against size. Each figure comes from a process of its own."""

import json
import os
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

from benchmarks.cases import SHARED
from benchmarks.tables import table

MEASURED = """
from pipeline.cli import main
status = main()
print(next(line for line in open("/proc/self/status") if line.startswith("VmHWM:")))
raise SystemExit(status)
"""


class Measured(NamedTuple):
    out: str
    seconds: float
    megabytes: float


def measure(*words: object, **environment: str) -> Measured:
    """Run greentpp. The memory is that process's own peak, as Linux reports it."""
    started = time.perf_counter()
    command = [sys.executable, "-c", MEASURED, *map(str, words)]
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, env=os.environ | environment, check=True)
    out, _, peak = done.stdout.rpartition("VmHWM:")
    return Measured(out, time.perf_counter() - started, int(peak.split()[0]) / 1024)


def _solved(*words: object) -> list[object]:
    run = measure("solve", *words, "policy.penalty=1", "--json")
    plan = json.loads(run.out)
    return [plan["status"], len(plan["stops"]) - 1, f"{plan['seconds']:.3f} s", f"{run.megabytes:.0f} MB"]


def sizes() -> str:
    """Default effort on generated cases, also with a million times the units."""
    rows = []
    for markets, units in ((10, 1), (30, 1), (100, 1), (300, 1), (1000, 1), (100, 10**6), (1000, 10**6)):
        words = [f"instance.markets={markets}", f"instance.stock_scale={units}", f"instance.demand_scale={units}"]
        direct, along = (_solved(*words, f"shipping={way}") for way in ("direct", "along"))
        rows.append([f"{markets:,}", f"{70 * units:,}", direct[2], along[2], direct[3]])
    return table(["Markets", "Mean stock", "Search, direct", "Search, along", "Peak memory of `solve`"], rows)


def huge() -> str:
    """The two largest TSPLIB files as green cases, with 15 s for each way of shipping."""
    rows = [[name, *_solved(SHARED / f"tsplib/{name}.tsp", "solver.time_limit=15")] for name in ("p654", "pr1002")]
    return table(["Instance", "Status", "Markets visited", "Search", "Peak memory"], rows)


def compiling() -> str:
    rows = []
    for solver in ("qiga", "sga"):
        with tempfile.TemporaryDirectory() as cache:
            runs = [measure("solve", f"solver={solver}", GREENTPP_CACHE=cache) for _ in range(2)]
        rows.append([f"`{solver}`", *(f"{run.seconds:.1f} s" for run in runs)])
    return table(["`greentpp solve` with", "Empty cache", "Warm cache"], rows)
