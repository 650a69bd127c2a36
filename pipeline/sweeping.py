"""A sweep from end to end."""

import errno
import logging
import os
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb

from analysis import finishing
from analysis.run_format.folder import Folder
from conf import InputError, RunError
from conf.errors import counted
from pipeline.cells.grid import Grid
from pipeline.cells.idle_axes import idle_axes
from pipeline.config.study import Study
from pipeline.execution.connection import cluster_address, connected
from pipeline.execution.progress import Effort, progress
from pipeline.inputs.geography.network.measuring import RoadDistances
from pipeline.storage.cases import store_cases
from pipeline.storage.cells import Work, plan_work, searches_among
from pipeline.storage.claim import claim, is_run_folder
from pipeline.storage.merging import merge_records
from pipeline.storage.roads import stored_roads
from pipeline.storage.study import store_study

log = logging.getLogger("greentpp")


@dataclass(frozen=True)
class Outcome:
    """`errors` counts this sweep's failed searches; `tally` is of the whole folder."""

    folder: Folder
    tally: finishing.Tally
    errors: int
    report: str | None
    effort: Effort


def checked_grid(study: Study) -> Grid:
    grid = Grid(study)
    for warning in idle_axes(grid):
        log.warning("%s", warning)
    return grid


def folder_for(study: Study, out: str | os.PathLike[str] | None) -> Folder:
    if out is not None:
        return Folder(out)
    name = study.run_setting("study") or (study.files[0].stem.lstrip(".") if len(study.files) == 1 else None)
    return Folder(Path("runs", name or "sweep"))


def kept_roads(study: Study, out: str | os.PathLike[str] | None) -> Iterator[RoadDistances]:
    return stored_roads(folder_for(study, out))


def command_line(study: Study, overrides: Sequence[str], config_dir: Any, folder: Folder) -> str:
    flags = {
        "--config-dir": config_dir,
        **{f"--{key.replace('_', '-')}": value for key, value in vars(study.reading).items()},
        "--out": folder,
    }
    given = [str(word) for flag, value in flags.items() if value is not None for word in (flag, value)]
    typed = () if study.files == tuple(map(Path, study.run_setting("instance.file") or ())) else study.files
    return shlex.join(["greentpp", "sweep", *map(str, typed), *overrides, *given])


def preview(grid: Grid, folder: Folder) -> Work:
    """What a sweep would have to do. Writes nothing."""
    return plan_work(grid, folder if is_run_folder(folder) else None, write=False)


def run_sweep(grid: Grid, folder: Folder, command: str) -> Outcome:
    is_run_folder(folder)
    _refuse_rays_folder(folder)
    study = grid.study
    is_local = "cluster" in study.given and study.run_setting("cluster") == "local"
    address = cluster_address(study.run_setting("cluster.address") or ("local" if is_local else None))
    try:
        with claim(folder) as token:
            store_study(folder, grid, command)
            store_cases(folder, grid)
            work = plan_work(grid, folder, write=True)
            log.info("%s", describe(work))
            effort = _search(grid, work, folder, token, address, command)
            may_doubt = bool(work.traces.count) and not grid.sweeps("solver")
            work = work._replace(pending=work.pending[:0].copy(), untraced=work.untraced[:0])
            pooled = _pooled(folder, may_doubt)
            if may_doubt and len(pooled.in_doubt):
                if len(in_doubt := searches_among(grid, folder, pooled.in_doubt)):
                    log.info("%s", f"The cells that the traces leave in doubt need {_searches(len(in_doubt))}.")
                    effort.errors += _search(
                        grid, work._replace(pending=in_doubt), folder, token, address, command
                    ).errors
                pooled = _pooled(folder, False)
            _warn_of_revisions(folder, pooled.revisions)
            for reason, cells in pooled.obstacles:
                log.info("%s", f"{cells:,} infeasible: {reason}.")
            report = finishing.report(folder) if study.run_setting("report") else None
    except (OSError, duckdb.IOException) as error:
        full = getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT) or "No space" in str(error)
        problem = f"The disk is full ({error}). Free some space." if full else f"Cannot write to {folder}: {error}."
        raise RunError(problem) from error
    return Outcome(folder, pooled.tally, effort.errors, report, effort)


def how_to_resume(command: str) -> str:
    return f"What was solved is kept. To resume, run the same command:\n  {command}"


def _warn_of_revisions(folder: Folder, revisions: int) -> None:
    if revisions > 1:
        log.warning(
            "%s",
            f"An input has been edited, so {folder} holds results for {revisions} versions of it. The column "
            "`revision` tells them apart. For the present input alone, sweep into a new folder with --out.",
        )


def _refuse_rays_folder(folder: Folder) -> None:
    if folder.is_local and "/runtime_resources/working_dir_files/" in f"{Path(folder.root).resolve().as_posix()}/":
        raise InputError(
            f"{folder} lies in the temporary folder of a Ray job, which Ray deletes when the job ends. "
            "Give --out an absolute path on a disk that lasts, or s3://bucket/folder."
        )


def describe(work: Work) -> str:
    traces, to_do = work.traces.count, len(work.pending) - work.baselines + len(work.untraced)
    cells = f"{work.cells:,} cells need" if work.cells != 1 else "1 cell needs"
    needs = [_searches(work.searches)] if work.searches else []
    if traces:
        needs.append(counted(traces, "trace"))
    text = f"{cells} {' and '.join(needs)}: {work.searches + traces - to_do:,} stored, {to_do:,} to do."
    if work.baselines:
        text += f" Their baselines need {_searches(work.baselines)} more."
    if len(work.untraced):
        text += f" A trace may spend up to {_searches(int(work.traces.budgets.max()))} (trace.searches)."
    return text


def _searches(count: int) -> str:
    return counted(count, "search", "searches")


def _search(grid: Grid, work: Work, folder: Folder, token: str, address: str | None, command: str) -> Effort:
    if not (len(work.pending) or len(work.untraced)):
        return Effort()
    shared = sum(source.nbytes for source in grid.study.sources)
    with progress() as show, connected(address, grid.study.run_setting("cluster.workers"), shared):
        from pipeline.execution.dispatch import Dispatcher
        from pipeline.execution.watchdog import watching_the_head

        with watching_the_head(how_to_resume(command)):
            return Dispatcher(grid, work, folder, token, bool(address)).run(show)


def _pooled(folder: Folder, unless_in_doubt: bool) -> finishing.Pooled:
    merge_records(folder, everything=True)
    return finishing.pool(folder, unless_in_doubt)
