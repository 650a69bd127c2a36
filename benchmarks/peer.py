"""OR-Tools CP-SAT beside the QiGA, with one worker and the same time."""

import importlib.util
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

from benchmarks import cases
from benchmarks.quality import SECONDS
from benchmarks.tables import share, table
from solver import Options, Plan, Setting, Stop, evaluate, solve


def peer() -> str:
    """Every fourth TPPLIB instance. $PEER_PYTHON may name another Python that has ortools."""
    python = os.environ.get("PEER_PYTHON")
    if not python and not importlib.util.find_spec("ortools"):
        raise SystemExit("The peer needs OR-Tools: pip install -e '.[peer]', or set PEER_PYTHON.")
    gaps: dict[tuple[str, str], list[float | None]] = {}
    for path, best in list(cases.best_known("tpplib").items())[::4]:
        case, kind = cases.load(path), "Class 4" if path.name.startswith("Cap") else "Class 3"
        problem = {name: getattr(case, name).astype(int).tolist() for name in ("distance", "price", "stock", "demand")}
        command = [python or sys.executable, str(Path(__file__).with_name("peer_model.py")), str(SECONDS)]
        visits = json.loads(
            subprocess.run(command, input=json.dumps(problem), capture_output=True, text=True, check=True).stdout
        )
        stops = tuple(
            Stop(case.places[place], "purchaser", None, {case.items[item].name: units for item, units in bought})
            for place, bought in visits
        )
        theirs = evaluate(case, Setting(), Plan("direct", stops)).paid_cost / best - 1 if stops else None
        ours = solve(case, Setting(), Options(time_limit=SECONDS)).figures.paid_cost / best - 1
        gaps.setdefault((kind, "QiGA"), []).append(ours)
        gaps.setdefault((kind, "CP-SAT"), []).append(theirs)
    rows = []
    for group, each in sorted(gaps.items()):
        found = [gap for gap in each if gap is not None]
        rows.append(
            [*group, f"{len(found)} of {len(each)}", *(share(f(found)) if found else "n/a" for f in (np.mean, max))]
        )
    return table(["Instances", "Solver", "With a plan", "Mean gap of those", "Worst"], rows)
