"""The cells of a study as records, and the searches that they still need."""

import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analysis.folder import Folder
from analysis.schema import SCHEMAS
from conf.keys import MEASURES, SHIPPING
from pipeline.cells.grid import Cells, Grid
from pipeline.hashing import mix
from pipeline.storage.parquet import add_tables, is_among, read_table, sorted_ids


class Work(NamedTuple):
    """How many distinct cells and searches a study has, and the `SEARCH` rows that are not done."""

    cells: int
    searches: int
    pending: np.ndarray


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
    """Compare a study with a folder, if there is one, and if `write` add the cells that it lacks."""
    stored, done, latest = _stored(folder)
    cells, searches, pending = _Seen(), _Seen(), []
    planned_at = max(time.time_ns() // 1000, latest + 1)

    def new_cells() -> Iterator[pa.Table]:
        for chunk in grid.chunks():
            needed = chunk.searches()
            needed = needed[searches.add(needed["search_id"])]
            pending.append(needed[~is_among(needed["search_id"], done)])
            rows = cells.add(chunk.cell)
            rows = rows[~is_among(mix(chunk.cell, *chunk.search_ids)[rows], stored)]
            yield _table(chunk, rows if write else rows[:0], planned_at)

    if folder and write:
        add_tables(folder, "cells", new_cells())
    else:
        for _ in new_cells():
            pass
    return Work(len(cells.ids), len(searches.ids), np.concatenate(pending))


def _stored(folder: Folder | None) -> tuple[np.ndarray, np.ndarray, int]:
    """Hashes of the stored cells with their searches, the searches that succeeded, and the last planning time."""
    cells, done, latest = [], [], 0
    if folder:
        for name in filter(folder.is_intact, folder.listing("cells")):
            *ids, planned_at = read_table(folder, name, ["cell", "direct_search", "along_search", "planned_at"]).columns
            cells.append(mix(*(column.to_numpy() for column in ids)))
            latest = max(latest, planned_at[0].as_py())
        for name in filter(folder.is_intact, folder.listing("searches")):
            ids, status = read_table(folder, name, ["search_id", "status"]).columns
            done.append(ids.filter(pc.not_equal(status, "error")).to_numpy())
    return sorted_ids(cells), sorted_ids(done), latest


def _table(cells: Cells, rows: np.ndarray, planned_at: int) -> pa.Table:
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
        "demand": cells.demand,
        **{f"goal_{name}": getattr(cells.goal, name) for name in ("stance", "cap", "penalty", "credit")},
        "direct_search": cells.search_ids[0],
        "along_search": cells.search_ids[1],
    }
    arrays = {name: pa.array(column[rows], from_pandas=True) for name, column in columns.items()}
    arrays["measure"] = pa.array(MEASURES).take(values["risk.measure"][rows])
    arrays["shipping"] = pa.array(SHIPPING).take(values["shipping"][rows])
    arrays["planned_at"] = pa.array(np.full(len(rows), planned_at))
    return pa.table(arrays, schema=SCHEMAS["cells"])
