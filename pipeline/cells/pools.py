"""The pools of a study that get their frontier traced, and the traces that they share."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from conf.keys import SHIPPING
from pipeline.cells.columns import NO_WAY, VARIATION, Cells, Variation
from pipeline.cells.grid import Grid
from pipeline.cells.setups import Setup
from pipeline.hashing import Hashes, mix
from solver.tracing.budget import usual_budget
from solver.tracing.trace import Request
from solver.ways import ways_of

POLICY_KEYS = ("policy.cap", "policy.penalty", "policy.credit", "policy.max_emission")
POOL = np.dtype(
    [(name, "u8") for name in ("trace_id", "pool_id", "problem_id")]
    + [("setup", "i4"), ("ways", "i4"), ("seed", "i8"), *VARIATION]
)
"""`ways` indexes `SHIPPING`. Pools that pose the same problem have the same trace."""


class Subject(NamedTuple):
    """What a worker needs to search for a trace."""

    trace_id: int
    problem_id: int
    setup: Setup
    variation: Variation
    seed: int


class Tracing(NamedTuple):
    """One trace of a study, and the pools that it serves."""

    subject: Subject
    request: Request
    request_id: int
    pool_ids: list[int]


def policy_ids(cap: Any, penalty: Any, credit: Any, limit: Any) -> Hashes:
    return mix(cap, penalty, np.where(np.isnan(credit), penalty, credit), np.nan_to_num(limit, nan=-1.0))


def pools_with_several_policies(cells: Iterable[tuple[Hashes, Hashes]]) -> Hashes:
    """Takes columns of pool ids and policy ids. Gives sorted ids."""
    pools, policies, several = np.zeros(0, np.uint64), np.zeros(0, np.uint64), np.zeros(0, np.uint64)
    for pool_id, policy in cells:
        distinct, first = np.unique(pool_id, return_index=True)
        new = ~np.isin(distinct, pools, assume_unique=True)
        where = np.searchsorted(pools, distinct[new])
        pools, policies = np.insert(pools, where, distinct[new]), np.insert(policies, where, policy[first[new]])
        several = np.union1d(several, pool_id[policy != policies[np.searchsorted(pools, pool_id)]])
    return several


class Traces:
    """The traces of a study, as columns: there may be hundreds of thousands."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.tolerance = grid, grid.study.run_setting("trace.tolerance")
        self._pools = [np.zeros(0, POOL)]
        self._stances = [(np.zeros(0, np.uint64), np.zeros(0))]

    def add(self, cells: Cells, rows: np.ndarray) -> None:
        """Note the pools and stances of some rows."""
        first_way, second_way = cells.ways[:, rows]
        has_two = (first_way != NO_WAY) & (second_way != NO_WAY)
        ways = np.where(has_two, SHIPPING.index("best"), np.maximum(first_way, second_way))
        problem_id = mix(*cells.problems.key)[rows]
        trace_id = mix(problem_id, ways)
        self._stances.append((trace_id, cells.goal.stance[rows]))
        first = np.unique(cells.pool_id[rows], return_index=True)[1]
        pools = np.empty(len(first), POOL)
        pools["trace_id"], pools["problem_id"], pools["ways"] = trace_id[first], problem_id[first], ways[first]
        columns = {"pool_id": cells.pool_id, "setup": cells.setup, "seed": cells.values["seed"]}
        columns |= cells.problems.variation._asdict()
        for name, column in columns.items():
            pools[name] = column[rows[first]]
        self._pools.append(pools)

    def close(self) -> None:
        """Call it after the last `add`. `pools` is then sorted by trace, and `request_ids` has an id for each."""
        pools = np.concatenate(self._pools)
        pools = pools[np.unique(pools["pool_id"], return_index=True)[1]]
        self.pools = pools[np.argsort(pools["trace_id"], kind="stable")]
        ids, stances = map(np.concatenate, zip(*self._stances, strict=True))
        kept = np.unique(mix(ids, stances), return_index=True)[1]
        kept = kept[np.lexsort((stances[kept], ids[kept]))]
        self._stance_traces, self._stance_values = ids[kept], stances[kept]
        traces, starts = np.unique(self._stance_traces, return_index=True)
        stance_ids = np.add.reduceat(mix(self._stance_values), starts) if len(starts) else traces
        setups, which = np.unique(self.pools["setup"], return_inverse=True)
        self.budgets = np.array([self._budget(self.grid.setups[index]) for index in setups], np.int64)[which]
        trace_id = self._pool_traces = self.pools["trace_id"].copy()
        self.request_ids = mix(trace_id, stance_ids[np.searchsorted(traces, trace_id)], self.tolerance, self.budgets)
        self.count = len(traces)
        del self._pools, self._stances

    def _budget(self, setup: Setup) -> int:
        source = self.grid.builder.source_of(setup.recipe)
        markets = len(source.places) - source.depots if source else setup.recipe.markets
        return int(self.grid.study.run_setting("trace.searches") or usual_budget(markets, setup.options))

    def each(self, trace_ids: Hashes) -> Iterator[Tracing]:
        """Those of one setup come together, so that a worker seldom builds a case twice."""
        firsts = np.searchsorted(self._pool_traces, trace_ids)
        for first in firsts[np.argsort(self.pools["setup"][firsts], kind="stable")]:
            trace_id, _, problem_id, index, ways, seed, *variation = self.pools[first].tolist()
            stances = self._stance_values[_span(self._stance_traces, trace_id)]
            shipping = tuple(way.name for way in ways_of(SHIPPING[ways], has_goods_vehicles=True))
            yield Tracing(
                Subject(trace_id, problem_id, self.grid.setups[index], Variation(*variation), seed),
                Request(trace_id, shipping, stances, self.tolerance, int(self.budgets[first])),
                int(self.request_ids[first]),
                self.pools["pool_id"][_span(self._pool_traces, trace_id)].tolist(),
            )


def _span(ids: Hashes, wanted: int) -> slice:
    return slice(ids.searchsorted(np.uint64(wanted)), ids.searchsorted(np.uint64(wanted), "right"))
