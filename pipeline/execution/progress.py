"""The progress bar, or plain lines where standard error is a log."""

import sys
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from conf.errors import counted

LINE_SECONDS = 10.0
WINDOW_SECONDS = 60.0
STARTING = "starting workers (their first run compiles the solver)"


@dataclass
class Effort:
    """What a dispatch has done. `searching` is summed over workers; `driver` is its processor time.

    `left` counts searches. A trace is expected to take as many as those that have ended, or else its whole budget.
    """

    searches: int = 0
    left: int = 0
    trace_searches: int = 0
    traces: int = 0
    traced: int = 0
    errors: int = 0
    batches: int = 0
    workers: int = 0
    searching: float = 0.0
    driver: float = 0.0


class _Meter:
    """The rate over the last minute, counted from the first worker's start."""

    def __init__(self) -> None:
        self.marks: deque[tuple[float, int]] = deque()

    def describe(self, effort: Effort) -> str:
        now, done = time.monotonic(), effort.searches
        if not (effort.workers or done):
            return STARTING
        if not self.marks or done > self.marks[-1][1]:
            self.marks.append((now, done))
        while len(self.marks) > 2 and now - self.marks[1][0] > WINDOW_SECONDS:
            self.marks.popleft()
        (then, before), (last, _) = self.marks[0], self.marks[-1]
        text, hedge = f"{done:,}/{done + effort.left:,} searches", ""
        if effort.traces:
            text = f"{effort.traced:,}/{effort.traces:,} frontiers traced, {done:,} searches"
            hedge = ("about " if effort.traced else "at most about ") * bool(effort.left)
        text += f", {counted(effort.workers, 'worker')}"
        if done > before:
            rate = (done - before) / max(last - then, 1e-3)
            text += f", {rate:,.{1 if rate > 1 else 3}f}/s, {hedge}{timedelta(seconds=round(effort.left / rate))} left"
        return text + (f", {effort.errors:,} failed" if effort.errors else "")


@contextmanager
def progress() -> Iterator[Callable[[Effort], None]]:
    """Gives the function to call with the dispatcher's `Effort`."""
    console, meter = Console(stderr=True), _Meter()
    if console.is_terminal:
        with Progress(BarColumn(20), TextColumn("{task.description}"), console=console, redirect_stdout=False) as bar:
            task = bar.add_task("starting Ray")
            yield lambda e: bar.update(
                task, completed=e.searches, total=e.searches + e.left, description=meter.describe(e)
            )
        return
    print(STARTING, file=sys.stderr, flush=True)
    due = time.monotonic() + LINE_SECONDS

    def log_line(effort: Effort) -> None:
        nonlocal due
        text = meter.describe(effort)
        if text != STARTING and (time.monotonic() >= due or not effort.left):
            due = time.monotonic() + LINE_SECONDS
            print(text, file=sys.stderr, flush=True)

    yield log_line
