"""P-values for the comparison of solvers."""

from collections.abc import Mapping
from typing import Any

from analysis.run.axes import Axes
from analysis.run.database import sql_text

EXACT_PAIRS = 60


def f_test(statistic: float | None, anova: Mapping[str, Any]) -> float | None:
    """For the analysis of variance and for Scheffé's test alike."""
    from scipy.special import fdtrc

    return None if statistic is None else float(fdtrc(anova["between_df"], anova["within_df"], statistic))


def signed_rank_tests(axes: Axes) -> dict[tuple[str, str], float]:
    """Wilcoxon's two-sided p-value for each pair of solvers that differ somewhere.

    It is exact for few pairs without ties, and otherwise by the normal approximation.
    """
    from scipy.stats import wilcoxon

    p_values = {}
    for first, second, leads in axes.run.rows(sql_text("parts/leads.sql", axes=axes)):
        has_ties = len(set(map(abs, leads))) < len(leads)
        method = "asymptotic" if has_ties or len(leads) > EXACT_PAIRS else "exact"
        p_values[first, second] = float(wilcoxon(leads, method=method).pvalue)
    return p_values
