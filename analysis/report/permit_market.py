"""The permit market that a report describes."""

from collections.abc import Mapping
from typing import NamedTuple

from analysis.queries.market import clear_market, price_range
from analysis.queries.named import Question, Row
from analysis.queries.permits import Permits, held_for_a_price
from analysis.run.axes import Axes
from analysis.run.columns import CARBON_BILL, as_pins, expressions
from conf import InputError

MOST_STATES = 12


class ClearedMarket(NamedTuple):
    """The `summary` and the `firms` are those of the first cap. `curve` is the `demand`, as far as it was searched."""

    summary: Question
    firms: Question
    years: Question | None
    demand: Question
    curve: list[Row]
    by_depot: bool
    terms: Mapping[str, str]


def cleared_market(axes: Axes, makers: list[str], asked: Mapping[str, str]) -> ClearedMarket:
    """`makers` are the columns that make firms. The default cap asks for half of what the highest swept price cuts."""
    policy = [column for column in CARBON_BILL if column in axes.swept]
    by_depot = axes.depots_are_firms(asked.get("firms", ""), makers)
    if not (makers or by_depot) or not policy:
        raise InputError("--total-cap needs a sweep of several firms over policy.penalty.")
    held = held_for_a_price(axes, [*makers, *policy])
    there = Axes(axes.run, as_pins(held))
    single = {name: text for name, text in asked.items() if name in ("firms", "damage")}
    demand = Question(there, "market_demand", {name: text for name, text in asked.items() if name == "firms"})
    highest_searched = price_range(Permits(there, single))[1]
    curve = [row for row in demand.rows if row["price"] <= highest_searched]
    (highest_swept,) = axes.run.row(f"SELECT max(greatest(penalty, credit)) {there.cells}")
    cleanest = min(row["emission"] for row in curve if row is curve[0] or row["price"] <= highest_swept)
    if "total_cap" not in asked and cleanest == curve[0]["emission"]:
        raise InputError("No swept price cuts the emission.")
    caps = asked.get("total_cap") or f"{(curve[0]['emission'] + cleanest) / 2:.4g}"
    terms = dict(asked) if "," in caps else single | {"total_cap": caps}
    years = clear_market(there, terms).years if "," in caps else None
    summary, firms, _ = clear_market(there, single | {"total_cap": caps.split(",")[0]})
    assert summary and firms
    for question in filter(None, (summary, firms, years, demand)):
        question.held = held
    return ClearedMarket(summary, firms, years, demand, curve, by_depot, terms)


def first_prices(axes: Axes, market: ClearedMarket, states: list[str]) -> list[float]:
    """The first year's price in each state of the world. Empty unless there are a few, and it clears in each."""
    query = f"SELECT DISTINCT {expressions(states)} {axes.cells} LIMIT {MOST_STATES + 1}"
    worlds = axes.run.rows(query) if states else []
    if not 1 < len(worlds) <= MOST_STATES:
        return []
    prices = []
    for world in worlds:
        held = market.summary.held | dict(zip(states, world, strict=True))
        try:
            summary, _, years = clear_market(Axes(axes.run, as_pins(held)), market.terms)
        except InputError:
            return []
        question = years or summary
        assert question
        prices.append(question.rows[0]["price"])
    return prices
