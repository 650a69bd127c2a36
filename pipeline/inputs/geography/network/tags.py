"""Whether a truck may use a way, and in which direction, by OpenStreetMap's tags."""

import re
from enum import IntFlag
from typing import Any


class Direction(IntFlag):
    """Forward is the order in which a line's points are given."""

    CLOSED = 0
    FORWARD = 1
    BACKWARD = 2
    BOTH = 3


NOT_FOR_TRUCKS = {
    *("footway", "path", "pedestrian", "cycleway", "bridleway", "track", "busway", "bus_guideway", "crossing"),
    *("trail", "sidewalk", "footpath", "rest_area", "services"),
}
"""Kinds of `highway` that are closed unless a tag lets trucks in."""
NOT_ROADS = {
    *("steps", "corridor", "elevator", "platform", "bus_stop", "via_ferrata", "raceway", "escape", "no"),
    *("construction", "proposed", "planned", "abandoned", "disused", "razed"),
}
ACCESS_KEYS = ("hgv", "motor_vehicle", "vehicle", "access")
"""The first that a way has rules."""
NO_ACCESS = {"no", "private", "agricultural", "forestry", "emergency", "military", "psv", "bus"}
ACCESS = {"yes", "designated", "permissive", "destination", "delivery"}
BARRIERS = {"bollard", "block", "jersey_barrier", "cycle_barrier", "stile", "turnstile", "kissing_gate", "bus_trap"}
LIGHTEST_TRUCK = 7.5
"""In tonnes."""
ONE_WAY = {
    **dict.fromkeys(("yes", "true", "1", "f"), Direction.FORWARD),
    **dict.fromkeys(("-1", "reverse", "t"), Direction.BACKWARD),
    **dict.fromkeys(("no", "false", "0", "b", "alternating", "reversible"), Direction.BOTH),
}
"""F, T and B are those of Geofabrik's shapefiles."""


def direction_of(tags: Any) -> Direction:
    """`tags` are a way's, or the properties of a GeoJSON feature."""
    kind = _tag(tags, "highway")
    if kind in NOT_ROADS or _tag(tags, "area") == "yes" or _is_too_weak(tags):
        return Direction.CLOSED
    if _access(tags, ACCESS_KEYS) in NO_ACCESS:
        return Direction.CLOSED
    if kind in NOT_FOR_TRUCKS and _access(tags, ACCESS_KEYS[:2]) not in ACCESS:
        return Direction.CLOSED
    stated = _tag(tags, "oneway:hgv") or _tag(tags, "oneway")
    if stated in ONE_WAY:
        return ONE_WAY[stated]
    if kind == "motorway" or _tag(tags, "junction") in ("roundabout", "circular"):
        return Direction.FORWARD
    return Direction.BOTH


def stops_trucks(tags: Any) -> bool:
    """Of a node that has a `barrier`."""
    if _access(tags, ACCESS_KEYS) in NO_ACCESS:
        return True
    return _tag(tags, "barrier") in BARRIERS and _access(tags, ACCESS_KEYS[:2]) not in ACCESS


def _tag(tags: Any, key: str) -> str:
    value = tags.get(key)
    return "" if value is None else str(value).lower()


def _access(tags: Any, keys: tuple[str, ...]) -> str:
    for key in keys:
        if value := _tag(tags, key):
            return value
    return ""


def _is_too_weak(tags: Any) -> bool:
    tonnes = re.fullmatch(r"(\d{1,3}(?:\.\d+)?) ?t?", _tag(tags, "maxweight"))
    return tonnes is not None and float(tonnes[1]) < LIGHTEST_TRUCK
