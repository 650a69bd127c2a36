"""The permit market: what a run must have for one, and the questions that clear it."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from analysis.policy.clearing import clear_years, clearing_price
from analysis.policy.terms import read_terms
from analysis.queries.named import DEMAND_MOVES, Question, permit_demand
from analysis.run.axes import Axes
from analysis.run.columns import CARBON_BILL, as_pins, hashed
from analysis.run.units import shared_units
from conf import InputError

_USABLE = "(traced OR credit = penalty OR cap = 0) AND status <> 'error'"

_TRACE_ALL = "Sweep again with policy.penalty=0,1 trace.searches=null, which traces all prices"
_TOLERANCE = 1e-9


class Market(NamedTuple):
    summary: Question | None
    firms: Question | None
    years: Question | None


def price_range(axes: Axes, makers: Sequence[str]) -> tuple[float, float]:
    """The flat prices that were searched for every firm: all of them, where it is traced.

    Refuses a run whose firms are not clear, or do not count in the same units.
    """
    if axes.demand_moves(axes.pinned):
        raise InputError(f"market: {DEMAND_MOVES}")
    cells = f"FROM (SELECT *, pool_id IN (SELECT pool_id FROM tracing) AS traced FROM results WHERE {axes.pinned})"
    others = axes.swept_but(*makers, *CARBON_BILL)
    counts = "".join(f", count(DISTINCT {hashed([column])}) FILTER ({_USABLE})" for column in others)
    firms = axes.run.rows(
        f"SELECT min(instance), min(if(traced, 0, penalty)) FILTER ({_USABLE}), "
        f"max(if(traced, 'inf'::DOUBLE, penalty)) FILTER ({_USABLE}), count(paid_cost) FILTER ({_USABLE}), "
        f"count(DISTINCT (pool_id, stance(measure, alpha), max_emission)) FILTER ({_USABLE}), min(reason) {counts} "
        f"{cells} GROUP BY {hashed(makers)} ORDER BY ALL"
    )
    serving = "A sweep of several cases with policy.penalty=0,1 would serve."
    if not firms:
        raise InputError(f"No cell is solved yet. {serving}")
    for name, lowest, _, plans, versions, reason, *levels in firms:
        if lowest is None:
            raise InputError(f"{name} is not traced, and has no cell with a flat carbon price. {serving}")
        if versions > 1:
            loose = [column for column, count in zip(others, levels, strict=True) if count > 1]
            held = as_pins(axes.held(axes.swept_but(*loose)))
            pins = " ".join(f"{column}={held.get(column, 'null')}" for column in loose)
            raise InputError(
                f"The firm {name} is ambiguous: it was swept over {', '.join(loose)} too. "
                f"Pin one value by adding, say, {pins} to the command; or name the axes that make firms "
                "with --firms."
            )
        if not plans:
            raise InputError(f"The firm {name} has no plan: {reason}. Sweep without it, or mend its case.")
    shared_units(axes.run, axes.pinned)
    return max(firm[1] for firm in firms), min(firm[2] for firm in firms)


def check_market(axes: Axes, given: Mapping[str, str]) -> tuple[float, float]:
    """Refuse terms that no price can meet. Returns the flat prices that were searched."""
    terms = read_terms(axes, given)
    searched = price_range(axes, terms.firms)
    if searched[1] == math.inf and terms.ceiling == math.inf:
        _, least_emission = permit_demand(axes, given)[-1]
        clear_years([(0.0, least_emission)], terms._replace(withholds=False), banking=True)
    return searched


def check_query(axes: Axes, name: str, given: Mapping[str, str]) -> None:
    """Refuse a named query that takes a total cap, if its market does not clear."""
    check_market(axes, given)
    terms = read_terms(axes, given)
    if (
        name != "market_years"
        and len(terms.caps) == 1
        and clearing_price(permit_demand(axes, given), terms) == math.inf
    ):
        raise InputError("No price reaches that total cap with the plans known. Raise it, or set a ceiling.")


def clear_market(axes: Axes, given: Mapping[str, str]) -> Market:
    """`given` are the parameters of the named queries. The summary and the firms are those of a single cap."""
    terms = read_terms(axes, given)
    lowest, highest = check_market(axes, given)
    path = {name: value for name, value in given.items() if name != "damage"}
    single = {name: value for name, value in path.items() if name != "interest"}
    years = Question(axes, "market_years", path) if terms.caps[1:] or "interest" in given else None
    summary = firms = None
    if not terms.caps[1:]:
        damage = {"damage": given["damage"]} if "damage" in given else {}
        summary, firms = Question(axes, "market", single | damage), Question(axes, "market_firms", single)
    prices = [row["price"] for each in (summary, years) if each for row in each.rows if row.get("banking", True)]
    price, floor, total_cap = max(prices), terms.floor, min(terms.caps)
    if price > highest * (1 + _TOLERANCE):
        reached = [emission for step, emission in permit_demand(axes, given) if step <= highest][-1]
        cause = f"--floor {floor:g} is above them" if floor > highest else f"there the firms still emit {reached:,.6g}"
        raise InputError(
            f"The prices swept end at {highest:g} and do not reach a total cap of {total_cap:,.10g}: {cause}. "
            f"{_TRACE_ALL}; or set --ceiling {highest:g}."
        )
    if min(prices) < lowest * (1 - _TOLERANCE):
        raise InputError(
            f"The prices swept start at {lowest:g}, and this market's price lies below that. {_TRACE_ALL}."
        )
    return Market(summary, firms, years)
