"""Cells as columns of numbers, and the searches that they need."""

from typing import Any, NamedTuple

import numpy as np

from pipeline.hashing import Hashes, digest, mix
from solver.model.case import Ints
from solver.model.setting import Goal

SLOTS = {"direct": 0, "rounds": 0, "along": 1}
"""A cell has at most two searches, stored as `direct_search` and `along_search`. Each way takes one of these slots."""
SLOT_COLUMNS = ("direct_search", "along_search")
NO_WAY = -1


class Variation(NamedTuple):
    """What turns a setup's case into a cell's. The fields may be columns."""

    own: Any
    cross: Any
    """The slopes of the demand."""
    passed: Any
    """The part of the carbon price that is passed through to the prices of goods."""
    toll: Any = 0.0
    subsidy: Any = 0.0
    ban: Any = 0
    """An index into `Setup.bans`."""


VARIATION = [(name, "f8") for name in Variation._fields]
SEARCH = np.dtype(
    [("search_id", "u8"), ("setup", "i4"), ("way", "i4"), ("seed", "i8"), ("repeat", "i4"), *VARIATION]
    + [(name, "f8") for name in Goal._fields]
)
"""One search: an index into `Grid.setups`, one into `SHIPPING`, and the simplest goal.

`repeat` numbers the further searches of a baseline from 1, and is 0 for any other.
"""
BASELINE = np.dtype(
    [("pool_id", "u8"), ("goal_stance", "f8"), *((slot, "u8") for slot in SLOT_COLUMNS), ("repeat", "i8")]
)
"""The searches with no policy for one pool at one stance."""


class Rates(NamedTuple):
    """`distinct` holds a rate for each vehicle, or None where all are 0. `row` says which of them each cell has."""

    distinct: list[list[float] | None]
    row: Ints

    @property
    def ids(self) -> Hashes:
        """0 where nothing is charged or banned. Instruments that come to the same rates pose the same problem."""
        return np.array([digest(rates) if rates else 0 for rates in self.distinct], np.uint64)[self.row]


class Problems(NamedTuple):
    """What each cell gives a search, the goal and the way aside."""

    pool_id: Hashes
    key: tuple[Any, ...]
    """The columns that tell one problem from another."""
    variation: Variation
    demand: Ints
    """The total units."""
    rates: Rates | None = None


class Cells(NamedTuple):
    """`values` is by config key, with NaN for null and numbers for names."""

    values: dict[str, Any]
    setup: Ints
    setup_id: Hashes
    cell: Hashes
    goal: Goal
    ways: Ints
    """(slot, cell): an index into `SHIPPING`, or `NO_WAY`."""
    problems: Problems
    without_instruments: Problems
    """With the cell's demand, but no toll, subsidy or ban."""
    without_policy: Problems
    """With the demand at no carbon price too. Any of the three that agree for all cells are one object."""
    search_ids: list[Hashes]
    """For each slot; 0 where it has no way."""

    @property
    def pool_id(self) -> Hashes:
        return self.problems.pool_id

    def baselines(self) -> list["Cells"]:
        """The same cells with no policy, as far as their goals and searches go.

        Where a price moves the demand, a second entry has each cell's own demand, and still no policy.
        """
        zero = np.zeros(len(self.cell))
        goal = Goal(self.goal.stance, cap=zero, penalty=zero, credit=zero, limit=zero + np.inf)
        problems = [self.without_policy]
        if self.without_instruments is not self.without_policy:
            problems.append(self.without_instruments)
        return [self._replace(goal=goal, problems=p, search_ids=search_ids(p, goal, self.ways)) for p in problems]

    def as_baselines(self, rows: Ints) -> np.ndarray:
        """Some rows of cells with no policy, as `BASELINE` rows."""
        baselines = np.zeros(len(rows), BASELINE)
        baselines["pool_id"], baselines["goal_stance"] = self.pool_id[rows], self.goal.stance[rows]
        for slot, ids in zip(SLOT_COLUMNS, self.search_ids, strict=True):
            baselines[slot] = ids[rows]
        return baselines

    def searches(self, wanted: Any = True) -> np.ndarray:
        """The distinct searches of the `wanted` cells, in their order."""
        wanted_ids = [np.where(wanted, ids, np.uint64(0)) for ids in self.search_ids]
        distinct, first = np.unique(np.stack(wanted_ids, axis=1), return_index=True)
        rows, slots = np.divmod(np.sort(first[distinct != 0]), len(self.search_ids))
        searches = np.zeros(len(rows), SEARCH)
        searches["search_id"] = np.choose(slots, [ids[rows] for ids in self.search_ids])
        searches["way"] = self.ways[slots, rows]
        columns = {"setup": self.setup, "seed": self.values["seed"], **self.goal._asdict()}
        for name, column in (columns | self.problems.variation._asdict()).items():
            searches[name] = column[rows]
        return searches


def search_ids(problems: Problems, goal: Goal, ways: Ints) -> list[Hashes]:
    posed = mix(*problems.key, *goal)
    return [np.where(way == NO_WAY, np.uint64(0), mix(posed, slot)) for slot, way in enumerate(ways)]
