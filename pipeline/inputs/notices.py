"""Warnings about input. They are logged at once, and kept for the run folder and its report."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

log = logging.getLogger("greentpp")
MOST = 100
_kept: ContextVar[list[str]] = ContextVar("input_warnings")


@contextmanager
def keeping(warnings: list[str]) -> Iterator[None]:
    """Meanwhile, add each new warning to this list."""
    token = _kept.set(warnings)
    try:
        yield
    finally:
        _kept.reset(token)


def warn(text: str) -> None:
    warnings = _kept.get([])
    if len(warnings) == MOST:
        text = f"There are more than {MOST} warnings about the input. The rest are not shown."
    if len(warnings) <= MOST and text not in warnings:
        warnings.append(text)
        log.warning("%s", text)


def some(names: Sequence[object], most: int = 5) -> str:
    """The first few of a list, for a message."""
    text = ", ".join(map(str, names[:most]))
    return f"{text} and {len(names) - most:,} more" if len(names) > most else text
