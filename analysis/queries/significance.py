"""P-values for the statistics that the `solver_*` queries give."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

EXACT_PAIRS = 60


def f_test(statistic: float | None, anova: Mapping[str, Any]) -> float | None:
    """For the analysis of variance and for Scheffé's test alike."""
    from scipy.special import fdtrc

    return None if statistic is None else float(fdtrc(anova["between_df"], anova["within_df"], statistic))


def signed_rank_test(pair: Mapping[str, Any]) -> float | None:
    """Wilcoxon's two-sided p-value: exact for few pairs without ties, else by the normal approximation."""
    count = pair["pairs"]
    if not count:
        return None
    total = count * (count + 1) / 2
    smaller = min(pair["ranks_ahead"], total - pair["ranks_ahead"])
    if count <= EXACT_PAIRS and not pair["tie_term"]:
        ways = np.ones(1)
        for rank in range(1, count + 1):
            ways = np.append(ways, np.zeros(rank)) + np.append(np.zeros(rank), ways)
        return min(1.0, float(2 * ways[: int(smaller) + 1].sum() / 2**count))
    variance = total * (2 * count + 1) / 12 - pair["tie_term"] / 48
    return math.erfc((total / 2 - smaller) / math.sqrt(2 * variance))
