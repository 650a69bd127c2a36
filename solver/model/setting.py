"""A setting: the policy, the attitude to risk and the way goods are shipped."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from solver.model.case import ROUNDING
from solver.model.instruments import NO_INSTRUMENTS, Instruments

MEASURES = ("crisp", "possibility", "necessity", "credibility")
SHIPPING = ("direct", "along", "best", "rounds")


def stance_of(measure: Any, alpha: Any) -> Any:
    """Where on its triangle a cost is read: -1 at the low end, 0 at the mode, 1 at the high end.

    `measure` is an index into `MEASURES`. Takes numbers or arrays.
    """
    return np.round(np.choose(measure, [0 * alpha, alpha - 1, alpha, 2 * alpha - 1]), 12) + 0.0


class Goal(NamedTuple):
    """What a search minimises. Settings with equal goals have the same best plan."""

    stance: Any
    cap: Any
    penalty: Any
    credit: Any
    limit: Any

    def carbon_cost(self, emission: float) -> float:
        return (self.penalty if emission > self.cap else self.credit) * (emission - self.cap) + 0.0

    def allows(self, emission: float) -> bool:
        return emission <= self.limit * (1 + ROUNDING)

    def simplest(self, fuzzy: Any, emits: Any) -> "Goal":
        """The same goal without what cannot move the plan. The fields may be arrays.

        Paid costs under the two goals differ by a constant: the difference of their `carbon_cost(0)`.
        """
        never_over, never_under = self.limit <= self.cap, self.cap == 0
        penalty = np.where(never_over, self.credit, self.penalty) * emits
        credit = np.where(never_under & ~np.asarray(never_over), self.penalty, self.credit) * emits
        cap = np.where(penalty == credit, 0.0, self.cap)
        return Goal(self.stance * fuzzy + 0.0, cap, penalty, credit, np.where(emits, self.limit, math.inf))

    def convex_parts(self) -> list["Goal"]:
        """Goals with `credit <= penalty`, one of which shares its best plan with this one.

        Where the credit is above the penalty, the carbon bill is the lower of two straight lines.
        """
        if self.credit <= self.penalty:
            return [self]
        return [self._replace(penalty=rate, credit=rate) for rate in (self.credit, self.penalty)]


@dataclass(frozen=True)
class Setting:
    """The terms under which a plan is priced. A `credit` of None equals the penalty.

    `toll` and `subsidy` are for each unit of distance on fuel and on power. `ban` has vehicles' names, or patterns.
    """

    cap: float = 0.0
    penalty: float = 0.0
    credit: float | None = None
    max_emission: float | None = None
    measure: str = "crisp"
    alpha: float = 0.5
    shipping: str = "best"
    toll: float = 0.0
    subsidy: float = 0.0
    ban: tuple[str, ...] = ()

    @property
    def instruments(self) -> Instruments:
        return Instruments(self.toll, self.subsidy, self.ban)

    def __post_init__(self) -> None:
        object.__setattr__(self, "ban", (self.ban,) if isinstance(self.ban, str) else tuple(self.ban))
        for name in ("cap", "penalty", "credit", "max_emission", "toll", "subsidy"):
            value = getattr(self, name)
            if value is not None and not 0 <= value < math.inf:
                raise ValueError(f"{name} must be a number of at least 0, not {value}")
        if not 0 <= self.alpha <= 1:
            raise ValueError(f"alpha must be from 0 to 1, not {self.alpha}")
        for name, allowed in (("measure", MEASURES), ("shipping", SHIPPING)):
            if getattr(self, name) not in allowed:
                raise ValueError(f"{name} must be one of {', '.join(allowed)}, not {getattr(self, name)!r}")


@lru_cache(maxsize=1024)
def _one_stance(measure: str, alpha: float) -> float:
    """NumPy is slow on single numbers, and a sweep asks for few different ones."""
    return float(stance_of(MEASURES.index(measure), alpha))


def goal_of(setting: Setting) -> Goal:
    return Goal(
        _one_stance(setting.measure, setting.alpha),
        setting.cap,
        setting.penalty,
        setting.penalty if setting.credit is None else setting.credit,
        math.inf if setting.max_emission is None else setting.max_emission,
    )


def setting_of(goal: Goal, shipping: str, instruments: Instruments = NO_INSTRUMENTS) -> Setting:
    """A setting that has this goal."""
    limit = None if math.isinf(goal.limit) else goal.limit
    policy = Setting(goal.cap, goal.penalty, goal.credit, limit, shipping=shipping, **instruments._asdict())
    if goal.stance < 0:
        return replace(policy, measure="possibility", alpha=1 + goal.stance)
    return replace(policy, measure="necessity", alpha=goal.stance)
