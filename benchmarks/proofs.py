"""Generated cases with optima proven by `solver=exact`. Proofs are kept in work/, by the case's content."""

import json
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks import cases
from pipeline.hashing import digest
from solver import Case, Options, Setting, solve

PROOF_SECONDS = 15
SHAPES = [("direct", 7), ("direct", 10), ("direct", 14), ("along", 6)]
PURCHASING = [(markets, items, share) for markets in (40, 60) for items in (50, 100) for share in (None, 0.8, 0.95)]


def kept(case: Case, make):
    path = cases.WORK / "proofs" / f"{case.name}-{digest(case.distance, case.price, case.available):x}.json"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(make()))
    return json.loads(path.read_text())


def prove(case: Case, settings: list[Setting], seconds: float = PROOF_SECONDS) -> list:
    results = [(setting, solve(case, setting, Options("exact", 99, seconds))) for setting in settings]
    return [
        (vars(setting), result.figures.paid_cost, result.figures.travel_cost + result.figures.transport_cost)
        for setting, result in results
        if result.status == "optimal"
    ]


def green(seeds: range) -> Iterator[tuple[Case, Setting, tuple[float, float]]]:
    """The settings that were proven in time, with the optimum's paid and logistics cost."""
    for seed in seeds:
        for family in (cases.bent, cases.trucks):
            for shipping, markets in SHAPES:
                case = family(markets, seed)

                def make(case=case, shipping=shipping):
                    return prove(case, cases.policies(case, shipping, *cases.emission_range(case, shipping)))

                for setting, paid, logistics in kept(case, make):
                    yield case, Setting(**setting), (paid, logistics)


def purchasing() -> Iterator[tuple[Case, float]]:
    for markets, items, share in PURCHASING:
        case = cases.purchasing(markets, items, share, 1)
        for _, paid, _ in kept(case, lambda case=case: prove(case, [Setting()])):
            yield case, paid


def policies_between(case: Case, shipping: str, risk: dict) -> list[tuple[Setting, float, float]]:
    """Proven optima at 12 random limits between the baseline's emission and the least, and at 6 random prices."""

    def make():
        draw, base = np.random.default_rng(len(case.places)), Setting(shipping=shipping, **risk)
        free, clean = (solve(case, replace(base, penalty=rate), Options(effort=3)).figures for rate in (0, 1e4))
        usual = (free.travel_cost + free.transport_cost) / free.emission
        settings = [replace(base, max_emission=limit) for limit in draw.uniform(clean.emission, free.emission, 12)]
        return prove(case, settings + [replace(base, penalty=usual * 10**power) for power in draw.uniform(-1.5, 1, 6)])

    optima = kept(replace(case, name=f"{case.name}-{shipping}-{digest(risk):x}"), make)
    return [(Setting(**setting), paid, logistics) for setting, paid, logistics in optima]
