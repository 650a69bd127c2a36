"""The permit market: what a run must have for one, and the questions that clear it."""

import math
from typing import Any, NamedTuple

from analysis.axes import Axes
from analysis.database import expression
from analysis.queries import DEMAND_MOVES, Question
from analysis.units import shared_units
from conf import InputError

FIRM = ("instance", "instance_seed")
_USABLE = "(traced OR credit = penalty OR cap = 0) AND status <> 'error'"


class Market(NamedTuple):
    summary: Question
    firms: Question


def price_range(axes: Axes) -> tuple[float, float]:
    """The flat prices that were searched for every firm: all of them, where it is traced.

    Refuses a run whose firms are not clear, or do not count in the same units.
    """
    database = axes.run.database
    if axes.demand_moves(axes.pinned):
        raise InputError(f"market: {DEMAND_MOVES}")
    cells = f"FROM (SELECT *, pool_id IN (SELECT pool_id FROM tracing) AS traced FROM results WHERE {axes.pinned})"
    others = [column for column in axes.swept if column not in (*FIRM, "penalty", "cap", "credit_given")]
    counts = "".join(f", count(DISTINCT hash({expression(column)})) FILTER ({_USABLE})" for column in others)
    firms = database.sql(
        f"SELECT instance, min(if(traced, 0, penalty)) FILTER ({_USABLE}), "
        f"max(if(traced, 'inf'::DOUBLE, penalty)) FILTER ({_USABLE}), count(paid_cost) FILTER ({_USABLE}), "
        f"count(DISTINCT (pool_id, stance(measure, alpha), max_emission)) FILTER ({_USABLE}), min(reason) {counts} "
        f"{cells} GROUP BY instance, instance_seed ORDER BY ALL"
    ).fetchall()
    serving = "A sweep of several cases with policy.penalty=0,1 would serve."
    if not firms:
        raise InputError(f"No cell is solved yet. {serving}")
    for name, lowest, _, plans, versions, reason, *levels in firms:
        if lowest is None:
            raise InputError(f"{name} is not traced, and has no cell with a flat carbon price. {serving}")
        if versions > 1:
            loose = [column for column, count in zip(others, levels, strict=True) if count > 1]
            held = axes.held(column for column in axes.swept if column not in loose)
            pins = " ".join(f"{column}={'null' if held.get(column) is None else held[column]}" for column in loose)
            raise InputError(
                f"The firm {name} is ambiguous: it was swept over {', '.join(loose)} too. "
                f"Pin one value by adding, say, {pins} to the command; or sweep the price alone."
            )
        if not plans:
            raise InputError(f"The firm {name} has no plan: {reason}. Sweep without it, or mend its case.")
    shared_units(axes)
    return max(firm[1] for firm in firms), min(firm[2] for firm in firms)


def check_terms(axes: Axes, terms: dict[str, Any]) -> Question:
    """The market's summary, unless no price can meet these terms."""
    summary = Question(axes, "market", terms)
    floor, ceiling = float(terms.get("floor") or 0), float(str(terms.get("ceiling", "")) or math.inf)
    if floor > ceiling:
        raise InputError(f"--floor {floor:g} is above --ceiling {ceiling:g}.")
    price_range(axes)
    if summary.rows[0]["price"] == math.inf:
        least = Question(axes, "market_demand").rows[-1]["emission"]
        raise InputError(
            f"No price reaches a total cap of {float(terms['total_cap']):,.10g}: the cleanest plans known emit "
            f"{least:,.6g} together. Raise the cap, or set a --ceiling."
        )
    return summary


def clear_market(
    axes: Axes, total_cap: float, floor: float = 0.0, ceiling: float | None = None, allocation: str = "grandfathered"
) -> Market:
    lowest, highest = price_range(axes)
    terms: dict[str, Any] = {"total_cap": total_cap} | ({"floor": floor} if floor else {})
    terms |= {"ceiling": ceiling} if ceiling is not None else {}
    terms |= {"allocation": allocation} if allocation != "grandfathered" else {}
    summary = (
        check_terms(axes, terms) if highest == math.inf or ceiling is not None else Question(axes, "market", terms)
    )
    market = Market(summary, Question(axes, "market_firms", terms))
    price = market.summary.rows[0]["price"]
    if price > highest * (1 + 1e-9):
        reached = [row for row in Question(axes, "market_demand").rows if row["price"] <= highest][-1]["emission"]
        cause = f"--floor {floor:g} is above them" if floor > highest else f"there the firms still emit {reached:,.6g}"
        raise InputError(
            f"The prices swept end at {highest:g} and do not reach a total cap of {total_cap:,.10g}: {cause}. "
            f"Sweep again with policy.penalty=0,1 trace.searches=null, which traces all prices; "
            f"or set --ceiling {highest:g}."
        )
    if price < lowest * (1 - 1e-9):
        raise InputError(
            f"The prices swept start at {lowest:g}, and this market's price lies below that. "
            "Sweep again with policy.penalty=0,1 trace.searches=null, which traces all prices."
        )
    return market
