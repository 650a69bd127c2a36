"""What the queries that vary a carbon price are given: the cells that they read, and the prices that clear a market."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import duckdb

from analysis.policy.clearing import Year, clear_years, clearing_price
from analysis.policy.terms import Terms, read_terms
from analysis.policy.years import Settings, read_years
from analysis.run.axes import Axes
from analysis.run.columns import CARBON_BILL, FIRM, INSTRUMENTS, conditions, expressions
from analysis.run.database import sql_text
from analysis.run.units import shared_units
from conf import InputError

NO_INSTRUMENT = {"toll": 0.0, "subsidy": 0.0, "ban": "none"}


def held_for_a_price(axes: Axes, free: Sequence[str]) -> Settings:
    """As `axes.held`, but tolls, subsidies and bans are always held: at none, or else at the mildest that was swept.

    Where the price moves the demand, only cells are read, so the emission limit is held too, at its loosest.
    """
    held = axes.held([*free, *INSTRUMENTS])
    loose = [column for column in INSTRUMENTS if column in axes.swept]
    if "max_emission" in axes.swept and "max_emission" not in held and axes.demand_moves(conditions(held)):
        loose.append("max_emission")
    if not loose:
        return held
    moved = {column: axes.moved[column] for column in loose if column in axes.moved}
    values = axes.run.row(
        f"SELECT {expressions(loose)} {axes.cells} AND {conditions(held)} "
        f"ORDER BY ({conditions(moved)}) IS TRUE DESC, (toll > 0)::INT + (subsidy > 0)::INT + (ban <> 'none')::INT, "
        "toll, subsidy, ban, max_emission DESC NULLS FIRST LIMIT 1"
    )
    return held | dict(zip(loose, values, strict=True))


class Permits:
    """A permit market among the cells that the pins leave. `given` are the parameters of its named queries.

    `years` has each year's settings, and is empty where all years are alike. `cells` is a condition on `results`.
    Unless they are pinned, it leaves out tolls, subsidies, bans and the price's other alternatives.
    The columns `firms` tell apart those who plan alone. With `by_depot`, each of their depots has its own account.
    """

    def __init__(self, axes: Axes, given: Mapping[str, str]) -> None:
        self.axes, self.given = axes, given
        self.years = read_years(axes, given["years"]) if given.get("years") else []
        self.year_columns = list(dict.fromkeys(column for year in self.years for column in year))
        self.firms = [column for column in axes.firms(given.get("firms", ""), FIRM) if not self._names_a_year(column)]
        self.by_depot = axes.depots_are_firms(given.get("firms", ""), self.firms)
        self.cells = axes.pinned
        resting = axes.rivals(*CARBON_BILL) | NO_INSTRUMENT
        for column in axes.swept_but(*self.firms, *self.year_columns):
            if column in resting:
                without = f"{self.cells} AND {conditions({column: resting[column]})}"
                self.cells = without if axes.run.rows(f"FROM results WHERE {without} LIMIT 1") else self.cells
        self.swept_only = axes.demand_moves(self.cells)
        shared_units(axes.run, self.cells)

    def _names_a_year(self, column: str) -> bool:
        """A generated case is named after its seed and its size."""
        axis = self.year_columns[:1]
        is_generated = "instance" not in self.axes.swept and axis in (["instance_seed"], ["instance_markets"])
        return column in axis or (column == "instance" and is_generated)

    @property
    def year_cells(self) -> list[str]:
        """The condition that picks each year's cells. One serves all years that are alike."""
        return [conditions(year) for year in self.years or [{}]]

    @cached_property
    def terms(self) -> Terms:
        terms = read_terms(self.axes, self.given)
        if self.years and len(self.years) != len(terms.caps):
            raise InputError(
                f"years: {self.given['years']} has {len(self.years)} values, and the total cap has {len(terms.caps)}. "
                "Give one cap for each value."
            )
        return terms._replace(swept_only=self.swept_only)

    @cached_property
    def demands(self) -> dict[int, list[tuple[float, float]]]:
        """By year: the rows of the query `market_demand`."""
        try:
            columns, rows = self.axes.run.answer(sql_text("queries/market_demand.sql", permit_market=lambda: self))
        except duckdb.InvalidInputException as error:
            raise InputError(str(error).removeprefix("Invalid Input Error: ")) from None
        demands: dict[int, list[tuple[float, float]]] = {}
        for row in (dict(zip(columns, values, strict=True)) for values in rows):
            demands.setdefault(row.get("year", 1), []).append((row["price"], row["emission"]))
        return demands

    @property
    def prices(self) -> dict[str, float | None]:
        """Under a single cap: the `market` price, and the `clearing` price, which knows no floor or ceiling."""
        if len(self.terms.caps) > 1:
            raise InputError("Give one total_cap. The query market_years takes a path.")
        unbounded = clearing_price(self.demands, Terms(self.terms.caps, swept_only=self.swept_only))
        market = clearing_price(self.demands, self.terms)
        return {"market": market, "clearing": unbounded if unbounded < math.inf else None}

    @property
    def path(self) -> list[tuple[Any, ...]]:
        """Whether there is banking, and then a `Year`. A path that only banking can meet has no figures without it."""
        years: list[tuple[Any, ...]] = [(True, *year) for year in clear_years(self.demands, self.terms, banking=True)]
        try:
            return years + [(False, *year) for year in clear_years(self.demands, self.terms, banking=False)]
        except InputError:
            unknown = [None for _ in Year._fields[2:]]
            return years + [(False, year, cap, *unknown) for year, cap in enumerate(self.terms.caps, 1)]
