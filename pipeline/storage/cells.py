"""The cells and baselines of a study as records, and the work that they still need."""

import itertools
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from analysis.run_format.folder import Folder
from analysis.run_format.schema import SCHEMAS
from conf.keys import MEASURES, SHIPPING
from pipeline.cells.columns import SEARCH, SLOT_COLUMNS, Cells, Rates
from pipeline.cells.demands import losses_of
from pipeline.cells.grid import Grid
from pipeline.cells.pools import POLICY_KEYS, Traces, policy_ids, pools_with_several_policies
from pipeline.cells.repeats import Repeats
from pipeline.hashing import Hashes, mix
from pipeline.storage.parquet import add_tables, is_among, read_columns, sorted_ids
from pipeline.storage.searches import searches_done
from pipeline.storage.traces import traces_to_do


class Work(NamedTuple):
    """How many distinct cells a study has, and searches that are theirs alone.

    `pending` are the `SEARCH` rows that are not done; the last `baselines` of them serve no cell.
    `untraced` are the ids of the `traces` that are not done.
    """

    cells: int
    searches: int
    pending: np.ndarray
    baselines: int
    traces: Traces
    untraced: Hashes


class _Seen:
    """A growing set of ids."""

    def __init__(self) -> None:
        self.ids = np.zeros(0, np.uint64)

    def add(self, ids: np.ndarray) -> np.ndarray:
        """Returns where in `ids` each new one first stands, in order."""
        distinct, first = np.unique(ids, return_index=True)
        new = ~is_among(distinct, self.ids)
        self.ids = np.insert(self.ids, np.searchsorted(self.ids, distinct[new]), distinct[new])
        return np.sort(first[new])


def plan_work(grid: Grid, folder: Folder | None, write: bool) -> Work:
    """Compare a study with a folder, if there is one, and if `write` add the cells and baselines that it lacks."""
    stored, latest = _stored_cells(folder, any(setup.pass_through for setup in grid.setups))
    done, planned_at = searches_done(folder), max(time.time_ns() // 1000, latest + 1)
    has_policy_axis, compares_solvers = grid.sweeps("policy."), grid.sweeps("solver")
    is_appraised = has_policy_axis or grid.needs_baselines
    several = _several_policies(grid, folder) if has_policy_axis or latest else np.zeros(0, np.uint64)
    traced = several[:0] if grid.study.run_setting("trace.searches") == 0 else several
    cells, searches, stances, traces, repeats = _Seen(), _Seen(), _Seen(), Traces(grid), Repeats(grid)
    pending, for_baselines, baselines = [], [np.zeros(0, SEARCH)], []

    def new_stances(chunk: Cells) -> np.ndarray:
        """The rows that first have a pool and a stance, of which the traces are told."""
        rows = stances.add(mix(chunk.pool_id, chunk.goal.stance))
        traces.add(chunk, rows[is_among(chunk.pool_id[rows], traced)])
        return rows

    def new_cells() -> Iterator[pa.Table]:
        for chunk in grid.chunks():
            is_traced = is_among(chunk.pool_id, traced)
            needed = chunk.searches(~is_traced | compares_solvers)
            needed = needed[searches.add(needed["search_id"])]
            pending.append(needed[~is_among(needed["search_id"], done)])
            if is_appraised or len(several):
                has_baseline = is_among(chunk.pool_id, several) | is_appraised
                for free in chunk.baselines():
                    rows = new_stances(free)
                    rows = rows[has_baseline[rows]]
                    baselines.append(free.as_baselines(rows))
                    if free.problems is chunk.without_policy:
                        repeats.add(free, rows)
                    for_baselines.append(free.searches(has_baseline & ~is_among(free.pool_id, traced)))
                if chunk.problems is not chunk.without_instruments:
                    new_stances(chunk)
            rows = cells.add(chunk.cell)
            rows = rows[~is_among(mix(chunk.cell, *chunk.search_ids)[rows], stored)]
            yield _table(grid, chunk, rows if write else rows[:0], planned_at)

    if folder and write:
        add_tables(folder, "cells", new_cells())
    else:
        for _ in new_cells():
            pass
    for repeated, needed in repeats.each(traced):
        baselines.append(repeated)
        for_baselines.append(needed)
    if folder and write:
        add_tables(folder, "baselines", _new_baselines(folder, baselines))
    traces.close()
    count, extra = len(searches.ids), np.concatenate(for_baselines)
    extra = extra[searches.add(extra["search_id"])]
    extra = extra[~is_among(extra["search_id"], done)]
    return Work(
        len(cells.ids), count, np.concatenate([*pending, extra]), len(extra), traces, traces_to_do(folder, traces)
    )


def searches_among(grid: Grid, folder: Folder, wanted: Hashes) -> np.ndarray:
    """The `SEARCH` rows of the study's cells and baselines that have one of these sorted ids, and are not done."""
    wanted, seen, found = wanted[~is_among(wanted, searches_done(folder))], _Seen(), [np.zeros(0, SEARCH)]
    for chunk in grid.chunks() if len(wanted) else ():
        for needed in (each.searches() for each in (*chunk.baselines(), chunk)):
            needed = needed[is_among(needed["search_id"], wanted)]
            found.append(needed[seen.add(needed["search_id"])])
    return np.concatenate(found)


def _stored_cells(folder: Folder | None, passes_prices: bool) -> tuple[Hashes, int]:
    """Hashes of the stored cells with their searches, and the last planning time.

    A cell of an earlier format does not count if a price may have cost its consumers something: it is stored again.
    """
    cells, latest = [], 0
    columns = ["cell", "direct_search", "along_search", "planned_at", "penalty", "consumer_loss"]
    for *ids, planned_at, penalty, consumer_loss in read_columns(folder, "cells", columns):
        is_whole = ~np.isnan(consumer_loss) | (penalty == 0) | (not passes_prices)
        cells.append(mix(*ids)[is_whole])
        latest = max(latest, int(planned_at[0]))
    return sorted_ids(cells), latest


def _several_policies(grid: Grid, folder: Folder | None) -> Hashes:
    """The pools that have two policies or more, counting those that the folder has from other studies."""
    new = ((chunk.pool_id, *(chunk.values[key] for key in POLICY_KEYS)) for chunk in grid.chunks())
    old = read_columns(folder, "cells", ["pool_id", "cap", "penalty", "credit_given", "max_emission"])
    return pools_with_several_policies((pool_id, policy_ids(*policy)) for pool_id, *policy in itertools.chain(new, old))


def _new_baselines(folder: Folder, baselines: list[np.ndarray]) -> Iterator[pa.Table]:
    key, schema = ["pool_id", "goal_stance", *SLOT_COLUMNS], SCHEMAS["baselines"]
    stored = sorted_ids(mix(*columns) for columns in read_columns(folder, "baselines", key))
    for rows in baselines:
        new = rows[~is_among(mix(*(rows[name] for name in key)), stored)]
        yield pa.table({name: new[name] for name in schema.names}, schema=schema)


def _table(grid: Grid, cells: Cells, rows: np.ndarray, planned_at: int) -> pa.Table:
    values = cells.values
    columns = {
        "cell": cells.cell,
        "setup_id": cells.setup_id,
        "pool_id": cells.pool_id,
        "cap": values["policy.cap"],
        "penalty": values["policy.penalty"],
        "credit_given": values["policy.credit"],
        "max_emission": values["policy.max_emission"],
        "alpha": values["risk.alpha"],
        "own_elasticity": values["substitution.own"],
        "cross_elasticity": values["substitution.cross"],
        "seed": values["seed"],
        "demand": cells.problems.demand,
        **{f"goal_{name}": getattr(cells.goal, name) for name in ("stance", "cap", "penalty", "credit")},
        "baseline_pool_id": cells.without_policy.pool_id,
        "baseline_demand": cells.without_policy.demand,
        "uncharged_pool_id": cells.without_instruments.pool_id,
        "toll": values["policy.toll"],
        "subsidy": values["policy.subsidy"],
        **dict(zip(("consumer_loss", "deadweight_loss"), losses_of(grid.setups, cells), strict=True)),
        "direct_search": cells.search_ids[0],
        "along_search": cells.search_ids[1],
    }
    arrays = {name: pa.array(column[rows], from_pandas=True) for name, column in columns.items()}
    arrays["measure"] = pa.array(MEASURES).take(values["risk.measure"][rows])
    arrays["shipping"] = pa.array(SHIPPING).take(values["shipping"][rows])
    arrays["ban"] = pa.array([",".join(ban) or "none" for ban in grid.builder.bans]).take(values["policy.ban"][rows])
    rates = cells.problems.rates or Rates([None], np.zeros(len(cells.cell), np.int64))
    arrays["rates"] = pa.array(rates.distinct, SCHEMAS["cells"].field("rates").type).take(rates.row[rows])
    arrays["planned_at"] = pa.array(np.full(len(rows), planned_at))
    return pa.table(arrays, schema=SCHEMAS["cells"])
