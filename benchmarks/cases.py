"""Cases to measure on: the reference ones, the libraries, and generated ones of the same families."""

import csv
import json
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from pipeline.config.study import read_study
from pipeline.inputs.reading import Reading
from pipeline.single import single_cell
from solver import Case, Formula, Item, Options, Setting, Vehicle, solve

ROOT = Path(__file__).parents[1]
SHARED = Path(os.environ.get("GREENTPP_INSTANCES") or ROOT.parent / "shared")
"""The folder of the public instances."""
WORK = ROOT / "benchmarks" / "work"


def load(file: Path | None, *overrides: str) -> Case:
    return single_cell(read_study([file] if file else [], overrides, None, Reading())).case


def reference_settings() -> Iterator[tuple[Case, Setting, tuple[float, float] | None]]:
    """Each with the optimum's paid and logistics cost, or None where there is no plan."""
    for path in sorted((ROOT / "tests/data/cases").glob("*.json")):
        case = load(path)
        for line in map(json.loads, path.with_suffix(".optima.jsonl").read_text().splitlines()):
            best = line["optimum"]
            yield case, Setting(**line["setting"]), best and (best["paid_cost"], best["logistics_cost"])


def best_known(library: str, name: str = "best-known.csv") -> dict[Path, float]:
    if not (SHARED / library / name).is_file():
        raise SystemExit(f"{SHARED / library / name} is missing. See --instances, and docs/benchmarks.md.")
    with (SHARED / library / name).open() as file:
        return {SHARED / library / row[0]: float(row[1]) for row in list(csv.reader(file))[1:]}


def every_market_needed(path: Path) -> Case:
    """A TSPLIB file as a purchasing case whose paid cost is the length of a full tour."""
    case = load(path, "fleet=classic", "instance.availability=[1,1]", "instance.demand=[1]")
    return replace(case, items=(Item("parcel", len(case.places) - 1),), price=0 * case.price)


def bent(markets: int, seed: int) -> Case:
    """The paper's convex goods vehicles and a fuzzy cost for each leg; odd seeds have scarcer stock."""
    stock = "[10,50]" if seed % 2 else "[40,100]"
    return load(None, f"instance.markets={markets}", f"instance.seed={seed}", f"instance.availability={stock}")


def trucks(markets: int, seed: int) -> Case:
    """Three goods of different weights, gaps in the stock, and vehicles whose capacities bind."""
    draw = np.random.default_rng([markets, seed])
    points = draw.uniform(0, 200, (markets + 1, 2))
    distance = np.linalg.norm(points[:, None] - points, axis=2).round(1)
    if seed % 3 == 2:  # One-way systems, and weights that fill no vehicle evenly.
        distance = (distance * draw.uniform(1, 1.25, distance.shape)).round(1)
    weights = (0.75, 1.6, 3.2) if seed % 3 == 2 else (1, 2, 3)
    available = draw.integers(4, 26, (markets + 1, 3)) * (draw.random((markets + 1, 3)) < 0.85)
    price = (np.array([30, 20, 42]) * draw.uniform(0.87, 1.13, available.shape)).round(1)
    available[0] = price[0] = 0
    demand = (available.sum(axis=0) * draw.uniform(0.25, 0.5, 3)).astype(int)
    total = float(demand @ weights)
    travel = (
        Vehicle("car", Formula(0, 0.3), Formula(0, 0.17), (0.9, 1.3)),
        Vehicle("e-car", Formula(4, 0.34), Formula(0, 0.05), (0.97, 1.05)),
    )
    goods = (
        Vehicle("van", Formula(15, 0.6), Formula(0, 0.25, 0, 1, 0.002), (0.9, 1.3), float(draw.integers(30, 55))),
        Vehicle("e-truck", Formula(40, 1.35), Formula(0, 0.15, 0, 1, 0.0005), (0.97, 1.05), round(0.6 * total)),
        Vehicle("truck", Formula(30, 1, 0, 1, 0.001), Formula(0, 0.65, 0, 1, 0.002), (0.85, 1.4), total + 1),
    )
    items = tuple(Item(f"good{k}", int(demand[k]), weights[k]) for k in range(3))
    places = tuple(map(str, range(markets + 1)))
    return Case(f"trucks-{markets}-{seed}", places, distance, items, price, available, travel, goods, points)


def purchasing(markets: int, items: int, share: float | None, seed: int) -> Case:
    """As Laporte, Riera-Ledesma and Salazar-González describe class 3, or class 4 with λ = `share`."""
    draw = np.random.default_rng([markets, items, seed])
    points = draw.integers(0, 1000, (markets, 2))
    available = np.zeros((markets, items), np.int64)
    for item in range(items):
        sellers = 1 + draw.permutation(markets - 1)[: draw.integers(1, markets)]
        available[sellers, item] = 1 if share is None else draw.integers(1, 16, len(sellers))
    demand = np.ones(items) if share is None else share * available.max(axis=0) + (1 - share) * available.sum(axis=0)
    return Case(
        f"purchasing-{markets}-{items}-{share}-{seed}",
        tuple(map(str, range(markets))),
        np.floor(np.linalg.norm(points[:, None] - points, axis=2)),
        tuple(Item(str(item), int(np.ceil(units))) for item, units in enumerate(demand)),
        draw.integers(1, 11, available.shape) * (available > 0.0) * 1.0,
        available,
        (Vehicle("purchaser", Formula(per_distance=1)),),
    )


def policies(case: Case, shipping: str, free: float, clean: float) -> list[Setting]:
    """No policy, a flat price, a kink, a hard limit and a credit above the penalty, between two emissions."""

    def level(share: float) -> float:
        return round(clean + share * (free - clean), 1) + 0.1

    return [
        Setting(shipping=shipping),
        Setting(level(0.5), 1, 1, None, "possibility", 0.8, shipping),
        Setting(level(0.4), 6, 0.2, None, "necessity", 0.8, shipping),
        Setting(level(0.6), 0.3, 0.1, level(0.25), "credibility", 0.9, shipping),
        Setting(level(0.5), 0.5, 2, None, "credibility", 0.3, shipping),
    ]


def emission_range(case: Case, shipping: str) -> tuple[float, float]:
    """With no carbon price and with a high one, to two digits so that a change of the search moves neither."""
    results = [solve(case, Setting(penalty=rate, shipping=shipping), Options(effort=0.5)) for rate in (0, 8)]
    free, clean = (result.figures.emission for result in results)
    step = 10 ** np.floor(np.log10(max(free - clean, 10)) - 1)
    return float(np.ceil(free / step) * step), float(np.ceil(clean / step) * step)
