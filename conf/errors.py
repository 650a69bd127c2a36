"""The errors that users see as a message, never as a traceback."""

import difflib
from collections.abc import Iterable

MOST_NAMED = 40


class InputError(ValueError):
    """Bad input. The message names the file and line, or the key, and what would be right."""


class RunError(RuntimeError):
    """A sweep cannot go on. What it has solved is kept, and the same command resumes it."""


def suggestion(wrong: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or else a list of them."""
    names = list(known)
    close = difflib.get_close_matches(wrong, names, 1, 0.8)
    close = close or [name for name in names if name.rpartition(".")[2] == wrong.rpartition(".")[2]]
    close = close or difflib.get_close_matches(wrong.lower(), names, 1)
    if close:
        return f"Did you mean {close[0]}?"
    if len(names) > MOST_NAMED:
        names = [*names[:MOST_NAMED], "..."]
    return f"Known: {', '.join(names)}." if names else "There are none."


def shown(value: object) -> str:
    """A user's value, short enough for a message."""
    text = "null" if value is None else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {plural or noun + 's'}"
