"""The units in which the cases of a run count."""

from analysis.run.opening import Run
from conf import InputError


def cases_of(condition: str) -> str:
    """SQL for the stored cases of the cells that meet a condition."""
    return f"FROM stored_cases WHERE hex_id(case_id) IN (SELECT case_id FROM results WHERE {condition})"


def shared_units(run: Run, condition: str) -> None:
    """Refuses firms whose money or emission cannot be added up."""
    kinds = run.rows(
        f"SELECT units['money'], units['emission'], min(instance) {cases_of(condition)} GROUP BY ALL ORDER BY 3 LIMIT 2"
    )
    if len(kinds) > 1:
        one, other = (
            f"{name} has money in {m or 'no stated unit'} and emission in {e or 'no stated unit'}"
            for m, e, name in kinds
        )
        raise InputError(
            f"The firms' fleets have different units, so they cannot share a market: {one}; {other}. "
            "Sweep them with one fleet, or give their fleets the same units."
        )


def emission_unit(run: Run, condition: str = "true") -> str | None:
    """That of all cases, if they share one."""
    units = run.rows(f"SELECT DISTINCT units['emission'] {cases_of(condition)}")
    return units[0][0] if len(units) == 1 else None
