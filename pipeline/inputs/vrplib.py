"""What VRPLIB adds to TSPLIB: customers' loads, groups of customers, and fleets."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from conf import InputError, limits
from pipeline.inputs.fleet import Fleet, read_fleet
from pipeline.inputs.source import Offers, Source
from pipeline.inputs.tsplib_text import KEYWORDS, Document, Section, check_keywords
from solver import Item
from solver.model.case import Floats

TYPES = ("CVRP", "ACVRP", "DCVRP", "GVRP", "HFVRP", "VRP")
GROUPS = "MUTUALLY_EXCLUSIVE_GROUP_SECTION"
BY_VEHICLE = ("CAPACITY_SECTION", "VEHICLES_FIXED_COST_SECTION", "VEHICLES_UNIT_DISTANCE_COST_SECTION")
RANGES = ("DISTANCE", "VEHICLES_MAX_DISTANCE")


def is_mixed(document: Document) -> bool:
    return document.word("TYPE") == "HFVRP"


def check_document(document: Document, usual: Sequence[str]) -> None:
    for name, section in document.sections.items():
        if name not in (*usual, *BY_VEHICLE, GROUPS, "DEMAND_SECTION", "DEPOT_SECTION"):
            raise InputError(
                f"{document.path}, line {section.line}: {name} is not supported. greentpp has no time windows, "
                "service times, backhauls or prizes. Remove the section to go on without."
            )
    check_keywords(document, (*KEYWORDS, "CAPACITY", "VEHICLES", *RANGES))


def with_customers(source: Source, document: Document) -> Source:
    """Each customer, or group of customers, is an item with a demand of one, which weighs its load."""
    nodes = np.array(source.places, np.float64)
    loads, depot = _column(document.section("DEMAND_SECTION"), nodes), _depot(document, nodes)
    order = [depot, *(at for at in range(len(nodes)) if at != depot)]
    nodes, loads = nodes[order], loads[order]
    if loads[0]:
        document.section("DEMAND_SECTION").refuse(0, "the depot must have the demand 0")
    groups = _groups(document.sections[GROUPS], nodes) if GROUPS in document.sections else {}
    grouped = {at for members in groups.values() for at in members}
    groups |= {f"{nodes[at]:.0f}": [at] for at in range(1, len(nodes)) if at not in grouped}
    if len(groups) > limits.ITEMS:
        document.refuse("DIMENSION", f"there are {len(groups):,} customers, and the limit is {limits.ITEMS:,}")
    available = np.zeros((len(nodes), len(groups)), np.int64)
    for column, (name, members) in enumerate(groups.items()):
        if np.ptp(loads[members]):
            document.section(GROUPS).refuse(0, f"the customers of {name} differ in their demand. Give them one")
        available[members, column] = 1
    items = tuple(Item(name, 1, float(loads[members[0]])) for name, members in groups.items())
    return replace(
        source,
        places=tuple(source.places[at] for at in order),
        distance=source.distance[np.ix_(order, order)],
        coordinates=None if source.coordinates is None else source.coordinates[order],
        offers=Offers(items, np.zeros(available.shape), available, available > 0),
        fleet=_fleet(document),
        shipping="rounds",
        empty_stops=False,
        has_customers=True,
    )


def _column(section: Section, keys: Floats) -> Floats:
    """The values of a section of pairs, in the order of `keys`."""
    numbers = section.numbers(2 * len(keys))
    section.require(numbers, (numbers >= 0) & (numbers <= limits.NUMBER), f"{{}} must be from 0 to {limits.NUMBER:g}")
    if len(numbers) != 2 * len(keys) or set(numbers[::2]) != set(keys):
        section.refuse(len(numbers), f"each of the {len(keys):,} numbers needs one line, with one value")
    return numbers[1::2][np.argsort(numbers[::2])][np.argsort(np.argsort(keys))]


def _depot(document: Document, nodes: Floats) -> int:
    if (section := document.sections.get("DEPOT_SECTION")) is None:
        return 0
    depots = [node for node in section.numbers(10).tolist() if node != -1]
    if len(depots) != 1 or depots[0] not in nodes:
        section.refuse(0, "exactly one of the nodes must be named. Several depots are not supported")
    return int(np.flatnonzero(nodes == depots[0])[0])


def _groups(section: Section, nodes: Floats) -> dict[str, list[int]]:
    section.numbers(2 * len(nodes))
    waiting, groups, read = {node: at for at, node in enumerate(nodes.tolist()) if at}, {}, 0
    for words in filter(None, map(str.split, section.body.splitlines())):
        members = [waiting.pop(float(word), 0) for word in words[1:]]
        if not (members and all(members)) or f"group-{words[0]}" in groups:
            section.refuse(read, "a line gives a new group's number, and then customers that are in no other group")
        groups[f"group-{words[0]}"], read = members, read + len(words)
    return groups


def _number(document: Document, key: str) -> float | None:
    try:
        value = float(document.word(key)) if key in document.headers else None
    except ValueError:
        value = -1
    if value is not None and not 0 <= value <= limits.NUMBER:
        document.refuse(key, f"{key} must be a number of at least 0")
    return value


def _fleet(document: Document) -> Fleet:
    """Costs are in hundredths, and equal vehicles form one type."""
    count, capacity = _number(document, "VEHICLES"), _number(document, "CAPACITY")
    reach = next(filter(None, (_number(document, key) for key in RANGES)), None)
    if capacity is None and BY_VEHICLE[0] not in document.sections:
        document.refuse("CAPACITY", "there is no CAPACITY. Add it")
    types: dict[tuple[float | None, ...], float | None] = {(capacity, 0, 100): count}
    if given := [document.sections[name] for name in BY_VEHICLE if name in document.sections]:
        keys = np.arange(1, 1 + min(int(count or len(given[0].numbers(10**6)) // 2), 10**6)).astype(np.float64)
        columns = (
            _column(document.sections[name], keys).tolist() if name in document.sections else [usual] * len(keys)
            for name, usual in zip(BY_VEHICLE, (capacity, 0, 100), strict=True)
        )
        types = dict(Counter(zip(*columns, strict=True)))
    trucks = {
        f"truck-{number}" if len(types) > 1 else "truck": {
            "capacity": size,
            "cost": {"per_distance": (rate or 0) / 100},
        }
        | {"cost_per_round": (fixed or 0) / 100, "count": many, "range": reach}
        for number, ((size, fixed, rate), many) in enumerate(types.items(), 1)
    }
    return read_fleet("own", {"travel_vehicles": {}, "goods_vehicles": trucks}, str(document.path))
