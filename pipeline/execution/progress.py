"""The progress bar, or plain lines where standard error is a log."""

import sys
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

LINE_SECONDS = 10.0
WINDOW_SECONDS = 60.0


class _Meter:
    """The rate over the last minute, counted from the first worker's start."""

    def __init__(self, total: int) -> None:
        self.total = total
        self.marks: deque[tuple[float, int]] = deque()

    def describe(self, effort: Any) -> str:
        now, done = time.monotonic(), effort.searches
        if not (effort.workers or done):
            return "starting workers (their first run compiles the solver)"
        if not self.marks or done > self.marks[-1][1]:
            self.marks.append((now, done))
        while len(self.marks) > 2 and now - self.marks[1][0] > WINDOW_SECONDS:
            self.marks.popleft()
        (then, before), (last, _) = self.marks[0], self.marks[-1]
        text = f"{done:,}/{self.total:,} searches, {effort.workers} worker{'s' * (effort.workers != 1)}"
        if done > before:
            rate = (done - before) / max(last - then, 1e-3)
            text += f", {rate:,.{1 if rate > 1 else 3}f}/s, {timedelta(seconds=round((self.total - done) / rate))} left"
        return text + (f", {effort.errors:,} failed" if effort.errors else "")


@contextmanager
def progress(total: int) -> Iterator[Callable[[Any], None]]:
    """Gives the function to call with the dispatcher's `Effort`."""
    console, meter = Console(stderr=True), _Meter(total)
    if console.is_terminal:
        with Progress(BarColumn(20), TextColumn("{task.description}"), console=console, redirect_stdout=False) as bar:
            task = bar.add_task("starting Ray", total=total)
            yield lambda effort: bar.update(task, completed=effort.searches, description=meter.describe(effort))
        return
    due = 0.0

    def log_line(effort: Any) -> None:
        nonlocal due
        text = meter.describe(effort)
        if time.monotonic() >= due or effort.searches == total:
            due = time.monotonic() + LINE_SECONDS
            print(text, file=sys.stderr, flush=True)

    yield log_line
