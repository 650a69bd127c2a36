"""greentpp sweep"""

import argparse
import json
import logging
import signal
from typing import Any

from analysis.output.text import printable
from conf import RunError
from conf.errors import counted
from pipeline.cells.design import FILE, Block
from pipeline.cells.grid import Grid
from pipeline.cli.study import print_config, study_of, words_of
from pipeline.sweeping import (
    checked_grid,
    command_line,
    describe,
    folder_for,
    how_to_resume,
    kept_roads,
    preview,
    run_sweep,
)

log = logging.getLogger("greentpp")


def sweep(arguments: argparse.Namespace) -> int:
    study, overrides = study_of(arguments, lambda each: kept_roads(each, arguments.out)), words_of(arguments)[1]
    if arguments.cfg:
        print_config(study)
        return 0
    grid, folder = checked_grid(study), folder_for(study, arguments.out)
    if arguments.dry_run:
        work = preview(grid, folder)
        for block in grid.blocks:
            for key in block.columns if len(block) > 1 else ():
                print(printable(_axis_line(grid, block, key)))
        print(f"{describe(work)}\nRun folder: {folder}")
        return 0
    command = command_line(study, overrides, arguments.config_dir, folder)
    resume = how_to_resume(command)
    try:
        outcome = run_sweep(grid, folder, command)
    except RunError as error:
        raise RunError(f"{error}\n{resume}") from error
    except BaseException as error:
        if not _is_interrupt(error):
            raise
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)
        log.info("Interrupted. %s", resume)
        raise KeyboardInterrupt from None
    print(f"The run in {folder} is {outcome.tally}.")
    if outcome.report:
        print(f"Report: {outcome.report}")
    if outcome.errors:
        raise RunError(
            f"{counted(outcome.errors, 'search', 'searches')} failed; `greentpp status` says why. "
            f"The same command tries again:\n  {command}"
        )
    return 0


def _is_interrupt(error: BaseException | None) -> bool:
    """Native libraries wrap Ctrl-C in errors of their own."""
    return error is not None and (
        isinstance(error, KeyboardInterrupt) or _is_interrupt(error.__cause__ or error.__context__)
    )


def _axis_line(grid: Grid, block: Block, key: str) -> str:
    def text(value: Any) -> str:
        if key == FILE:
            return str(grid.study.files[value])
        if isinstance(value, float):
            return f"{value:.12g}"
        return json.dumps(value, separators=(",", ":"), default=int).strip('"')

    values = block.axes[key]
    words = list(map(text, values)) if len(values) <= 10 else [*map(text, values[:4]), "...", text(values[-1])]
    kind = "samples" if block.sampled else "zipped" if len(block.columns) > 1 else "values"
    kind = "by itself" if block.alternatives else kind
    return f"{key:<24}{len(values):>9,} {kind}: {', '.join(words)}"
