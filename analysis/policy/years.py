"""The axis that gives each year of a cap path its own plans."""

from pathlib import PurePath
from typing import Any

from analysis.run.axes import Axes
from analysis.run.columns import CARBON_BILL, conditions
from analysis.run.designs import stored_value
from conf import InputError

Settings = dict[str, Any]


def read_years(axes: Axes, name: str) -> list[Settings]:
    """Each year's value of that axis and of those zipped with it, by column, in the order that the study gave them."""
    column = axes.column(name)
    if column in CARBON_BILL:
        raise InputError(f"years: the market takes over {name}. Name another axis, such as an emission factor.")
    if column not in axes.swept:
        swept = ", ".join(axes.swept_but(*CARBON_BILL)) or "none"
        raise InputError(f"years: {name} is not swept, or is pinned. The axes that could be years: {swept}.")
    typed = [_typed(axes, study, column) for study in axes.design.studies]
    # The latest study that has all values rules. Where none has, each study adds its own to those before.
    joined = {conditions(year): year for years in typed for year in years}
    for years in (*reversed(typed), list(joined.values())):
        is_listed = " OR ".join(conditions({column: year[column]}) for year in years)
        if years and not axes.run.rows(f"{axes.cells} AND NOT coalesce({is_listed}, false) LIMIT 1"):
            return years
    raise InputError(
        f"years: the run does not record an order for {name}. Sweep it as a list of values, and not as a sample. "
        "Files must have the names of their cases."
    )


def _typed(axes: Axes, study: dict[str, Any], column: str) -> list[Settings]:
    key = next((key for key, its_column in axes.column_of.items() if its_column == column), "")
    given = {each: [value] for each, value in study["config"].items()} | study["axes"]
    if not isinstance(given.get(key), list):
        return []
    zips = study["config"]["design.zip"]
    zipped: list[str] = next((keys for keys in zips if key in keys and key in study["axes"]), [])
    keys = [key, *(each for each in zipped if each != key and isinstance(study["axes"].get(each), list))]
    keys = [each for each in keys if axes.column_of[each] not in CARBON_BILL]
    return [{axes.column_of[each]: _as_stored(each, given[each][at]) for each in keys} for at in range(len(given[key]))]


def _as_stored(key: str, value: Any) -> Any:
    return PurePath(value).stem if key == "file" else stored_value(key, value)
