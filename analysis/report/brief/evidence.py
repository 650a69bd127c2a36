"""What the searches show of one policy: how exact its cut is, what it depends on, and how it comes about."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from operator import itemgetter
from typing import Any, NamedTuple

from analysis.queries.named import Row
from analysis.report.parts import Context
from analysis.report.policies import states_of
from analysis.report.words import NOISE
from analysis.run.columns import conditions
from analysis.run.database import sql_text

ROUGH = 0.1
"""A figure is rough if the search leaves it open by more than this share of itself."""


class Span(NamedTuple):
    low: float
    high: float

    @property
    def width(self) -> float:
        return self.high - self.low


def span_of(values: Iterable[float]) -> Span:
    ordered = sorted(values)
    return Span(ordered[0], ordered[-1])


class Effect(NamedTuple):
    """The states of the world, along one column, in which a policy avoids least and most."""

    column: str
    low: Row
    high: Row


class Evidence:
    """`policy` is a row of the appraisal, or is empty in a study without policies. `held` are the other settings.

    The firms are added up. In a sample no state of the world is held, and so nothing is known of the noise.
    """

    def __init__(self, context: Context, policy: Row, held: Mapping[str, Any], is_sampled: bool = False) -> None:
        self.context, self.policy, self.is_sampled = context, policy, is_sampled
        self.held = {**held, **{column: policy[column] for column in context.levers if policy}}
        self.states = states_of(context) if policy else [c for c in context.swept if c in context.axes.problem_columns]

    @property
    def varied(self) -> list[str]:
        """The states along which one can move alone."""
        return [] if self.is_sampled else [column for column in self.states if self.context.stands_alone(column)]

    def _rows(self, part: str, free: Iterable[str] = (), **parameters: Any) -> list[Row]:
        held = {column: value for column, value in self.held.items() if column not in set(free)}
        condition = f"{conditions(held)} AND {self.context.axes.pinned}"
        columns, rows = self.context.run.answer(sql_text(f"parts/{part}.sql", condition=condition, **parameters))
        return [dict(zip(columns, row, strict=True)) for row in rows]

    def outcomes(self, by: list[str]) -> list[Row]:
        """For each setting of these columns that has a plan."""
        return [row for row in self._rows("outcomes", by, by=by) if row["total_emission"] is not None]

    def along(self, column: str) -> list[Row]:
        """The states that differ from the held one in this column alone."""
        return self.outcomes([column, *self.context.swept[column].partners])

    @cached_property
    def effects(self) -> list[Effect]:
        """The columns that move what the policy avoids by more than the search does, the strongest first."""
        found = []
        for column in self.varied:
            rows = sorted((row for row in self.along(column) if row["abated"] is not None), key=itemgetter("abated"))
            if len(rows) > 1 and self._differ(rows[0], rows[-1]):
                found.append(Effect(column, rows[0], rows[-1]))
        return sorted(found, key=lambda effect: effect.low["abated"] - effect.high["abated"])

    def _differ(self, low: Row, high: Row) -> bool:
        if high["abated"] - low["abated"] <= ROUGH * abs(high["abated"]) + NOISE * high["baseline_total_emission"]:
            return False
        below, above = (
            Evidence(self.context, self.policy, self.held | {c: row[c] for c in self.states if c in row}).avoided
            for row in (low, high)
        )
        return not (below and above) or below.high < above.low

    @cached_property
    def noise(self) -> Row:
        """Empty where it was not measured."""
        found = {} if self.is_sampled or not self.policy else self._rows("noise")[0]
        return found if found.get("cost_noise") is not None else {}

    @cached_property
    def avoided(self) -> Span | None:
        """The least and the most that plans of nearly equal cost avoid, and those of other seeds."""
        amounts = [self.noise["abated_low"], self.noise["abated_high"]] if self.noise else []
        if "seed" in self.held and not self.is_sampled:
            amounts += [row["abated"] for row in self.outcomes(["seed"]) if row["abated"] is not None]
        return span_of(amounts) if amounts else None

    @property
    def is_rough(self) -> bool:
        scale = abs(self.policy["abated"] or 0)
        return bool(self.avoided) and self.leeway > max(ROUGH * scale, NOISE * self.policy["baseline_total_emission"])

    @property
    def is_unclear(self) -> bool:
        """Whether the search cannot tell if the policy avoids anything."""
        return self.avoided is not None and self.is_rough and self.avoided.low <= 0 <= self.avoided.high

    @property
    def leeway(self) -> float:
        """A difference in emission that the search alone can make."""
        return self.avoided.width if self.avoided else 0.0

    def counts(self, plan: str) -> dict[str, dict[str, float]]:
        """By name, the `units` bought and the trips of `trucks` and `cars`, in `plan_id` or `baseline_plan_id`."""
        found: dict[str, dict[str, float]] = {"units": {}, "trucks": {}, "cars": {}}
        for row in self._rows("counts", plan=plan):
            found[row["kind"]][row["name"]] = row["amount"]
        return found
