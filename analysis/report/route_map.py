"""A plan drawn on its case's map."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

from analysis.report.charts import TIPPED, WIDTH, Spec, chart, energy_colours, painted, vehicle_colours
from analysis.report.road_layers import road_layers
from analysis.run_format.road_sketch import RoadSketch

LABELLED = 25
"""Stops are named on the map if there are at most this many."""
DOT_SIZES = {60: 60, 400: 22, math.inf: 8}
"""For maps with fewer places than the key."""
LONGEST_NAME = 26
ROUNDS_NAMED = 12
"""Of more rounds, the legend names only the trucks."""
DEPOT_COLOUR = "#b3261e"
COLLECTED = "Collected at the depot's market"


def route_map(
    places: Sequence[Mapping[str, Any]],
    geographic: bool,
    energies: Mapping[str, str],
    shipping: str,
    width: int = WIDTH,
    roads: RoadSketch | None = None,
) -> Spec:
    """`places` are rows of the `route` query. `energies` are those of the vehicles, by name."""
    squeeze = math.cos(math.radians(sum(place["y"] for place in places) / len(places))) if geographic else 1.0
    xs, ys = [place["x"] * squeeze for place in places], [place["y"] for place in places]
    span = max(max(xs) - min(xs), max(ys) - min(ys)) or 1.0
    wide, tall = (max(max(values) - min(values), 0.3 * span) + 0.16 * span for values in (xs, ys))
    scale = min(width / wide, 0.9 * width / tall)

    def axis(field: str, values: list[float], extent: float) -> Spec:
        middle = (max(values) + min(values)) / 2
        domain = {"domain": [middle - extent / 2, middle + extent / 2], "nice": False, "zero": False}
        return {"field": field, "type": "quantitative", "scale": domain, "axis": None}

    rows = [_row(place, shipping) | {"x": x, "y": y} for place, x, y in zip(places, xs, ys, strict=True)]
    stops = _driven(rows, shipping)
    depots = list({row["place"]: row for row in rows if row["kind"] == "depot"}.values())
    for row in depots:
        if row["name"].isdigit():
            row["name"] = f"depot {row['name']}" if len(depots) > 1 else "depot"
    first_visits = list({(row["x"], row["y"]): row for row in stops[::-1] if row["kind"] == "stop"}.values())[::-1]
    labelled = first_visits if len(first_visits) <= LABELLED else []
    _place_labels(labelled + (depots if len(depots) <= LABELLED else []), scale)
    at = {"x": axis("x", xs, wide), "y": axis("y", ys, tall)}

    def layer(test: str, mark: Spec, **encoding: Spec) -> Spec:
        return {"transform": [{"filter": test}], "mark": mark, "encoding": at | encoding}

    series, palette = [row["series"] for row in stops], vehicle_colours(energies)
    leg: dict[str, Any] = {"x2": {"field": "x2"}, "y2": {"field": "y2"}}
    shipments = []
    by_round = {row["series"]: energies.get(row["truck"], "fuel") for row in stops}
    shades = energy_colours(by_round) if len(set(energies.values())) > 1 else vehicle_colours(by_round)
    if not stops:
        leg["color"] = {"value": DEPOT_COLOUR}
    elif shipping == "rounds" and len(by_round) <= ROUNDS_NAMED:
        leg["color"] = painted(shades, series)
    elif shipping == "rounds":
        leg["color"] = painted(shades, series) | {"legend": None}
        dashes = {
            "field": "truck",
            "type": "nominal",
            "legend": {"title": None, "columns": 3, "symbolStrokeColor": "#333"},
        }
        leg["strokeDash"] = dashes
    else:
        sent = [row for row in stops if row["truck"] and shipping == "direct"]
        to_depot = (
            {"kind": "sent", "position": None, "dy": None, "x2": stops[-1]["x"], "y2": stops[-1]["y"]} if sent else {}
        )
        rows += [row | to_depot | {"series": row["truck"]} for row in sent]
        leg["color"] = painted(palette, [*series, *(row["truck"] for row in sent)])
        shipments = [
            layer(
                "datum.kind == 'sent'", {"type": "rule", "strokeWidth": 1.5, "strokeDash": [4, 3], "aria": False}, **leg
            )
        ]
    dot = next(size for fewer_than, size in DOT_SIZES.items() if len(places) < fewer_than)
    has_collections = any(row["kind"] == "collected" for row in rows)
    ring = {"type": "point", "size": 420, "strokeWidth": 1.5, "opacity": 1}
    legend = {"title": None, "labelLimit": 400, "symbolType": "circle"}
    named = {"datum": COLLECTED, "scale": {"range": [DEPOT_COLOUR]}, "legend": legend}
    layers = [
        *road_layers(roads, squeeze, at),
        *shipments,
        layer("datum.position != null && datum.x2 != null", {"type": "rule", "strokeWidth": 2, "aria": False}, **leg),
        layer(
            "datum.kind == 'other'", {"type": "circle", "size": 0.6 * dot, "color": "#b4baba", "opacity": 1}, **TIPPED
        ),
        layer("datum.kind == 'stop'", {"type": "circle", "size": dot, "color": "#1d2727", "opacity": 1}, **TIPPED),
        *([layer("datum.kind == 'collected'", ring, stroke=named, **TIPPED)] if has_collections else []),
        layer("datum.kind == 'depot'", {"type": "square", "size": 130, "color": DEPOT_COLOUR, "opacity": 1}, **TIPPED),
        layer(
            "datum.dy != null",
            {"type": "text", "dy": {"expr": "datum.dy"}, "fontSize": 11, "aria": False},
            text={"field": "name"},
        ),
    ]
    return chart(rows, layers, round(wide * scale), round(tall * scale))


def _driven(rows: list[dict[str, Any]], shipping: str) -> list[dict[str, Any]]:
    """The stops in order, each with the start of its leg. A round of no length is marked as a collection instead."""
    stops = sorted((row for row in rows if row["position"]), key=lambda row: row["position"])
    driven = []
    for _, group in itertools.groupby(stops, key=lambda row: row["round"]):
        tour = list(group)
        if shipping == "rounds" and all(row["distance"] == 0 for row in tour):
            for row in tour[:-1]:
                row |= {"kind": "collected", "tip": f"{row['place']}: collected on the spot, with no drive"}
            continue
        for before, row in zip(tour[-1:] + tour[:-1], tour, strict=True):
            row |= {"x2": before["x"], "y2": before["y"]}
            if row["kind"] == "stop" and (shipping != "rounds" or row["name"].isdigit()):
                name = f"#{row['name']}" if row["name"].isdigit() else row["name"]
                row["name"] = f"{row['position']}. {name}"
        driven += tour
    return driven


def _row(place: Mapping[str, Any], shipping: str) -> dict[str, Any]:
    kind = "stop" if place["position"] else "other"
    return {
        "name": _short(str(place["place"])),
        "tip": _tip(place),
        "position": place["position"],
        "kind": "depot" if place["is_depot"] else kind,
        "series": _series(place, shipping) if place["position"] else None,
        "truck": place.get("goods_vehicle"),
    } | {key: place.get(key) for key in ("place", "round", "distance")}


def _short(name: str) -> str:
    return name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1] + "…"


def _series(place: Mapping[str, Any], shipping: str) -> str:
    """What a leg is coloured by."""
    if shipping == "rounds":
        return f"Round {place['round']}: {place['goods_vehicle']}"
    return (place["goods_vehicle"] if shipping == "along" else None) or place["travel_vehicle"]


def _place_labels(stops: list[dict[str, Any]], scale: float) -> None:
    """Put each name above its stop or else below, where it covers no other name or stop. Depots go first."""
    taken = [(stop["x"] * scale, stop["y"] * scale, 3.0) for stop in stops]
    for stop in stops[::-1]:
        for dy in (-18,) if stop["kind"] == "depot" else (-12, 13):
            x, y, half = stop["x"] * scale, stop["y"] * scale - dy, 3.0 * len(stop["name"])
            if stop["kind"] == "depot" or all(abs(x - a) > half + room or abs(y - b) > 10 for a, b, room in taken):
                stop["dy"] = dy
                taken.append((x, y, half))
                break


def _tip(place: Mapping[str, Any]) -> str:
    if not place["position"]:
        return f"{place['place']}: {'no round starts here' if place['is_depot'] else 'not visited'}"
    goods = f", load {place['load']:,g} by {place['goods_vehicle']}" if place["goods_vehicle"] else ""
    how = f"reached by {place['travel_vehicle']}" if place["travel_vehicle"] else f"in round {place['round']}"
    return f"Stop {place['position']}: {place['place']}, {how}{goods}"
