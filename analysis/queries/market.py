"""The permit market: what a run must have for one, and the questions that clear it."""

import math
import shlex
from collections.abc import Mapping
from typing import NamedTuple

from analysis.policy.clearing import clear_years, clearing_price
from analysis.queries.named import Question
from analysis.queries.permits import Permits
from analysis.run.axes import Axes
from analysis.run.columns import CARBON_BILL, as_pins, expressions, hashed
from conf import InputError

_TRACE_ALL = "Sweep again with policy.penalty=0,1 trace.searches=null, which traces all prices"
_SERVING = "A sweep of several cases with policy.penalty=0,1 would serve."
_TOLERANCE = 1e-9


class Market(NamedTuple):
    summary: Question | None
    firms: Question | None
    years: Question | None


def price_range(permits: Permits) -> tuple[float, float]:
    """The flat prices that were searched for every firm: all of them, where it is traced.

    Refuses a run whose firms are not clear, or are not the same in every year.
    """
    years = [_searched(permits, f"{permits.cells} AND {year}") for year in permits.year_cells]
    firms = {firm for year in years for firm in year}
    if not firms:
        raise InputError(f"No cell is solved yet. {_SERVING}")
    for number, year in enumerate(years, 1):
        if lacking := sorted(firms - year.keys()):
            settings = " ".join(f"{column}={value}" for column, value in as_pins(permits.years[number - 1]).items())
            raise InputError(
                f"Year {number} ({settings}) lacks the firm {lacking[0] or 'of the other years'}. "
                "Sweep every firm in every year, or name the axes that make firms with --firms."
            )
    lowest, highest = zip(*(prices for year in years for prices in year.values()), strict=True)
    return (0.0, math.inf) if permits.swept_only else (max(lowest), min(highest))


def _searched(permits: Permits, condition: str) -> dict[str, tuple[float, float]]:
    """The lowest and the highest flat price of each firm."""
    axes, makers = permits.axes, permits.firms
    is_traced = "false" if permits.swept_only else "pool_id IN (SELECT pool_id FROM tracing)"
    usable = "FILTER ((traced OR credit = penalty OR cap = 0) AND status <> 'error')"
    others = axes.swept_but(*makers, *CARBON_BILL)
    version = "(pool_id, stance(measure, alpha), max_emission)"
    if permits.swept_only:  # Each price then has a pool of its own.
        others = [column for column in others if column in axes.problem_columns]
        version = hashed(others)
    counts = "".join(f", count(DISTINCT {hashed([column])}) {usable}" for column in others)
    firms = axes.run.rows(
        f"SELECT min(instance), min(if(traced, 0, penalty)) {usable}, "
        f"max(if(traced, 'inf'::DOUBLE, penalty)) {usable}, "
        f"concat_ws(', ', {expressions(makers) or 'NULL'}) AS label, count(paid_cost) {usable}, "
        f"count(DISTINCT {version}) {usable}, min(reason) {counts} "
        f"FROM (SELECT *, {is_traced} AS traced FROM results WHERE {condition}) GROUP BY label ORDER BY ALL"
    )
    for name, lowest, _, _, plans, versions, reason, *levels in firms:
        if lowest is None:
            why = "has a demand that moves with the price" if permits.swept_only else "is not traced"
            raise InputError(f"{name} {why}, and has no cell with a flat carbon price. {_SERVING}")
        if versions > 1:
            loose = [column for column, count in zip(others, levels, strict=True) if count > 1]
            held = as_pins(axes.held(axes.swept_but(*loose)))
            pins = shlex.join(f"{column}={held.get(column, 'null')}" for column in loose)
            raise InputError(
                f"The firm {name} is ambiguous: it was swept over {', '.join(loose)} too. "
                f"Pin one value by adding, say, {pins} to the command; or name the axes that make firms "
                "with --firms."
            )
        if not plans:
            raise InputError(f"The firm {name} has no plan: {reason}. Sweep without it, or mend its case.")
    return {label: (lowest, highest) for _, lowest, highest, label, *_ in firms}


def check_market(permits: Permits) -> tuple[float, float]:
    """Refuse terms that no price can meet. Returns the flat prices that were searched."""
    terms, searched = permits.terms, price_range(permits)
    if permits.swept_only:
        _check_swept_prices(permits)
    elif searched[1] == math.inf and terms.ceiling == math.inf:
        cleanest = {year: [(0.0, demand[-1][1])] for year, demand in permits.demands.items()}
        clear_years(cleanest, terms._replace(withholds=False), banking=True)
    return searched


def _check_swept_prices(permits: Permits) -> None:
    """A floor or a ceiling that would set the price must be a swept price."""
    terms, demands = permits.terms, permits.demands
    for name, bound in (("ceiling", terms.ceiling), ("floor", terms.floor)):
        if all(any(math.isclose(price, bound) for price, _ in demand) for demand in demands.values()):
            continue
        if name == "ceiling":
            binds = bound < clearing_price(demands, terms._replace(floor=0.0)) == math.inf
        else:
            binds = min(year.price for year in clear_years(demands, terms._replace(floor=0.0), banking=True)) < bound
        if binds:
            raise InputError(
                f"The price moves the demand, so only swept prices are known, and the {name} of {bound:g} is not one. "
                f"Sweep again into this folder with policy.penalty={bound:.12g}, or set the {name} at a swept price."
            )
    clear_years(demands, terms, banking=True)


def check_query(axes: Axes, name: str, given: Mapping[str, str]) -> None:
    """Refuse a named query that takes a total cap, if its market does not clear."""
    permits = Permits(axes, given)
    check_market(permits)
    if name != "market_years" and permits.prices["market"] == math.inf:
        raise InputError("No price reaches that total cap with the plans known. Raise it, or set a ceiling.")


def clear_market(axes: Axes, given: Mapping[str, str]) -> Market:
    """`given` are the parameters of the named queries. The summary and the firms are those of a single cap."""
    permits = Permits(axes, given)
    terms, (lowest, highest) = permits.terms, check_market(permits)
    path = {name: value for name, value in given.items() if name != "damage"}
    single = {name: value for name, value in path.items() if name != "interest"}
    years = Question(axes, "market_years", path) if terms.caps[1:] or "interest" in given else None
    summary = firms = None
    if not terms.caps[1:]:
        damage = {"damage": given["damage"]} if "damage" in given else {}
        summary, firms = Question(axes, "market", single | damage), Question(axes, "market_firms", single)
    rows = [row for each in (summary, years) if each for row in each.rows if row.get("banking", True)]
    prices, floor, total_cap = [row["price"] for row in rows], terms.floor, min(terms.caps)
    if max(prices) > highest * (1 + _TOLERANCE):
        year = rows[prices.index(max(prices))]["year"] if permits.years else 1
        total_cap = terms.caps[year - 1] if permits.years else total_cap
        reached = [emission for step, emission in permits.demands[year] if step <= highest][-1]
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
