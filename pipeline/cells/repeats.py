"""The further searches of a baseline. Every cut is measured from it, so it is searched harder than any other plan."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pipeline.cells.columns import BASELINE, SEARCH, SLOT_COLUMNS, Cells
from pipeline.cells.grid import Grid
from pipeline.hashing import Hashes, digest, mix
from solver import Options
from solver.model.case import Ints

LEAST_EFFORT = 1.0
"""Of a repeat, however low the study's own is."""
MOST_REPEATS, FEWEST_REPEATS = 4, 2
"""It takes two to measure the noise."""
FEW_BASELINES = 16
"""A study with no more than these gives each the most repeats."""
MANY_BASELINES = 250
"""A study with more repeats only those of traced pools, whose traces take many searches anyway."""


def options_of(options: Options, seed: int, repeat: int) -> Options:
    """Repeat 0 is the ordinary search. The others have seeds of their own, which no other `seed` shares."""
    if not repeat:
        return replace(options, seed=seed)
    return replace(options, seed=digest(seed, repeat), effort=max(options.effort, LEAST_EFFORT))


class Repeats:
    """Collects a study's baselines, and then says which to search again."""

    def __init__(self, grid: Grid) -> None:
        self._asked = grid.study.run_setting("baseline.searches")
        self._is_heuristic = np.array([setup.options.name != "exact" for setup in grid.setups])
        self._baselines, self._searches = [np.zeros(0, BASELINE)], [np.zeros(0, SEARCH)]

    def add(self, free: Cells, rows: Ints) -> None:
        """Note some rows of cells with no policy. No pool may come twice at one stance."""
        wanted = np.zeros(len(free.cell), bool)
        wanted[rows] = self._is_heuristic[free.setup[rows]]
        if wanted.any():
            self._baselines.append(free.as_baselines(np.flatnonzero(wanted)))
            self._searches.append(free.searches(wanted))

    def each(self, traced: Hashes) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The `BASELINE` and `SEARCH` rows of the first repeat, then of the second, and so on."""
        baselines, searches = _outermost(np.concatenate(self._baselines)), np.concatenate(self._searches)
        counts = self._counts(np.isin(baselines["pool_id"], traced))
        for repeat in range(1, counts.max(initial=0) + 1):
            chosen = baselines[counts >= repeat]
            needed = searches[np.isin(searches["search_id"], [chosen[slot] for slot in SLOT_COLUMNS])]
            chosen["repeat"] = needed["repeat"] = repeat
            for ids in (needed["search_id"], *(chosen[slot] for slot in SLOT_COLUMNS)):
                ids[ids != 0] = mix(ids[ids != 0], repeat, LEAST_EFFORT)
            yield chosen, needed

    def _counts(self, is_traced: np.ndarray) -> Ints:
        baselines = len(is_traced)
        if self._asked is not None:
            return np.full(baselines, int(self._asked))
        if baselines <= FEW_BASELINES:
            return np.full(baselines, MOST_REPEATS)
        return np.where(is_traced | (baselines <= MANY_BASELINES), FEWEST_REPEATS, 0)


def _outermost(baselines: np.ndarray) -> np.ndarray:
    """Each pool's baselines at its lowest and highest stance. Those between take their plans by pooling."""
    baselines = baselines[np.lexsort((baselines["goal_stance"], baselines["pool_id"]))]
    _, first, count = np.unique(baselines["pool_id"], return_index=True, return_counts=True)
    return baselines[np.union1d(first, first + count - 1)]
