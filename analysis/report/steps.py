"""The steps of an abatement curve, as several sections read them."""

from analysis.queries.named import Row
from analysis.report.parts import Context
from analysis.run.columns import POLICY, RISK, conditions

MAIN_SHARE, TAIL_FACTOR = 0.8, 3
"""The main step is the first that makes this share of the deepest cut. The tail starts at so many times its price."""


def has_pool(context: Context) -> bool:
    """Whether several policies were put to one and the same problem."""
    axes = [context.swept[column] for column in POLICY if column in context.swept]
    is_one = bool(axes) and context.has_plans and all(set(axis.partners) <= {*POLICY, *RISK} for axis in axes)
    return is_one and not context.axes.demand_moves(conditions(context.axes.held(POLICY)))


def before_the_tail(steps: list[Row], at_least: float = 0.0) -> list[Row]:
    """The steps of a curve without its far end, where the last slivers of emission cost any price."""
    top = TAIL_FACTOR * max(main_step(steps)["price"], at_least)
    return [row for row in steps if row["price"] <= top]


def main_step(steps: list[Row]) -> Row:
    level = steps[0]["emission"] - MAIN_SHARE * (steps[0]["emission"] - steps[-1]["emission"])
    return next((row for row in steps if row["emission"] <= level), steps[-1])
