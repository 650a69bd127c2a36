"""A plan drawn on its case's map."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from analysis.report.charts import TIPPED, WIDTH, Spec, chart, colours

LABELLED = 25
"""Stops are named on the map if there are at most this many."""


def route_map(
    places: Sequence[Mapping[str, Any]], geographic: bool, vehicles: Sequence[str], width: int = WIDTH
) -> Spec:
    """`places` are rows of the `route` query. Legs are coloured by travel vehicle, in the order of `vehicles`."""
    squeeze = math.cos(math.radians(sum(place["y"] for place in places) / len(places))) if geographic else 1.0
    xs, ys = [place["x"] * squeeze for place in places], [place["y"] for place in places]
    span = max(max(xs) - min(xs), max(ys) - min(ys)) or 1.0
    wide, tall = (max(max(values) - min(values), 0.3 * span) + 0.16 * span for values in (xs, ys))
    scale = min(width / wide, 0.9 * width / tall)

    def axis(field: str, values: list[float], extent: float) -> Spec:
        middle = (max(values) + min(values)) / 2
        domain = {"domain": [middle - extent / 2, middle + extent / 2], "nice": False, "zero": False}
        return {"field": field, "type": "quantitative", "scale": domain, "axis": None}

    rows = [
        {"x": x, "y": y, "name": str(place["place"])[:18], "tip": _tip(place), "position": place["position"]}
        | {
            "kind": "depot" if place["is_depot"] else "stop" if place["position"] else "other",
            "series": place["travel_vehicle"],
        }
        for place, x, y in zip(places, xs, ys, strict=True)
    ]
    stops = sorted((row for row in rows if row["position"]), key=lambda row: row["position"])
    for before, row in zip(stops[-1:] + stops[:-1], stops, strict=True):
        row |= {"x2": before["x"], "y2": before["y"]}
        if row["kind"] == "stop":
            row["name"] = f"{row['position']}. {'#' * row['name'].isdigit()}{row['name']}"
        elif row["name"].isdigit():
            row["name"] = "depot"
    _place_labels(stops if len(stops) <= LABELLED else stops[-1:], scale)
    at = {"x": axis("x", xs, wide), "y": axis("y", ys, tall)}

    def layer(test: str, mark: Spec, **encoding: Spec) -> Spec:
        return {"transform": [{"filter": test}], "mark": mark, "encoding": at | encoding}

    leg = {"x2": {"field": "x2"}, "y2": {"field": "y2"}, "color": colours(vehicles, "Travel vehicle")}
    dot = 60 if len(places) < 60 else 22 if len(places) < 400 else 8
    layers = [
        layer("datum.position != null", {"type": "rule", "strokeWidth": 2, "aria": False}, **leg),
        layer(
            "datum.kind == 'other'", {"type": "circle", "size": 0.6 * dot, "color": "#b4baba", "opacity": 1}, **TIPPED
        ),
        layer("datum.kind == 'stop'", {"type": "circle", "size": dot, "color": "#1d2727", "opacity": 1}, **TIPPED),
        layer("datum.kind == 'depot'", {"type": "square", "size": 130, "color": "#b3261e", "opacity": 1}, **TIPPED),
        layer(
            "datum.dy != null",
            {"type": "text", "dy": {"expr": "datum.dy"}, "fontSize": 11, "aria": False},
            text={"field": "name"},
        ),
    ]
    return chart(rows, layers, round(wide * scale), round(tall * scale))


def _place_labels(stops: list[dict[str, Any]], scale: float) -> None:
    """Put each name above its stop or else below, where it covers no other name or stop. The depot goes first."""
    taken = [(stop["x"] * scale, stop["y"] * scale, 3.0) for stop in stops]
    for stop in stops[::-1]:
        for dy in (-12, 13):
            x, y, half = stop["x"] * scale, stop["y"] * scale - dy, 3.0 * len(stop["name"])
            if stop["kind"] == "depot" or all(abs(x - a) > half + room or abs(y - b) > 10 for a, b, room in taken):
                stop["dy"] = dy
                taken.append((x, y, half))
                break


def _tip(place: Mapping[str, Any]) -> str:
    if not place["position"]:
        return f"{place['place']}: not visited"
    goods = f", load {place['load']:,g} by {place['goods_vehicle']}" if place["goods_vehicle"] else ""
    return f"Stop {place['position']}: {place['place']}, reached by {place['travel_vehicle']}{goods}"
