"""Scenario discovery on a run: the boxes of settings in which a condition holds."""

from typing import Any, NamedTuple

import duckdb
import numpy as np
import pyarrow.compute as pc

from analysis.policy import prim
from analysis.policy.boxes import Axis
from analysis.run.axes import Axes
from analysis.run.columns import identifier
from conf import InputError

POINT_KEYS = ("coverage", "density", "mass", "restricted")
"""The fields of a `prim.Point`, as `greentpp discover` names them."""
MOST_LISTED = 12
"""Up to so many numbers are categories if "none" is among them, which has no place in a range."""


class Discovery(NamedTuple):
    """`unknown` counts the cells where the condition is null, as without a plan. They are no cases."""

    cells: int
    cases: int
    unknown: int
    boxes: list[dict[str, Any]]


def discover(axes: Axes, condition: str) -> Discovery:
    database, swept = axes.run.database, axes.swept_but("availability")
    if "availability" in axes.swept:
        swept += ["availability_low", "availability_high"]
    ranks = "".join(f", {identifier(column)} AS axis_{at}" for at, column in enumerate(swept))
    try:
        if len(database.extract_statements(f"SELECT ({condition}\n)")) != 1:
            raise InputError('The condition must be one SQL expression, such as "emission > cap".')
        query = database.sql(f"SELECT ({condition}\n) AS holds{ranks} FROM appraisal WHERE {axes.pinned}")
        if str(query.types[0]) != "BOOLEAN":
            raise InputError(
                f'The condition must be true or false for a cell, such as "emission > cap", not {condition}.'
            )
        table = query.to_arrow_table()
    except duckdb.Error as error:
        raise InputError(f"The condition is not SQL on results: {str(error).splitlines()[0]}") from None
    cases, values, coded = table["holds"].fill_null(False).to_numpy(), {}, {}
    for column, data in zip(swept, table.columns[1:], strict=True):
        levels = pc.unique(data).sort()
        axis = axes.swept.get(column)  # The two ends of the availability are no axes of their own.
        is_ordered = (axis is None or axis.numeric) and (not levels.null_count or len(levels) > MOST_LISTED)
        codes = pc.index_in(data, levels).to_numpy()
        values[column], coded[column] = levels, Axis(codes, len(levels), is_ordered, bool(axis and axis.sampled))
    boxes = prim.find_boxes(coded, cases) if 0 < cases.sum() < len(cases) else []

    def limit(column: str, allowed: Any) -> list[Any]:
        levels = np.flatnonzero(allowed)
        return list(values[column].take(levels[[0, -1]] if coded[column].is_ordered else levels).to_pylist())

    def plain(point: prim.Point) -> dict[str, Any]:
        return {name: np.asarray(value).item() for name, value in zip(POINT_KEYS, point, strict=True)}

    found = [
        {"limits": {column: limit(column, allowed) for column, allowed in box.limits.items()}}
        | plain(box.point)
        | {
            "ranges": [column for column in box.limits if coded[column].is_ordered],
            "curve": list(map(plain, box.curve)),
        }
        for box in boxes
    ]
    return Discovery(len(cases), int(cases.sum()), table["holds"].null_count, found)
