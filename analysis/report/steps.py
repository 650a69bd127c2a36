"""The steps of an abatement curve, as several sections read them."""

from analysis.queries.named import Row
from analysis.queries.permits import held_for_a_price
from analysis.report.parts import Context
from analysis.run.columns import CARBON_POLICY, POLICY, RISK, conditions

MAIN_SHARE, TAIL_FACTOR = 0.8, 3
"""The main step is the first that makes this share of the deepest cut. The tail starts at so many times its price."""


def has_curve(context: Context) -> bool:
    """Whether several carbon policies were put to one and the same firm."""
    axes = [context.swept[column] for column in CARBON_POLICY if column in context.swept]
    return bool(axes) and context.has_plans and all(set(axis.partners) <= {*POLICY, *RISK} for axis in axes)


def has_pool(context: Context) -> bool:
    """Whether those policies also share their plans, as they do unless they move the demand."""
    return has_curve(context) and not context.axes.demand_moves(conditions(held_for_a_price(context.axes, POLICY)))


def before_the_tail(steps: list[Row], at_least: float = 0.0) -> list[Row]:
    """The steps of a curve without its far end, where the last slivers of emission cost any price."""
    top = TAIL_FACTOR * max(main_step(steps)["price"], at_least)
    return [row for row in steps if row["price"] <= top]


def highest_price(context: Context) -> float:
    """Of those that were swept."""
    return float(context.run.row(f"SELECT max(greatest(penalty, credit)) {context.axes.cells}")[0] or 0)


def example_step(context: Context, steps: list[Row]) -> Row:
    """The main step among those that the swept prices reach. Where they reach none, the first beyond them."""
    highest = highest_price(context)
    if not highest or "max_emission" in context.swept:
        return main_step(steps)
    reached = [row for row in steps if row["price"] <= highest]
    return main_step(reached) if len(reached) > 1 else steps[1]


def main_step(steps: list[Row]) -> Row:
    level = steps[0]["emission"] - MAIN_SHARE * (steps[0]["emission"] - steps[-1]["emission"])
    return next((row for row in steps if row["emission"] <= level), steps[-1])
