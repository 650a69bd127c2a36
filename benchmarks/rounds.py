"""Rounds of trucks: against best-known routes and PyVRP, against proofs, and against more effort."""

from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks import cases, mixed, proofs, routing_sets
from benchmarks.quality import against_more_effort
from benchmarks.tables import share, table
from solver import Case, Item, Options, Setting, solve
from solver.solvers import load_solver

GRAIN = ["fleet=freight", "instance.items=['Rice (coarse)','Wheat flour']", "instance.demand=[120000,60000]"]
GRAIN += ["instance.availability=[4000,16000]", "instance.price_scale=0.0078"]
GRAIN += ["instance.depots=['Dhaka Sadar','Chittagong Sadar','Khulna Sadar','Sylhet Sadar']"]
ROUNDS = Setting(shipping="rounds")
HELD_OUT = range(1000, 1012)
"""Draws of `regional` that were not used for tuning."""
REGION = ["fleet=freight", "instance.markets=100", "instance.width=300", "instance.weight=100"]
REGION += ["instance.demand=[2700,2300]", "instance.price_spread=0.05"]


def _pyvrp(path, seconds: float) -> float:
    import pyvrp

    is_mixed = "FSM" in path.name
    data = pyvrp.read(path, "exact" if is_mixed else "round")
    return pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed=1).cost() / (1e5 if is_mixed else 1)


def vrplib() -> str:
    load_solver("qiga", "rounds")
    gaps: dict[str, list[tuple[float, float]]] = {}
    for path, best in cases.best_known("vrplib").items():
        case = cases.load(path)
        kind = "Mixed fleets" if "FSM" in path.name else "GVRP" if path.name.startswith("M-") else "CVRP"
        kind, seconds = (kind, 10) if len(case.places) <= 201 else (f"`{path.stem}`, 60 s", 60)
        ours = solve(case, ROUNDS, Options(seed=1, time_limit=seconds)).figures.paid_cost
        pair = ours / best - 1, _pyvrp(path, seconds) / best - 1
        for name in (kind, "**All up to 200 customers**")[: 1 + (seconds == 10)]:
            gaps.setdefault(name, []).append(pair)
    rows = [
        [name, len(pairs), *(share(pick(each)) for each in zip(*pairs, strict=True) for pick in (np.mean, max))]
        for name, pairs in sorted(gaps.items())
    ]
    return table(["Instances", "Runs", "Mean gap", "Worst", "PyVRP's mean gap", "PyVRP's worst"], rows)


def _public_set(name: str, read, has_peer: bool = True) -> str:
    """10 s for each instance. Every second one, from the first, was used for tuning."""
    load_solver("qiga", "rounds")
    gaps = []
    for path, best in cases.best_known(name).items():
        case = read(path)
        ours = solve(case, ROUNDS, Options(seed=1, time_limit=10)).figures.paid_cost
        gaps.append([ours / best - 1, *([routing_sets.pyvrp_cost(case, 10, seed=1) / best - 1] if has_peer else [])])
    rows = [
        [label, len(part), *(share(pick(each)) for each in zip(*part, strict=True) for pick in (np.mean, max))]
        for label, part in (("Used for tuning", gaps[::2]), ("Not used", gaps[1::2]), ("**All**", gaps))
    ]
    peer = ["PyVRP's mean gap", "PyVRP's worst"] if has_peer else []
    return table(["Instances", "Runs", "Mean gap", "Worst", *peer], rows)


def mixed_fleets() -> str:
    return _public_set("mixed-fleets", routing_sets.mixed_fleet)


def split_pickups() -> str:
    """PyVRP splits no loads."""
    return _public_set("split-pickups", routing_sets.split_pickups, has_peer=False)


def several_depots() -> str:
    return _public_set("several-depots", routing_sets.several_depots)


def tiny(seed: int) -> tuple[Case, Setting]:
    """Four or five markets and up to three items, with two to five truckloads, ranges and counts."""
    case, draw = mixed.mixed(seed)[0], np.random.default_rng([9, seed])
    places, items = int(draw.integers(5, 7)), min(len(case.items), 3)
    available = case.available[:places, :items] // 3
    demand = np.ceil(available.sum(axis=0) * draw.uniform(0.3, 0.8)).astype(int)
    wanted = tuple(Item(item.name, int(units), item.weight) for item, units in zip(case.items, demand, strict=False))
    total, distance = sum(item.demand * item.weight for item in wanted), case.distance[:places, :places]
    trucks = tuple(
        replace(
            truck,
            capacity=float(max(np.ceil(total * draw.uniform(0.2, 0.6)), case.weight[:items].max())),
            cost_per_round=float(draw.uniform(0, 60)),
            range=float(distance.max() * draw.uniform(1.2, 2.5)) if number == 1 else np.inf,
            count=int(draw.integers(1, 4)) if number == 2 else None,
        )
        for number, truck in enumerate(case.goods_vehicles[:3])
    )
    case = Case(
        f"rounds-{seed}", case.places[:places], distance, wanted, case.price[:places, :items], available, (), trucks
    )
    free, clean = (solve(case, replace(ROUNDS, penalty=rate)).figures.emission for rate in (0, 100))
    level = round(clean + draw.random() * (free - clean), 1) + 0.1
    policies = [{}, {"penalty": 1.5}, {"cap": level, "penalty": 6, "credit": 0.2}, {"max_emission": level}]
    return case, replace(ROUNDS, **policies[seed % 4])


def tiny_with_depots(seed: int) -> tuple[Case, Setting]:
    """The same with two depots, three or four markets, shifts, service times and a truck that has a home."""
    (case, setting), draw = tiny(seed), np.random.default_rng([11, seed])
    available = case.available.copy()
    available[2] += available[1]
    available[1] = 0
    items = tuple(
        replace(item, depot_demand=tuple(draw.multinomial(item.demand, [0.5, 0.5]).tolist()))
        if (seed + k) % 3
        else item
        for k, item in enumerate(case.items)
    )
    speed = float(case.distance.max()) / 3
    trucks = [
        replace(truck, speed=speed, shift=float(draw.uniform(7, 11)), cost_per_hour=float(draw.uniform(0, 20)))
        for truck in case.goods_vehicles
    ]
    trucks[-1] = replace(trucks[-1], depot=case.places[draw.integers(2)])
    changes = {"items": items, "available": available, "goods_vehicles": tuple(trucks), "name": f"depots-{seed}"}
    return replace(case, depots=2, service_time=draw.uniform(0.2, 1.2, len(case.places)), **changes), setting


def tiny_rounds(seeds: range = range(1000, 1040)) -> str:
    rows = []
    for name, draw in (("One depot", tiny), ("Two depots, with shifts", tiny_with_depots)):
        gaps = []
        for case, setting in map(draw, seeds):
            for known, paid, logistics in proofs.kept(case, partial(proofs.prove, case, [setting], 5)):
                results = [solve(case, Setting(**known), Options(seed=seed)) for seed in range(3)]
                gaps += [
                    (each.figures.paid_cost - paid) / (logistics or 1) if each.plan else np.inf for each in results
                ]
        rows.append([name, len(gaps) // 3, len(gaps), share(np.mean(gaps)), share(max(gaps))])
    return table(["Cases", "Proven", "Runs", "Mean gap", "Worst"], rows)


def regional(seed: int) -> tuple[Case, Setting]:
    """20 to 150 markets and 3 to 60 truckloads of 1 to 8 items, with the `freight` fleet and one of four policies."""
    draw = np.random.default_rng([10, seed])
    markets, items, loads = int(draw.integers(20, 151)), int(draw.integers(1, 9)), 3 * 20 ** draw.random()
    shape = f"instance.markets={markets}", f"instance.width={draw.integers(100, 500)}", f"instance.seed={seed}"
    case, weights = cases.load(None, "fleet=freight", *shape), draw.choice([1, 25, 100, 500, 1000], items)
    demand = np.ceil(draw.dirichlet(np.full(items, 3)) * loads * 24500 / weights).astype(int)
    stock = draw.uniform(0.3, 1, (markets + 1, items)) * (draw.random((markets + 1, items)) < draw.uniform(0.3, 1))
    stock[0], stock[1] = 0, 0.5
    available = np.ceil(stock / stock.sum(axis=0) * demand * draw.uniform(1.3, 6)).astype(int)
    spread = draw.choice([0.02, 0.05, 0.2])
    price = weights * draw.uniform(0.3, 2, items) * draw.uniform(1 - spread, 1 + spread, stock.shape)
    wanted = tuple(Item(f"item-{k}", int(demand[k]), float(weights[k])) for k in range(items))
    case = Case(f"regional-{seed}", case.places, case.distance, wanted, price, available, (), case.goods_vehicles)
    if seed % 4 < 2:
        return case, replace(ROUNDS, penalty=seed % 4 * draw.uniform(0.1, 1))
    free, clean = (solve(case, replace(ROUNDS, penalty=rate), Options(effort=0.3)).figures.emission for rate in (0, 5))
    level = clean + draw.uniform(0.2, 0.8) * (free - clean)
    return case, replace(ROUNDS, **({"cap": level, "penalty": 3} if seed % 4 == 2 else {"max_emission": level}))


def four_depots() -> str:
    folder = cases.ROOT / "conf" / "study"
    words = [*GRAIN, f"instance.roads='{folder / 'bangladesh-roads.csv'}'"]
    drawn = [
        (
            cases.load(folder / "bangladesh-prices.csv", *words, f"instance.seed={seed}"),
            replace(ROUNDS, penalty=penalty),
        )
        for seed, penalty in ((11, 0.0), (12, 0.2))
    ]
    return against_more_effort([("Four depots in Bangladesh, on roads", drawn, 5)])


def large_rounds() -> str:
    alike = [
        (cases.load(None, *REGION, f"instance.seed={seed}"), replace(ROUNDS, penalty=penalty))
        for seed, penalty in ((11, 0.0), (12, 0.5), (13, 0.0), (14, 0.5))
    ]
    shapes = list(map(regional, HELD_OUT))
    return against_more_effort([("100 markets, 20 truckloads", alike, 3), ("Of many shapes", shapes, 2)])
