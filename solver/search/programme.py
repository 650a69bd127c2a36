"""A linear programme built from arrays, and HiGHS to solve it."""

import math
import threading
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from solver.model.case import Floats, Ints

Term = tuple[Any, Any]
"""Columns and their coefficients in one row: arrays that broadcast together."""
FEASIBILITY_TOLERANCE = 1e-7
SECONDS_TO_CANCEL = 2


class Answer(NamedTuple):
    """`bound` is infinite if there is no solution, and minus infinity if nothing is known."""

    values: Floats | None
    bound: float


class Programme:
    """Minimises `cost` over columns from 0 to `upper`."""

    def __init__(self) -> None:
        self._columns: list[tuple[Any, ...]] = [(np.zeros(0), np.zeros(0), np.zeros(0, bool))]
        self._count = 0
        self._blocks: list[tuple[sparse.csr_array, Floats, Floats]] = []
        self._relaxation: Any = None
        self._passed = 0

    def columns(self, upper: Any, cost: Any = 0.0, whole: bool = False) -> Ints:
        """New columns in the shape of `upper`. Returns their indices."""
        upper, start = np.asarray(upper, np.float64), self._count
        self._columns.append((upper.ravel(), np.broadcast_to(cost, upper.shape).ravel(), np.full(upper.size, whole)))
        self._count += upper.size
        return np.arange(start, start + upper.size).reshape(upper.shape)

    def _joined(self) -> tuple[Any, ...]:
        self._columns = [tuple(map(np.concatenate, zip(*self._columns, strict=True)))]
        return self._columns[0]

    upper = property(lambda self: self._joined()[0])
    cost = property(lambda self: self._joined()[1])
    whole = property(lambda self: self._joined()[2])

    def row(self, terms: Sequence[Term], *, low: float = -math.inf, high: float = math.inf) -> None:
        self.rows(1, [(0, *term) for term in terms], low=low, high=high)

    def rows(
        self, count: int, terms: list[tuple[Any, Any, Any]], *, low: Any = -math.inf, high: Any = math.inf
    ) -> None:
        """`count` new rows. Each term is (row, column, coefficient): arrays that broadcast together."""
        row, column, value = (
            np.concatenate([np.ravel(part) for part in parts])
            for parts in zip(*(np.broadcast_arrays(*term) for term in terms), strict=True)
        )
        matrix = sparse.csr_array((value.astype(np.float64), (row, column)), shape=(count, self._count))
        matrix.eliminate_zeros()
        self._blocks.append((matrix, np.full(count, low, np.float64), np.full(count, high, np.float64)))

    def fix(self, columns: Ints, values: Floats) -> None:
        """Hold these columns at these values when `relax` is called again."""
        self._relaxation.changeColsBounds(len(columns), columns.astype(np.int32), values, values)

    def relax(self, deadline: float) -> Answer:
        """Solve without integrality, from the last basis."""
        highs = self._relaxation = self._relaxation or self._highs()
        loaded, self._passed = self._add_rows(highs, self._passed), len(self._blocks)
        highs.setOptionValue("time_limit", highs.getRunTime() + max(deadline - time.perf_counter(), 0))
        status = _run(highs) if loaded else None
        if status == highspy.HighsModelStatus.kOptimal:
            return Answer(np.array(highs.getSolution().col_value), highs.getInfo().objective_function_value)
        return _without_solution(status)

    def solve(self, deadline: float, gap: float, start: tuple[Ints, Floats] | None = None) -> Answer:
        """Solve to within `gap`. `start` gives the whole columns of a known solution."""
        highs = self._highs()
        loaded, whole = self._add_rows(highs, first=0), np.flatnonzero(self.whole).astype(np.int32)
        highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        settings = {"mip_rel_gap": 0.0, "mip_abs_gap": gap, "mip_feasibility_tolerance": FEASIBILITY_TOLERANCE}
        for name, value in (settings | {"time_limit": max(deadline - time.perf_counter(), 0.0)}).items():
            highs.setOptionValue(name, value)
        if start:
            highs.setSolution(len(start[0]), start[0].astype(np.int32), start[1])
        status = _run(highs) if loaded else None
        if status not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit):
            return _without_solution(status)
        solution, bound = highs.getSolution(), highs.getInfo().mip_dual_bound
        values = np.array(solution.col_value) if solution.value_valid else None
        return Answer(values, bound if math.isfinite(bound) else -math.inf)

    def _highs(self) -> Any:
        highs, count = highspy.Highs(), len(self.cost)
        highs.silent()
        highs.setOptionValue("threads", 1)
        highs.addVars(count, np.zeros(count), self.upper)
        highs.changeColsCost(count, np.arange(count, dtype=np.int32), self.cost)
        return highs

    def _add_rows(self, highs: Any, first: int) -> bool:
        """False if HiGHS refuses them, as it does coefficients too large to trust."""
        statuses = [
            highs.addRows(len(low), low, high, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
            for matrix, low, high in self._blocks[first:]
        ]
        return highspy.HighsStatus.kError not in statuses


def _without_solution(status: Any) -> Answer:
    return Answer(None, math.inf if status == highspy.HighsModelStatus.kInfeasible else -math.inf)


def _run(highs: Any) -> Any:
    """Run in a thread, so that Ctrl-C is heard at once."""
    thread = threading.Thread(target=highs.run, daemon=True)
    highs.HandleUserInterrupt = True
    thread.start()
    try:
        thread.join()
    except KeyboardInterrupt:
        highs.cancelSolve()
        thread.join(SECONDS_TO_CANCEL)
        raise
    return highs.getModelStatus()
