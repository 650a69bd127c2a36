"""The cases, setups and input files of a study, as records."""

import itertools
import json
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import pyarrow as pa

from analysis.run_format.folder import Folder, content_name
from pipeline.cells.grid import Grid
from pipeline.cells.setups import Setup
from pipeline.inputs.building.recipe import offers_of
from pipeline.inputs.fleet import KINDS, Fleet, vehicle_json
from pipeline.inputs.geography.distances import layout
from pipeline.inputs.source import Source
from pipeline.storage.parquet import add_tables, stored_ids, table_of
from pipeline.storage.roads import store_roads


def store_cases(folder: Folder, grid: Grid) -> None:
    """Add whatever the folder does not have yet."""
    study = grid.study
    copies = []
    for path in filter(None, (*study.files, study.reading.distances)):
        data = path.read_bytes() if path.is_file() else b""  # A pipe cannot be read twice.
        copies.append(f"inputs/{content_name(data)[:12]}-{path.name[-60:].encode('utf-8', 'replace').decode()}")
        if data and folder.listing("inputs", "").get(copies[-1]) != len(data):
            folder.write(copies[-1], data)
    roads = [store_roads(folder, source.by_road) if source.by_road else None for source in study.sources]

    @cache
    def positions(source: Source) -> Any:
        return layout(source.distance) if source.coordinates is None else source.coordinates

    @cache
    def vehicles(fleet: Fleet, empty_stops: bool) -> str:
        """As case JSON has them, with the rule on where they may stop."""
        kinds = {kind: [vehicle_json(replace(v, leg_cost=None)) for v in getattr(fleet, kind)] for kind in KINDS}
        return json.dumps(kinds if empty_stops else {**kinds, "empty_stops": False})

    def case_row(setup: Setup) -> dict[str, Any]:
        recipe, source = setup.recipe, grid.builder.source_of(setup.recipe)
        offers = offers_of(recipe, source)
        places, points = (source.places, positions(source)) if source else recipe.drawn_map.places()
        return {
            "case_id": setup.case_id,
            "instance": setup.name,
            "places": places,
            "x": points[:, 0],
            "y": points[:, 1],
            "geographic": bool(source and source.geographic),
            "drawn": bool(source and source.coordinates is None),
            "items": [item.name for item in offers.items],
            "demand": setup.demand.given,
            "depots": source.depots if source else 1,
            "depot_demand": [item.depot_demand for item in offers.items],
            "weight": [item.weight for item in offers.items],
            "price": offers.price.ravel(),
            "available": offers.available.ravel(),
            "vehicles": vehicles(recipe.fleet, source.empty_stops if source else True),
            "units": list(recipe.fleet.units.items()),
            "measured": "straight" if recipe.source is None else study.sources[recipe.source].measured,
            "roads": None if recipe.source is None else roads[recipe.source],
            "input": None if recipe.source is None else copies[recipe.source],
        }

    stored = stored_ids(folder, "cases", "case_id")
    new_cases = {setup.case_id: setup for setup in grid.setups if setup.case_id not in stored}
    add_tables(folder, "cases", _grouped("cases", map(case_row, new_cases.values())))

    stored, clock = stored_ids(folder, "setups", "setup_id"), itertools.count(time.time_ns() // 1000)
    setups = {setup.ids(shipping)[0]: (setup, shipping) for shipping in grid.shippings for setup in grid.setups}
    rows = (_setup_row(*pair) | {"stored_at": next(clock)} for key, pair in setups.items() if key not in stored)
    add_tables(folder, "setups", _grouped("setups", rows))


def _setup_row(setup: Setup, shipping: str) -> dict[str, Any]:
    def text(value: Any) -> str | None:
        return value if isinstance(value, str | None) else json.dumps(value, separators=(",", ":"))

    settings = setup.settings(shipping)
    settings["coverage"] = ",".join(settings["coverage"]) or "none"
    low, high = setup.recipe.availability or (None, None)
    return {
        "setup_id": setup.ids(shipping)[0],
        "case_id": setup.case_id,
        "instance": setup.name,
        "instance_seed": setup.recipe.seed,
        "availability_low": low,
        "availability_high": high,
        "fleet": settings["fleet"],
        "solver": settings["solver"],
        "settings": [(key, text(value)) for key, value in settings.items()],
    }


def _grouped(part: str, rows: Iterable[dict[str, Any]]) -> Iterator[pa.Table]:
    """Tables of bounded size."""
    group, size = [], 0
    for row in rows:
        group.append(row)
        size += 500 + len(row.get("price", ()))
        if size > 2**21:
            yield table_of(part, group)
            group, size = [], 0
    yield table_of(part, group)
