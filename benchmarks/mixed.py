"""Small cases of many shapes, each with one policy, and their proofs."""

from collections.abc import Iterator

import numpy as np

from benchmarks import proofs
from solver import Case, Formula, Item, Options, Setting, Vehicle, solve

HELD_OUT = range(1000, 1250)
"""The search was tuned on the seeds below 170."""
PROOF_SECONDS = 4


def _distances(markets: int, draw: np.random.Generator) -> np.ndarray:
    """Scattered, in clusters or with a far depot; and straight, one-way or with short cuts."""
    points, shape = draw.uniform(0, 150, (markets + 1, 2)), draw.integers(4)
    if shape == 1:
        points = draw.uniform(0, 250, (3, 2))[draw.integers(3, size=markets + 1)] + points / 8
    if shape == 2:
        points[0] += 300
    distance, roads = np.linalg.norm(points[:, None] - points, axis=2), draw.integers(4)
    stretch = draw.uniform(1, 1.4 if roads == 1 else 2.5, distance.shape)
    return (distance * [1, stretch, np.minimum(stretch, stretch.T), 1][roads]).round(1)


def mixed(seed: int) -> tuple[Case, str]:
    """A case and a way of shipping: 1 to 8 items that weigh 1 to 25, sparse stock, and 2 to 4 capacity tiers."""
    draw = np.random.default_rng([7, seed])
    shipping = "along" if draw.random() < 0.4 else "direct"
    markets, items = int(draw.integers(6, 9 if shipping == "along" else 13)), int(draw.integers(1, 9))
    available = draw.integers(1, 40, (markets + 1, items)) * (draw.random((markets + 1, items)) < draw.uniform(0.4, 1))
    available[0] = 0
    spread = draw.choice([0.02, 0.1, 0.3])
    price = (draw.uniform(5, 60, items) * draw.uniform(1 - spread, 1 + spread, available.shape)).round(1)
    demand = np.ceil(available.sum(axis=0) * draw.uniform(0.15, 0.7, items)).astype(int)
    weights = draw.choice([1, 1, 2, 3, 5, 10, 25], items)
    total, tiers = float(demand @ weights), int(draw.integers(2, 5))
    shares = np.sort(draw.uniform(0.05, 0.7, tiers))
    if shipping == "along" or draw.random() < 0.6:
        shares[-1] = 1.01
    else:
        shares[-1] = max(shares[-1] * 0.7, 1.6 / markets)
    travel = (
        Vehicle("car", Formula(0, draw.uniform(0.2, 0.6)), Formula(0, 0.17), (0.9, 1.3)),
        Vehicle("e-car", Formula(draw.uniform(0, 6), draw.uniform(0.3, 0.7)), Formula(0, 0.05), (0.97, 1.05)),
    )
    goods = tuple(
        Vehicle(
            f"truck-{tier}",
            Formula(draw.uniform(0, 45), draw.uniform(0.4, 1.1) + share * draw.random()),
            Formula(0, draw.uniform(0.15, 0.85), 0, 1, draw.uniform(0, 0.3) / total),
            (draw.uniform(0.8, 1), draw.uniform(1, 1.4)),
            float(max(np.ceil(share * total), weights.max())),
        )
        for tier, share in enumerate(shares)
    )
    places = tuple(map(str, range(markets + 1)))
    wanted = tuple(Item(f"item-{k}", int(demand[k]), float(weights[k])) for k in range(items))
    return Case(f"mixed-{seed}", places, _distances(markets, draw), wanted, price, available, travel, goods), shipping


def _policy(case: Case, shipping: str, seed: int) -> Setting:
    """No policy, a flat price, a kink, or a limit that is loose or close to the cleanest plan."""
    draw, kind = np.random.default_rng([8, seed]), seed % 5
    if kind < 2:
        return Setting(
            penalty=kind * draw.uniform(0.2, 4), measure="credibility", alpha=draw.random(), shipping=shipping
        )
    free, clean = (
        solve(case, Setting(penalty=rate, shipping=shipping), Options(effort=3)).figures for rate in (0, 200)
    )
    share = draw.uniform(0, 0.1) if kind == 4 else draw.uniform(0.1, 0.8)
    level = clean.emission + share * (free.emission - clean.emission) + 0.01 if free and clean else 100.0
    if kind == 2:
        return Setting(level, draw.uniform(2, 10), draw.uniform(0, 0.3), shipping=shipping)
    return Setting(max_emission=level, shipping=shipping)


def proven(seeds: range) -> Iterator[tuple[Case, Setting, tuple[float, float]]]:
    """The cases that were proven in time, with the optimum's paid and logistics cost."""
    for seed in seeds:
        case, shipping = mixed(seed)

        def make(case=case, shipping=shipping, seed=seed):
            return proofs.prove(case, [_policy(case, shipping, seed)], PROOF_SECONDS)

        for setting, paid, logistics in proofs.kept(case, make):
            yield case, Setting(**setting), (paid, logistics)
