"""The units in which the cases of a run count."""

from analysis.axes import Axes
from conf import InputError


def shared_units(axes: Axes) -> None:
    """Refuses firms whose money or emission cannot be added up."""
    kinds = axes.run.database.sql(
        "SELECT units['money'], units['emission'], min(instance) FROM stored_cases "
        f"WHERE hex_id(case_id) IN (SELECT case_id FROM results WHERE {axes.pinned}) GROUP BY ALL ORDER BY 3 LIMIT 2"
    ).fetchall()
    if len(kinds) > 1:
        one, other = (
            f"{name} has money in {m or 'no stated unit'} and emission in {e or 'no stated unit'}"
            for m, e, name in kinds
        )
        raise InputError(
            f"The firms' fleets have different units, so they cannot share a market: {one}; {other}. "
            "Sweep them with one fleet, or give their fleets the same units."
        )
