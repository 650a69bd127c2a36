"""Plans that break a rule.

Searches rank plans by one number, their score. Each kind of violation has a band of scores above those of all
valid plans, in which the worse violation scores higher. Only this module knows the bands.
"""

from enum import Enum, auto

from solver.jit.decorators import also_in_python, inline

INFEASIBLE = 1e100
"""Above the score of every valid plan. It also stands for the cost of a move that cannot be made."""
_LIMIT_BAND, _FAR_BAND, _LIMIT_BAND_END, _PURCHASE_BAND = 1, 1.2, 2, 3
"""As multiples of INFEASIBLE."""


class Violation(Enum):
    NONE = auto()
    NEAR_LIMIT = auto()  # less than a fifth of the emission is over the limit
    FAR_OVER_LIMIT = auto()
    PURCHASES = auto()  # the demand is not met, a stop buys nothing where it must, or there is no plan yet


def violation_of(score: float) -> Violation:
    band = score / INFEASIBLE
    if band < _LIMIT_BAND:
        return Violation.NONE
    if band < _FAR_BAND:
        return Violation.NEAR_LIMIT
    return Violation.FAR_OVER_LIMIT if band < _PURCHASE_BAND else Violation.PURCHASES


@also_in_python
def is_feasible(score: float) -> bool:
    return score < INFEASIBLE


@inline
def over_limit_score(share_within: float) -> float:
    """By the share of the emission that is within the limit."""
    return INFEASIBLE * (_LIMIT_BAND_END - share_within)


@inline
def excess_score(share_over: float) -> float:
    """The same, by the share that is over it."""
    return INFEASIBLE * (_LIMIT_BAND + share_over)


@inline
def shortage_score(short: float) -> float:
    """By how far the demand is missed. A stop that buys nothing where it must scores as a shortage of 0."""
    return INFEASIBLE * (_PURCHASE_BAND + short)
