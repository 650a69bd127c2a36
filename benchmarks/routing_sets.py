"""Readers for three public sets of routing problems, and PyVRP on the same cases."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from solver import Case, Formula, Item, Vehicle

PEER_SCALE = 1000
"""PyVRP counts in whole numbers."""
PEER_COST_SCALE = 10


def _case(path: Path, distance, loads: Sequence[float], trucks, *, splits=False, depots=1, service=None) -> Case:
    """Each customer has an item of its own: one unit of its whole load or, where loads may be split, so many of 1."""
    places = tuple(map(str, range(len(distance))))
    wanted = [(int(load), 1.0) if splits else (1, float(load)) for load in loads]
    items = tuple(Item(place, *each) for place, each in zip(places[depots:], wanted, strict=True))
    available = np.r_[np.zeros((depots, len(items)), int), np.diag([item.demand for item in items])]
    offers = np.zeros(available.shape), available
    rules = {"empty_stops": False, "depots": depots, "service_time": service}
    return Case(path.stem, places, distance, items, *offers, (), tuple(trucks), **rules)


def _rows(path: Path) -> list[list[float]]:
    lines = (re.sub(r"//.*", "", line).split() for line in path.read_text("latin-1").splitlines())
    return [[float(word) for word in line] for line in lines if line]


def _straight(points) -> np.ndarray:
    points = np.array(points)
    return np.linalg.norm(points[:, None] - points, axis=2)


def several_depots(path: Path) -> Case:
    """Cordeau, Gendreau and Laporte (1997)."""
    (_, count, customers, depots), *rows = _rows(path)
    depots = int(depots)
    fleets, visits = rows[:depots], rows[depots : depots + int(customers)]
    trucks = [
        Vehicle(
            f"truck-{at}",
            Formula(0, 1),
            capacity=capacity,
            count=int(count),
            depot=str(at),
            speed=1,
            shift=shift or np.inf,
        )
        for at, (shift, capacity) in enumerate(fleets)
    ]
    distance = _straight([row[1:3] for row in rows[-depots:] + visits])
    service = np.array([0] * depots + [row[3] for row in visits])
    return _case(path, distance, [row[4] for row in visits], trucks, depots=depots, service=service)


def mixed_fleet(path: Path) -> Case:
    """Duhamel, Lacomme and Prodhon."""
    (customers, kinds, *_), *rows = _rows(path)
    places, kinds = int(customers) + 1, int(kinds)
    trucks = [
        Vehicle(f"truck-{at}", Formula(0, per_km), capacity=capacity, count=int(count), cost_per_round=fixed)
        for at, (count, capacity, fixed, per_km) in enumerate(rows[:kinds])
    ]
    numbers = np.concatenate(rows[kinds + 1 :])
    loads = dict(numbers[places**2 :].reshape(-1, 2).tolist())
    distance = numbers[: places**2].reshape(places, places) / 1000
    return _case(path, distance, [loads[customer] for customer in range(1, places)], trucks)


def split_pickups(path: Path) -> Case:
    """The split-delivery set of the 12th DIMACS challenge."""
    customers, capacity, *numbers = np.concatenate(_rows(path))
    loads, points = numbers[: int(customers)], np.reshape(numbers[int(customers) :], (-1, 2))
    truck = Vehicle("truck", Formula(0, 1), capacity=capacity)
    return _case(path, np.floor(_straight(points) + 0.5), loads, [truck], splits=True)


def pyvrp_cost(case: Case, seconds: float, seed: int) -> float:
    """For a case of these sets whose loads are not split. Infinite if PyVRP finds no plan."""
    import pyvrp

    def whole(number: float) -> int:
        return round(PEER_SCALE * number)

    loads = dict(zip(case.markets, case.weight, strict=True))
    kinds = [
        pyvrp.VehicleType(
            truck.count,
            [whole(truck.capacity)],
            *[case.places.index(truck.depot or case.places[0])] * 2,
            fixed_cost=whole(PEER_COST_SCALE * truck.cost_per_round),
            unit_distance_cost=round(PEER_COST_SCALE * truck.cost.per_distance),
            **({"shift_duration": whole(truck.shift)} if truck.shift < np.inf else {}),
        )
        for truck in case.goods_vehicles
    ]
    distance = np.rint(PEER_SCALE * case.distance).astype(np.int64)
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in case.places],
        [pyvrp.Client(at, [whole(load)], service_duration=whole(case.service[at])) for at, load in loads.items()],
        [pyvrp.Depot(at) for at in range(case.depots)],
        kinds,
        [distance],
        [distance],
    )
    return pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed=seed).cost() / PEER_SCALE / PEER_COST_SCALE
