"""What VRPLIB adds to TSPLIB: customers' loads, groups of customers, and fleets."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from conf import InputError, limits
from pipeline.inputs.fleet import Fleet, read_fleet
from pipeline.inputs.notices import warn
from pipeline.inputs.source import Offers, Source
from pipeline.inputs.tsplib.document import KEYWORDS, Document, Section, check_keywords
from solver import Item
from solver.model.case import Floats

TYPES = ("CVRP", "ACVRP", "DCVRP", "GVRP", "HFVRP", "VRP")
GROUPS = "MUTUALLY_EXCLUSIVE_GROUP_SECTION"
CAPACITY, FIXED_COST = "CAPACITY", "VEHICLES_FIXED_COST"
DISTANCE_COST, RANGE = "VEHICLES_UNIT_DISTANCE_COST", "VEHICLES_MAX_DISTANCE"
BY_VEHICLE = (CAPACITY, FIXED_COST, DISTANCE_COST, RANGE)
"""Each is a keyword for all vehicles or, with _SECTION, a list that has a line for each."""
IDLE_AT_ZERO = ("SERVICE_TIME_SECTION", "RELEASE_TIME_SECTION", "PRIZE_SECTION", "BACKHAUL_SECTION")
SERVICE_TIMES = ("SERVICE_TIME", "SERVICE_TIME_SECTION")


def is_mixed(document: Document) -> bool:
    return document.word("TYPE") == "HFVRP"


def check_document(document: Document, usual: Sequence[str]) -> None:
    """Refuse whatever is not supported, unless it changes nothing."""
    is_limited = _range(document) or f"{RANGE}_SECTION" in document.sections
    idle = () if is_limited else SERVICE_TIMES  # They count only against a limit on a round.
    read = (*usual, *(f"{key}_SECTION" for key in BY_VEHICLE), GROUPS, "DEMAND_SECTION", "DEPOT_SECTION")
    for name, section in document.sections.items():
        if name in read or _changes_nothing(section, document):
            continue
        if name not in idle:
            raise InputError(
                f"{document.path}, line {section.line}: {name} is not supported. greentpp has no time windows, "
                "service times, backhauls or prizes. Remove the section to go on without."
            )
        _warn_of_service_times(document, name)
    check_keywords(document, (*KEYWORDS, *BY_VEHICLE, "VEHICLES", "DISTANCE", *idle))
    if _number(document, "SERVICE_TIME"):
        _warn_of_service_times(document, "SERVICE_TIME")


def _warn_of_service_times(document: Document, name: str) -> None:
    warn(f"{document.path}: {name} is left out. It changes no plan, since the file sets no limit on a round.")


def _changes_nothing(section: Section, document: Document) -> bool:
    """Whether it is empty, gives each node a 0, or puts each vehicle at the one depot."""
    lines = [words for words in map(str.split, section.body.splitlines()) if words not in ([], ["-1"])]
    if not lines or any(len(words) != 2 for words in lines):
        return not lines
    values = section.numbers(2 * len(lines))[1 : 2 * len(lines) : 2]
    if section.name == "VEHICLES_DEPOT_SECTION":
        depots = document.sections.get("DEPOT_SECTION")
        return set(values) == ({*depots.numbers(10)} - {-1} if depots else {1})
    return section.name in IDLE_AT_ZERO and not values.any()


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
    """Equal vehicles form one type. The costs of a mixed-fleet file are in hundredths."""
    count, scale = _number(document, "VEHICLES"), 100 if is_mixed(document) else 1
    usual = {
        CAPACITY: _number(document, CAPACITY),
        FIXED_COST: _number(document, FIXED_COST) or 0,
        DISTANCE_COST: scale if (rate := _number(document, DISTANCE_COST)) is None else rate,
        RANGE: _range(document),
    }
    sections = {key: document.sections[f"{key}_SECTION"] for key in usual if f"{key}_SECTION" in document.sections}
    if usual[CAPACITY] is None and CAPACITY not in sections:
        document.refuse(CAPACITY, "there is no CAPACITY. Add it")
    if scale != 1 and any(key in sections or key in document.headers for key in (FIXED_COST, DISTANCE_COST)):
        warn(
            f"{document.path}: under TYPE: HFVRP the vehicles' costs are taken for hundredths, as in the published "
            "mixed-fleet files, and divided by 100. To keep them as written, use TYPE: CVRP with --rounding none."
        )
    types: dict[tuple[float | None, ...], float | None] = {tuple(usual.values()): count}
    if sections:
        listed = int(count or len(next(iter(sections.values())).numbers(10**6)) // 2)
        keys = np.arange(1, 1 + min(listed, 10**6)).astype(np.float64)
        columns = {key: _column(section, keys).tolist() for key, section in sections.items()}
        if RANGE in columns and (shared := usual[RANGE]):
            columns[RANGE] = [min(own, shared) for own in columns[RANGE]]
        types = dict(Counter(zip(*(columns.get(key, [usual[key]] * len(keys)) for key in usual), strict=True)))
    trucks = {
        f"truck-{number}" if len(types) > 1 else "truck": {
            "capacity": size,
            "cost": {"per_distance": (rate or 0) / scale},
        }
        | {"cost_per_round": (fixed or 0) / scale, "count": many, "range": reach}
        for number, ((size, fixed, rate, reach), many) in enumerate(types.items(), 1)
    }
    return read_fleet("own", {"travel_vehicles": {}, "goods_vehicles": trucks}, str(document.path))


def _range(document: Document) -> float | None:
    """The one that holds for all vehicles. A range of 0 is no limit."""
    return min(filter(None, (_number(document, key) for key in ("DISTANCE", RANGE))), default=None)
