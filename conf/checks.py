"""Value types. Each check returns a value in its one normal form, or raises `InputError`."""

import datetime
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from conf import dates, limits
from conf.errors import InputError, shown, suggestion

Check = Callable[[Any, str], Any]
"""Takes the value and the words that say where it stands."""


@dataclass(frozen=True)
class Number:
    low: float = 0
    high: float = limits.NUMBER
    whole: bool = False
    above: bool = False
    """Whether `low` itself is ruled out."""

    def __call__(self, value: Any, where: str) -> Any:
        numeric = isinstance(value, Real) and not isinstance(value, bool)
        fits = numeric and self.low <= value <= self.high and not (self.above and value == self.low)
        if not fits or (self.whole and value != math.floor(value)):
            span = f"above {self.low:g}" if self.above else f"of at least {self.low:g}"
            if self.low < -limits.UNITS:
                span = f"within ±{self.high:g}"
            elif self.high < limits.UNITS or (numeric and value > self.high):
                most = f"{self.high:,.0f}"
                span = f"{span} and at most {most}" if self.above else f"from {self.low:g} to {most}"
            kind = "whole number" if self.whole else "number"
            raise InputError(f"{where} must be a {kind} {span}, not {shown(value)}.")
        return int(value) if self.whole else float(value) + 0.0


@dataclass(frozen=True)
class Nullable:
    check: Check

    def __call__(self, value: Any, where: str) -> Any:
        return None if value is None else self.check(value, where)


@dataclass(frozen=True)
class OneOf:
    names: Sequence[str]

    def __call__(self, value: Any, where: str) -> str:
        if value not in self.names:
            raise InputError(f"{where} must be one of {', '.join(self.names)}, not {shown(value)}.")
        return str(value)


@dataclass(frozen=True)
class ListOf:
    check: Check
    example: str
    least: int = 0
    most: int = limits.ITEMS

    def __call__(self, value: Any, where: str) -> tuple[Any, ...]:
        if not isinstance(value, list | tuple) or not self.least <= len(value) <= self.most:
            many = isinstance(value, list | tuple) and len(value) > self.most > self.least
            size = f" of at most {self.most:,} entries" if many else ""
            raise InputError(f"{where} must be a list{size} such as {self.example}, not {shown(value)}.")
        return tuple(self.check(each, f"{where}: each entry") for each in value)


def name(value: Any, where: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or not str(value).strip():
        raise InputError(f"{where} must be a name, not {shown(value)}.")
    return str(value).strip().encode("utf-8", "replace").decode()


def date(value: Any, where: str) -> str:
    """A day or a month. A price list says which ones it has."""
    text = value.isoformat() if isinstance(value, datetime.date) else name(value, where)
    meant = set(dates.readings(text).values())
    return meant.pop() if len(meant) == 1 else text


def switch(value: Any, where: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{where} must be true or false, not {shown(value)}.")
    return value


def stock_range(value: Any, where: str) -> tuple[int, ...]:
    ends = ListOf(Number(high=limits.UNITS, whole=True), "[40,100]", 2, 2)(value, where)
    if ends[0] > ends[1]:
        raise InputError(f"{where} must have its low end first, as in [{ends[1]},{ends[0]}].")
    return ends


def one_or_more(check: Check, example: str) -> Check:
    return lambda value, where: ListOf(check, example)(value if isinstance(value, list | tuple) else [value], where)


def some_of(names: Sequence[str]) -> Check:
    """A list of these names, or just one. They come back once each, in this order."""

    def check(value: Any, where: str) -> tuple[str, ...]:
        given = one_or_more(OneOf(names), f"[{names[0]},{names[1]}]")(value, where)
        return tuple(each for each in names if each in given)

    return check


def groups(example: str, most: int) -> Check:
    """Lists of two or more names, none in two lists. One flat list stands for one group."""

    def check(value: Any, where: str) -> tuple[tuple[str, ...], ...]:
        if isinstance(value, list | tuple) and value and not isinstance(value[0], list | tuple):
            value = [value]
        found = ListOf(ListOf(name, example, 2, most), f"[{example}]")(value, where)
        names = [each for group in found for each in group]
        for each in names:
            if names.count(each) > 1:
                raise InputError(f"{where} names {each} twice. Give each name once.")
        return found

    return check


def record(value: Any, where: str, known: Sequence[str], required: Sequence[str] = ()) -> Mapping[str, Any]:
    """A mapping with known keys only."""
    if not isinstance(value, Mapping):
        raise InputError(f"{where} must be a mapping with keys among {', '.join(known)}, not {shown(value)}.")
    for key in value:
        if key not in known:
            raise InputError(f"{where}: unknown key {shown(key)}. {suggestion(str(key), known)}")
    for key in required:
        if key not in value:
            raise InputError(f"{where}: the key {key} is missing. Add it.")
    return value
