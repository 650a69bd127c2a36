"""The Python call for a sweep."""

import os
from collections.abc import Sequence
from pathlib import Path

from conf import RunError

Location = str | os.PathLike[str]


def sweep(
    *overrides: str,
    files: Location | Sequence[Location] = (),
    out: Location | None = None,
    config_dir: Location | None = None,
    distances: Location | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    distance_unit: str | None = None,
    rounding: str | None = None,
    roads: Location | None = None,
) -> str:
    """Run or resume a sweep, as `greentpp sweep` does, and return its run folder for `analysis.open_run`.

    Uses the Ray that the caller has started, if there is one. Raises `conf.InputError` for bad input,
    and `conf.RunError` if the sweep had to stop or some cells failed; the rest is stored by then.
    """
    from pipeline.config.study import read_study
    from pipeline.inputs.reading import Reading
    from pipeline.sweeping import checked_grid, command_line, folder_for, kept_roads, run_sweep

    paths = [Path(file) for file in ([files] if isinstance(files, str | os.PathLike) else files)]
    reading = Reading(
        Path(distances) if distances else None,
        encoding,
        decimal,
        distance_unit,
        rounding,
        Path(roads) if roads else None,
    )
    study = read_study(
        paths, overrides, Path(config_dir) if config_dir else None, reading, lambda each: kept_roads(each, out)
    )
    folder = folder_for(study, out)
    outcome = run_sweep(checked_grid(study), folder, command_line(study, overrides, config_dir, folder))
    if outcome.errors:
        raise RunError(f"{outcome.errors:,} searches failed. The run in {folder} is {outcome.tally}.")
    return str(folder)
