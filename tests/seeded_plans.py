"""Fingerprints of the plans that fixed seeds give, for every solver and way of shipping, and for traces.

The searches are short, so that their plans show any change of their course. After raising `ALGORITHM_VERSION`, run
this file to record the new fingerprints.
"""

import json
import sys
from dataclasses import replace

import numpy as np
from helpers import DATA, case_of

from pipeline.hashing import digest
from solver import Options, Setting, solve
from solver.options import ALGORITHM_VERSION
from solver.tracing.searching import run_probe
from solver.tracing.trace import Request, Trace

RECORD = DATA / "seeded-plans.json"
WAYS = ("direct", "along", "rounds")
TRUCKS = "fleet=freight instance.weight=100 instance.width=250"
CASES = {
    "paper": "instance.markets=30",
    "trucks": f"instance.markets=40 {TRUCKS}",
    "light": f"instance.markets=70 {TRUCKS} instance.weight=10",
    "goods": f"instance.markets=25 {TRUCKS} instance.demand=[60,120,50] instance.goods_emission=[3,1,0] "
    "coverage=[fuel,goods] fleet.goods_vehicles.40t-diesel.count=1",
    "classic": "instance.markets=60 fleet=classic instance.price_spread=0.5 instance.demand=[1,1,1,1,1,1] "
    "instance.availability=[0,1]",
}
SHIPPED = {"paper": WAYS, "trucks": ("direct", "rounds"), "light": ("along",), "goods": WAYS, "classic": ("direct",)}


def fingerprint(plans):
    stops = [
        plan and [[s.place, s.travel_vehicle, s.goods_vehicle, dict(s.bought)] for s in plan.stops] for plan in plans
    ]
    return f"{digest(stops):016x}"


def searched(case, way, options):
    """With no policy, under a cap, and under a limit that binds."""
    free = solve(case, Setting(shipping=way), options)
    emission = free.figures.emission
    capped = Setting(cap=0.8 * emission, penalty=2, credit=0.2, measure="necessity", alpha=0.7, shipping=way)
    limited = Setting(max_emission=0.9 * emission, shipping=way)
    return [free.plan, *(solve(case, setting, replace(options, seed=7)).plan for setting in (capped, limited))]


def traced(case, way):
    trace = Trace(Request(1, (way,), np.zeros(1), 0.001, 8), [])
    while trace.waiting:
        trace.add(run_probe(case, next(iter(trace.waiting.values())), Options(effort=0.05)).finding)
    return [candidate.plan for finding in trace.findings for candidate in finding.candidates]


def fingerprints():
    cases, found = {name: case_of(*words.split()) for name, words in CASES.items()}, {}
    for name, case in cases.items():
        for way in SHIPPED[name]:
            found[f"{name} {way}"] = fingerprint(searched(case, way, Options(effort=0.05)))
    for way in WAYS:
        found[f"trace {way}"] = fingerprint(traced(cases["light" if way == "along" else "trucks"], way))
    for solver in ("qiga_paper", "sga", "mga"):
        found[solver] = fingerprint(searched(cases["paper"], "best", Options(solver, effort=0.02)))
    return found


if __name__ == "__main__":
    if RECORD.exists() and json.loads(RECORD.read_text())["algorithm_version"] >= ALGORITHM_VERSION:
        sys.exit("Raise ALGORITHM_VERSION in solver/options.py first.")
    RECORD.write_text(json.dumps({"algorithm_version": ALGORITHM_VERSION, "plans": fingerprints()}, indent=1) + "\n")
