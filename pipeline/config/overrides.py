"""Hydra's override grammar, with exact decimal ranges."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, IntervalSweep, QuotedString, RangeSweep
from hydra.errors import HydraException

from conf import InputError, limits
from conf.errors import shown, suggestion
from conf.keys import GROUPS, KEYS

Values = Sequence[Any] | np.ndarray


@dataclass(frozen=True)
class Interval:
    """A range to be sampled."""

    low: Any
    high: Any


def check_key(key: str, origin: str = "") -> None:
    if key not in KEYS and not key.startswith("fleet."):
        raise InputError(f"{origin}unknown key {key}. {suggestion(key, KEYS)}")


def split_override(text: str) -> tuple[str, str | None]:
    """The key and the text of its values; None for `~key`, which undoes what the study says of it."""
    key, equals, values = text.partition("=")
    bare = key.strip().lstrip("+~")
    check_key(bare)
    if key.startswith("~"):
        return bare, None
    if not equals:
        raise InputError(f"{text}: an override is written key=value.")
    return bare, values


def parse_values(key: str, text: str, options: Callable[[str], list[str]]) -> Values | Interval:
    """What stands right of the equals sign. `options` lists a config group, for `glob`."""
    where = f"{key}={shown(text)[1:-1]}"
    if "${" in text:
        raise InputError(f"{where}: interpolation is not allowed. Write the value itself.")
    if not text.strip():
        raise InputError(f"{key}= has no value. Give one, or several with commas between.")
    if key in GROUPS and text in options(key):  # A file's name need not fit Hydra's grammar.
        return [text]
    try:
        override = OverridesParser.create().parse_override(f"key={text.strip()}")
    except (HydraException, RecursionError) as error:
        reason = str(error).strip().splitlines()[0][:120]
        raise InputError(
            f"{where} is not in Hydra's grammar ({reason}). Write 1,2,3 or range(0,1,0.1) or [40,100], "
            "and put quotes around names with spaces or accents."
        ) from None
    value = override.value()
    if isinstance(value, IntervalSweep):
        return Interval(value.start, value.end)
    values: Values
    if isinstance(value, RangeSweep):
        values = _exact_range(value, where)
    elif isinstance(value, Glob):
        if key not in GROUPS:
            raise InputError(f"{where}: glob() is for the groups fleet and solver. List the values.")
        values = value.filter(options(key))
    else:
        values = [_plain(each) for each in (override.sweep_iterator() if override.is_sweep_override() else [value])]
    if len(values) == 0:
        raise InputError(f"{where} is an empty axis. A range needs start < stop, and a glob must match something.")
    return values


def _plain(value: Any) -> Any:
    if isinstance(value, QuotedString):
        return value.text
    return [_plain(each) for each in value] if isinstance(value, list) else value


def _exact_range(sweep: RangeSweep, where: str) -> np.ndarray:
    """`range(0.1,0.4,0.1)` is 0.1, 0.2 and 0.3, each the number that one would type."""
    start, stop, step = (Decimal(repr(number)) for number in (sweep.start, sweep.stop, sweep.step))
    if step == 0 or not all(abs(float(number)) <= 10 * limits.NUMBER for number in (start, stop, step)):
        raise InputError(f"{where} needs a start, stop and step below {limits.NUMBER:g}, and a step that is not 0.")
    count = max(math.ceil((stop - start) / step), 0)
    if count > limits.CELLS:
        raise InputError(f"{where} has {count:,} values; the limit is {limits.CELLS:,} cells. Take a larger step.")
    scale = 10 ** max(0, *(-int(number.as_tuple().exponent) for number in (start, step)))
    if max(abs(start), abs(stop), abs(step), 1) * scale < 2**53:
        return (int(start * scale) + int(step * scale) * np.arange(count)) / scale
    return np.fromiter((float(start + index * step) for index in range(count)), np.float64, count)
