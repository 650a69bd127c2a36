"""Commands that read a run folder while a sweep may be changing it, or S3 may be busy."""

import contextlib
import shutil
import sys
import tempfile
from collections.abc import Callable
from typing import Any

from analysis.run.database import within_memory
from analysis.run.opening import ATTEMPTS, Run, load_run
from conf import RunError

MEMORY = "1GB"


def read_run(location: str, command: Callable[[Run], None], warn: bool = True) -> None:
    """Call `command` with the run. It starts again if S3 throttles, or if a sweep merges away a file that it needs."""

    def attempts(settings: dict[str, Any]) -> None:
        for attempt in range(ATTEMPTS):
            run = load_run(location, warn and attempt == 0, **settings)
            if _succeeds(command, run):
                return
        raise RunError(f"A sweep changes {location} faster than it can be read. Try again, or wait for its end.")

    within_memory(attempts, MEMORY)


def _succeeds(command: Callable[[Run], None], run: Run) -> bool:
    if run.is_saved and run.folder.is_local:
        command(run)
        return True
    # What it prints is held back until its end, so that no row appears twice.
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="surrogatepass", newline="") as printed:

        def from_the_start() -> None:
            printed.seek(0)
            printed.truncate()
            with contextlib.redirect_stdout(printed):
                command(run)

        try:
            run.folder.retrying(from_the_start)
        except Exception:  # Arrow, DuckDB and the command each have their own error for a missing file.
            if run.has_lost_files():
                return False
            raise
        printed.seek(0)
        shutil.copyfileobj(printed, sys.stdout)
    return True
