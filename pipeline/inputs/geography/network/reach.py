"""Which of a case's places a network reaches, and what to say of the others."""

from collections.abc import Sequence

import numpy as np

from conf import InputError
from pipeline.inputs.geography.network.measuring import REACH, RoadDistances
from pipeline.inputs.notices import some, warn
from solver.model.case import Floats, Ints

FAR = 2.0
"""In km. A place that lies farther from the main network is named."""
MOST_NAMED = 20


def reached(roads: RoadDistances, points: Floats, names: Sequence[str]) -> tuple[Floats, Ints]:
    """The distances among the places that are reached, and which those are. The depot comes first."""
    rows, where = roads.rows_of(points), roads.sketch.name
    gap = roads.gap[rows]

    def listed(chosen: np.ndarray) -> str:
        farthest_first = sorted(np.flatnonzero(chosen).tolist(), key=lambda at: (-gap[at], names[at]))
        return some([f"{names[at]} ({gap[at]:,.1f} km)" for at in farthest_first], MOST_NAMED)

    if gap[0] > REACH:
        remedy = "Check its position, or give a network that reaches it."
        if (gap > REACH).all():
            remedy = "No market is reached either. Is it the right region, with the longitude first?"
        raise InputError(
            f"{where} does not reach the depot {names[0]}, which lies {gap[0]:,.1f} km from its main network. "
            f"The limit is {REACH:g} km. {remedy}"
        )
    kept = np.flatnonzero(gap <= REACH)
    if len(kept) == 1 < len(names):
        raise InputError(
            f"{where} reaches no market: all lie over {REACH:g} km from its main network. Give a wider one."
        )
    if len(kept) < len(names):
        warn(
            f"{where}: markets over {REACH:g} km from the main network are left out, with their stock: "
            f"{listed(gap > REACH)}."
        )
    if (is_far := (gap > FAR) & (gap <= REACH)).any():
        warn(
            f"{where}: places over {FAR:g} km from the main network are joined to it by a straight line, where there "
            f"may be no road: {listed(is_far)}."
        )
    return roads.km[np.ix_(rows[kept], rows[kept])], kept
