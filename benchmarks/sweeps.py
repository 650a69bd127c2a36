"""Speed and memory of whole sweeps. Wall times include starting Ray and pooling."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from analysis.run_format.folder import Folder
from benchmarks.cases import ROOT
from benchmarks.scale import measure
from benchmarks.tables import table
from pipeline.config.study import read_study
from pipeline.inputs.reading import Reading
from pipeline.storage.cells import plan_work
from pipeline.storage.parquet import add_tables
from pipeline.sweeping import checked_grid, folder_for, run_sweep

MINUTES = float(os.environ.get("SWEEP_MINUTES", 5))
"""The length of the two-worker run. The one-worker run does half as many searches."""
ALONE = ("trace.searches=0", "report=false")


def _prices(count: int) -> list[str]:
    """Distinct prices so close together that every search is equally hard."""
    return [f"policy.penalty=range(1,{(10**6 + count) / 10**6},0.000001)", "shipping=direct", *ALONE]


def _timed(*words: str):
    with tempfile.TemporaryDirectory() as out:
        started = time.perf_counter()
        study = read_study([], words, None, Reading())
        effort = run_sweep(checked_grid(study), folder_for(study, out), "").effort
        return effort, time.perf_counter() - started


def workers() -> str:
    """Searches of about 10 ms, on one worker and on two."""
    rows, rates = [], []
    for count in (1, 2):
        effort, seconds = _timed(*_prices(int(6000 * MINUTES * count)), "solver.effort=4", f"cluster.workers={count}")
        rates.append(effort.searches / seconds)
        times = [f"{1000 * effort.searching / effort.searches:.1f} ms", f"{seconds:.0f} s"]
        shares = [f"{effort.searching / count / seconds:.1%}", f"{rates[-1] / rates[0]:.2f}"]
        rows.append([count, f"{effort.searches:,}", *times, *shares, f"{1000 * effort.driver / effort.batches:.0f} ms"])
    header = ["Workers", "Searches", "Each", "Wall time", "Share of it spent searching", "Speed-up"]
    return table([*header, "All driver time, per batch"], rows)


def driver() -> str:
    """The driver's own cost for a batch, from batches so short that it does nothing else."""
    from unittest.mock import patch

    rows = []
    for size, batches in ((1, 1500), (300, 60)):
        with patch("pipeline.execution.batches.BATCH_SEARCHES", size):
            effort, _ = _timed(*_prices(size * batches), "solver.effort=0.01")
        rows.append(
            [size, f"{1000 * effort.driver / effort.batches:.1f} ms", f"{3 * effort.batches / effort.driver:,.0f}"]
        )
    return table(["Searches in a batch", "Driver time per batch", "Workers that it could feed"], rows)


def multirun() -> str:
    """Distinct cells at default effort, so that nothing is saved by equivalence."""
    with tempfile.TemporaryDirectory() as out:
        started = time.perf_counter()
        words = ["--multirun", "penalty=range(1,1.01995,0.0001)", f"hydra.sweep.dir={out}"]
        subprocess.run([sys.executable, "-m", "benchmarks.multirun", *words], cwd=ROOT, check=True, capture_output=True)
        seconds = time.perf_counter() - started
        theirs = len(list(Path(out).glob("*/paid.json"))) / seconds
    rows = [["Hydra `--multirun`", 200, f"{theirs:.1f}", 1]]
    for count, cells in ((1, 10_000), (2, 20_000)):
        ours = cells / _timed(*_prices(cells), f"cluster.workers={count}")[1]
        rows.append(
            [f"greentpp, {count} worker{'s' * (count - 1)}", f"{cells:,}", f"{ours:.0f}", f"{ours / theirs:.0f}"]
        )
    return table(["Launcher", "Cells", "Cells a second", "Ratio"], rows)


def short_sweep() -> str:
    """A whole command of short searches, with its start-up and its report."""
    with tempfile.TemporaryDirectory() as out:
        started = time.time()
        run = measure("sweep", "seed=range(0,20000)", "shipping=direct", "policy.penalty=1", "--out", out)
        times = f"SELECT sum(seconds), min(finished_at) / 1e6 FROM '{out}/searches/*.parquet'"
        ((searching, first),) = duckdb.sql(times).fetchall()
    row = ["20,000", f"{run.seconds:.0f} s", f"{first - started:.1f} s", f"{searching / 2 / run.seconds:.1%}"]
    return table(["Searches", "Wall time", "Until the first search", "Share of it spent searching"], [row])


def large_plans() -> str:
    """Pooling, SQL and the report on plans of some 900 stops. The searches are copies of 20 real ones."""
    words = [
        "instance.markets=1000",
        "instance.availability=[10,30]",
        "shipping=direct",
        "solver=sga",
        "solver.effort=1e-6",
    ]
    rows = []
    with tempfile.TemporaryDirectory() as out:
        measure("sweep", *words, "seed=range(0,20)", "report=false", "--out", out)
        folder, real = Folder(out), pq.read_table(f"{out}/searches")
        for seeds in (1000, 10_000):
            study = read_study([], [*words, f"seed=range(0,{seeds})"], None, Reading())
            ids = plan_work(checked_grid(study), folder, write=False).pending["search_id"]
            for batch in np.split(ids, len(ids) // len(real)):
                add_tables(folder, "searches", [real.set_column(0, "search_id", pa.array(batch))])
            runs = [measure("sweep", *words, f"seed=range(0,{seeds})", "--out", out)]
            runs += [
                measure("sql", out, f"SELECT place, avg(cost) FROM {view} GROUP BY 1")
                for view in ("stops", "purchases")
            ]
            rows.append([f"{seeds:,}", *(f"{run.megabytes:,.0f} MB, {run.seconds:.0f} s" for run in runs)])
    return table(["Plans", "Pooling and the report", "A query on all `stops`", "On all `purchases`"], rows)
