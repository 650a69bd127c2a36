"""How to search."""

import math
from dataclasses import dataclass

SOLVERS = ("qiga", "qiga_paper", "sga", "mga", "exact")
OPERATORS = ("initialisation", "selection", "crossover", "mutation", "local_search", "rotation", "population")

ALGORITHM_VERSION = 3
"""Part of the key of every stored solve. Raise it whenever a seed may come to give another plan."""


@dataclass(frozen=True)
class Options:
    """With no `time_limit` (seconds) the work is fixed, `effort` times the usual, and results repeat.

    `without` names parts of `qiga` to leave out, for ablation studies. Without its `population`, it is the best of
    independent restarts of its local search.
    """

    name: str = "qiga"
    seed: int = 0
    time_limit: float | None = None
    effort: float = 1.0
    without: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.name not in SOLVERS:
            raise ValueError(f"the solver must be one of {', '.join(SOLVERS)}, not {self.name!r}")
        if not set(self.without) <= set(OPERATORS):
            raise ValueError(f"without takes any of {', '.join(OPERATORS)}, not {self.without}")
        for name in ("effort", "time_limit"):
            value = getattr(self, name)
            if value is not None and not 0 < value < math.inf:
                raise ValueError(f"{name} must be a number above 0, not {value}")
