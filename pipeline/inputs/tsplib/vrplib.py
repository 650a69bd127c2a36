"""What VRPLIB adds to TSPLIB: customers' loads, groups of customers, depots, times and fleets."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from conf import InputError, limits
from pipeline.inputs.fleet import Fleet, read_fleet
from pipeline.inputs.notices import warn
from pipeline.inputs.source import Offers, Source
from pipeline.inputs.tsplib.document import KEYWORDS, Document, Section, check_keywords
from solver import Item
from solver.model.case import Floats

TYPES = ("CVRP", "ACVRP", "DCVRP", "GVRP", "HFVRP", "MDVRP", "VRP")
GROUPS, HOMES = "MUTUALLY_EXCLUSIVE_GROUP_SECTION", "VEHICLES_DEPOT_SECTION"
CAPACITY, FIXED_COST = "CAPACITY", "VEHICLES_FIXED_COST"
DISTANCE_COST, RANGE, DURATION = "VEHICLES_UNIT_DISTANCE_COST", "VEHICLES_MAX_DISTANCE", "VEHICLES_MAX_DURATION"
BY_VEHICLE = (CAPACITY, FIXED_COST, DISTANCE_COST, RANGE, DURATION)
"""Each is a keyword for all vehicles or, with _SECTION, a list that has a line for each."""
SERVICE_TIME = "SERVICE_TIME"
"""A keyword for all customers or, with _SECTION, a list that has a line for each node."""
IDLE_AT_ZERO = ("RELEASE_TIME_SECTION", "PRIZE_SECTION", "BACKHAUL_SECTION")


def is_mixed(document: Document) -> bool:
    return document.word("TYPE") == "HFVRP"


def check_document(document: Document, usual: Sequence[str]) -> None:
    """Refuse whatever is not supported, unless it changes nothing."""
    twofold = (*BY_VEHICLE, SERVICE_TIME)
    read = (*usual, *(f"{key}_SECTION" for key in twofold), GROUPS, HOMES, "DEMAND_SECTION", "DEPOT_SECTION")
    for name, section in document.sections.items():
        if name not in read and not _changes_nothing(section):
            raise InputError(
                f"{document.path}, line {section.line}: {name} is not supported. greentpp has no time windows, "
                "reloads, backhauls or prizes. Remove the section to go on without."
            )
    check_keywords(document, (*KEYWORDS, *twofold, "VEHICLES", "DISTANCE", "DEPOTS"))


def _lines(section: Section) -> list[list[str]]:
    return [words for words in map(str.split, section.body.splitlines()) if words not in ([], ["-1"])]


def _changes_nothing(section: Section) -> bool:
    """Whether it is empty, or gives each node a 0."""
    lines = _lines(section)
    if not lines or any(len(words) != 2 for words in lines):
        return not lines
    return section.name in IDLE_AT_ZERO and not section.numbers(2 * len(lines))[1 : 2 * len(lines) : 2].any()


def _filled(document: Document, name: str) -> Section | None:
    section = document.sections.get(name)
    return section if section and _lines(section) else None


def with_customers(source: Source, document: Document) -> Source:
    """Each customer, or group of customers, is an item with a demand of one, which weighs its load."""
    nodes = np.array(source.places, np.float64)
    loads, depots = _column(document.section("DEMAND_SECTION"), nodes), _depots(document, nodes)
    order = [*depots, *(at for at in range(len(nodes)) if at not in depots)]
    nodes, loads, first = nodes[order], loads[order], len(depots)
    if loads[:first].any():
        document.section("DEMAND_SECTION").refuse(0, "the depot must have the demand 0")
    service_time = _service_time(document, nodes, first)
    groups = _groups(document.sections[GROUPS], nodes, first) if GROUPS in document.sections else {}
    grouped = {at for members in groups.values() for at in members}
    groups |= {f"{nodes[at]:.0f}": [at] for at in range(first, len(nodes)) if at not in grouped}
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
        fleet=_fleet(document, nodes[:first], bool(service_time.any())),
        empty_stops=False,
        has_customers=True,
        depots=first,
        service_time=service_time,
    )


def _column(section: Section, keys: Floats) -> Floats:
    """The values of a section of pairs, in the order of `keys`."""
    numbers = section.numbers(2 * len(keys))
    if len(numbers) == 2 * len(keys) + 1 and numbers[-1] == -1:  # Some files close every section so.
        numbers = numbers[:-1]
    section.require(numbers, (numbers >= 0) & (numbers <= limits.NUMBER), f"{{}} must be from 0 to {limits.NUMBER:g}")
    if len(numbers) != 2 * len(keys) or set(numbers[::2]) != set(keys):
        section.refuse(len(numbers), f"each of the {len(keys):,} numbers needs one line, with one value")
    return numbers[1::2][np.argsort(numbers[::2])][np.argsort(np.argsort(keys))]


def _depots(document: Document, nodes: Floats) -> list[int]:
    """Their indices among the nodes."""
    depots = [0]
    if section := document.sections.get("DEPOT_SECTION"):
        named = [node for node in section.numbers(len(nodes)).tolist() if node != -1]
        if not 0 < len(set(named)) == len(named) < len(nodes) or not np.isin(named, nodes).all():
            section.refuse(0, "one or more of the nodes must be named, each once, and the others are the customers")
        depots = [int(np.flatnonzero(nodes == node)[0]) for node in named]
    if _number(document, "DEPOTS") not in (None, len(depots)):
        document.refuse("DEPOTS", f"DEPOTS must be the number of nodes in the DEPOT_SECTION, {len(depots)}")
    return depots


def _service_time(document: Document, nodes: Floats, depots: int) -> Floats:
    """The section holds where there is also the keyword."""
    hours = np.full(len(nodes), _number(document, SERVICE_TIME) or 0.0)
    if section := _filled(document, f"{SERVICE_TIME}_SECTION"):
        hours = _column(section, nodes)
        if hours[:depots].any():
            warn(f"{document.path}: a depot's service time is ignored, since only calls at customers take time.")
    hours[:depots] = 0
    return hours


def _groups(section: Section, nodes: Floats, depots: int) -> dict[str, list[int]]:
    section.numbers(2 * len(nodes))
    waiting, groups, read = {node: at for at, node in enumerate(nodes.tolist()) if at >= depots}, {}, 0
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


def _fleet(document: Document, depots: Floats, has_service_times: bool) -> Fleet:
    """Equal vehicles form one type. The costs of a mixed-fleet file are in hundredths.

    A leg takes as long as it is long. DISTANCE counts the service times too, so with those it limits the duration.
    """
    count, scale = _number(document, "VEHICLES"), 100 if is_mixed(document) else 1
    usual = {
        CAPACITY: _number(document, CAPACITY),
        FIXED_COST: _number(document, FIXED_COST) or 0,
        DISTANCE_COST: scale if (rate := _number(document, DISTANCE_COST)) is None else rate,
        RANGE: _limit(document, RANGE, with_distance=not has_service_times),
        DURATION: _limit(document, DURATION, with_distance=has_service_times),
        HOMES: None,
    }
    sections = {key: section for key in BY_VEHICLE if (section := _filled(document, f"{key}_SECTION"))}
    sections |= _homes(document, depots)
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
        for key in (RANGE, DURATION):
            if key in columns and (shared := usual[key]):
                columns[key] = [min(own, shared) for own in columns[key]]
        types = dict(Counter(zip(*(columns.get(key, [usual[key]] * len(keys)) for key in usual), strict=True)))
    trucks = {}
    for number, ((size, fixed, rate, reach, shift, home), many) in enumerate(types.items(), 1):
        truck: dict[str, Any] = {"capacity": size, "cost": {"per_distance": (rate or 0) / scale}}
        truck |= {"cost_per_round": (fixed or 0) / scale, "count": many, "range": reach}
        if has_service_times or shift is not None:
            truck |= {"speed": 1, "shift": shift}
        if home is not None:
            truck["depot"] = f"{home:.0f}"
        trucks[f"truck-{number}" if len(types) > 1 else "truck"] = truck
    return read_fleet("own", {"travel_vehicles": {}, "goods_vehicles": trucks}, str(document.path))


def _homes(document: Document, depots: Floats) -> dict[str, Section]:
    """The section that gives each vehicle its depot, where there is a choice."""
    if (section := _filled(document, HOMES)) is None:
        if len(depots) > 1:
            warn(f"{document.path} has no {HOMES}, so a vehicle may work from any of the {len(depots)} depots.")
        return {}
    numbers = section.numbers(2 * 10**6)
    section.require(numbers, np.isin(numbers[1::2], depots), "node {} is no depot. Name one that is", 1, 2)
    return {HOMES: section} if len(depots) > 1 else {}


def _limit(document: Document, key: str, with_distance: bool) -> float | None:
    """The one that holds for all vehicles. A limit of 0 is none."""
    keys = ("DISTANCE", key) if with_distance else (key,)
    return min(filter(None, (_number(document, each) for each in keys)), default=None)
