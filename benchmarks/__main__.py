"""Rebuild the tables in docs/. Run it on an idle machine, with the public instances at hand."""

import argparse
import importlib
import os

from solver.solvers import load_solver

TABLES = {
    "quality": ("proven", "exact", "tpplib", "tsplib", "large"),
    "ablation": ("ablation", "restarts"),
    "hard_kinds": ("many_shapes", "short_cuts", "latency", "long_tours_along", "large_latency"),
    "rounds": (
        "vrplib",
        "mixed_fleets",
        "split_pickups",
        "several_depots",
        "four_depots",
        "tiny_rounds",
        "large_rounds",
    ),
    "scale": ("sizes", "huge", "compiling"),
    "tuning": ("tuning",),
    "sweeps": ("workers", "driver", "multirun", "short_sweep", "large_plans"),
    "tracing": ("two_prices", "million", "traced_studies", "traced_sizes"),
    "questions": ("discovery", "big_market"),
    "roads": ("roads",),
    "peer": ("peer",),
    "paper": ("paper_table2", "paper_table3", "paper_table4", "paper_table11"),
}
MODULES = {name: module for module, names in TABLES.items() for name in names}

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"any of {', '.join(MODULES)}; by default all")
parser.add_argument(
    "--instances", metavar="DIR", help="the folder with tsplib/, tpplib/ and the others (default: ../shared)"
)
arguments = parser.parse_args()
if arguments.instances:
    os.environ["GREENTPP_INSTANCES"] = arguments.instances
wanted = arguments.tables or list(MODULES)
if unknown := set(wanted) - set(MODULES):
    parser.error(f"no such table: {', '.join(sorted(unknown))}")
load_solver("qiga")
for name in wanted:
    text = getattr(importlib.import_module(f"benchmarks.{MODULES[name]}"), name)()
    print(f"\n{name}\n\n{text}", flush=True)
    importlib.import_module("benchmarks.tables").publish(name, text)
