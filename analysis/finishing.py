"""The calls with which a sweep ends: pooling its records, and writing its report."""

from typing import Any, NamedTuple

from analysis.run.database import within_memory
from analysis.run.mixed_fleets import Doubtful, doubtful_in
from analysis.run.opening import Run, Tally
from analysis.run_format.folder import Folder

MEMORY = "400MB"
OBSTACLES = "SELECT reason, count(*) FROM results WHERE status = 'infeasible' GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 3"


class Pooled(NamedTuple):
    """`in_doubt` are the sorted ids of the searches that the traces leave to the cells.

    `revisions` is the most versions of one input that the folder holds. `obstacles` are the commonest reasons
    why cells are infeasible, each with its number of cells.
    """

    tally: Tally
    in_doubt: Any
    revisions: int
    obstacles: list[tuple[str, int]]


def pool(folder: Folder, unless_in_doubt: bool = False) -> Pooled:
    """Pool the records and save the tables. With `unless_in_doubt`, not while searches are still called for."""

    def attempt(settings: dict[str, Any]) -> Pooled:
        run = Run(folder, pool_unfinished=True, preserve_insertion_order=False, **settings)
        with run.database:
            (revisions,) = run.row("SELECT coalesce(max(revision), 1) FROM results")
            obstacles = run.rows(OBSTACLES) if run.tally.statuses.get("infeasible") else []
            pooled = Pooled(run.tally, run.searches_wanted(), revisions, obstacles)
            if not (unless_in_doubt and len(pooled.in_doubt)):
                run.save_tables()
        return pooled

    return folder.retrying(lambda: within_memory(attempt, MEMORY))


def doubtful_records(folder: Folder) -> Doubtful | None:
    """The records of an earlier release that may hold another fleet's plans, if there are any."""

    def attempt(settings: dict[str, Any]) -> Doubtful | None:
        run = Run(folder, **settings)
        with run.database:
            return doubtful_in(run.database) if run.doubt else None

    return folder.retrying(lambda: within_memory(attempt, MEMORY))


def report(folder: Folder) -> str:
    from analysis.report.page import write_report

    return folder.retrying(lambda: within_memory(lambda settings: write_report(Run(folder, **settings)), MEMORY))
