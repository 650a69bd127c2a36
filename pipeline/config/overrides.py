"""Hydra's override grammar, with exact decimal ranges."""

import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from typing import Any

import numpy as np
from hydra._internal.grammar import grammar_functions
from hydra.core.override_parser.overrides_parser import OverridesParser, create_functions
from hydra.core.override_parser.types import ChoiceSweep, Glob, IntervalSweep, QuotedString, RangeSweep
from hydra.errors import HydraException

from conf import InputError, limits
from conf.errors import shown, suggestion
from conf.keys import GROUPS, KEYS
from pipeline.hashing import digest, mix

log = logging.getLogger("greentpp")
Values = Sequence[Any] | np.ndarray
FREE_TEXT = ("report.title", "report.question")
_INSTEAD_OF_HYDRA = {
    ("run.dir", "sweep."): "Name the run folder with --out DIR",
    ("launcher",): "Sweeps run on Ray: see cluster.workers and cluster.address",
    ("sweeper",): "Type the axes as overrides. To sample them, use interval(low,high) and design.samples",
    ("searchpath",): "Name your config folder with --config-dir DIR",
}


@dataclass(frozen=True)
class Interval:
    """A range to be sampled: evenly or, if `log`, evenly in its logarithm. A `whole` one includes both ends."""

    low: Any
    high: Any
    log: bool = False
    whole: bool = False

    def __str__(self) -> str:
        text = f"interval({self.low},{self.high})"
        text = f"int({text})" if self.whole else text
        return f"tag(log,{text})" if self.log else text


def check_key(key: str, origin: str = "") -> None:
    if key.startswith(("hydra.", "hydra/")):
        advice = next((text for start, text in _INSTEAD_OF_HYDRA.items() if key[6:].startswith(start)), "Leave it out")
        raise InputError(f"{origin}{key} is not used here. {advice}.")
    if members := [known for known in KEYS if known.startswith(f"{key}.") and key not in KEYS]:
        raise InputError(f"{origin}{key} is a heading. Set its keys one by one, such as {members[0]}.")
    if key not in KEYS and not key.startswith("fleet."):
        raise InputError(f"{origin}unknown key {key}. {suggestion(key, KEYS)}")


def split_override(text: str) -> tuple[str, str | None, bool]:
    """The key, the text of its values, and whether it is `~key`."""
    key, equals, values = text.partition("=")
    bare, removes = key.strip().lstrip("+~"), key.startswith("~")
    check_key(bare)
    if not (equals or removes):
        raise InputError(f"{text}: an override is written key=value.")
    return bare, values if equals else None, removes


def parse_values(key: str, text: str, options: Callable[[str], list[str]]) -> Values | Interval:
    """What stands right of the equals sign. `options` lists a config group, for `glob`."""
    where = f"{key}={shown(text)[1:-1]}"
    if "${" in text:
        raise InputError(f"{where}: interpolation is not allowed. Write the value itself.")
    if not text.strip():
        raise InputError(f"{key}= has no value. Give one, or several with commas between.")
    if key in FREE_TEXT and text.strip()[0] not in "'\"" and text.strip() != "null":
        return [text]
    if key in GROUPS and text in options(key):  # A file's name need not fit Hydra's grammar.
        return [text]
    try:
        override = _parser().parse_override(f"key={text.strip()}")
    except (HydraException, RecursionError) as error:
        reason = str(error).strip().splitlines()[0].rpartition("': ")[2][:120]
        raise InputError(
            f"{where} is not in Hydra's grammar ({reason}). Write 1,2,3 or range(0,1,0.1) or [40,100], "
            "and put quotes around names with brackets, commas or accents, as in \"instance.items=['Rice (coarse)']\"."
        ) from None
    value = override.value()
    if isinstance(value, IntervalSweep):
        if unknown := sorted(value.tags - {"log"}):
            _warn_once(f"{where}: the tag {unknown[0]} means nothing here. Only log does.")
        return Interval(value.start, value.end, "log" in value.tags, isinstance(value.start, int))
    values: Values
    if isinstance(value, RangeSweep):
        values = _exact_range(value, where)
    elif isinstance(value, Glob):
        if key not in GROUPS:
            raise InputError(f"{where}: glob() is for the groups fleet and solver. List the values.")
        values = value.filter(options(key))
    else:
        values = [_plain(each) for each in (value.list if isinstance(value, ChoiceSweep) else [value])]
    if len(values) == 0:
        raise InputError(f"{where} is an empty axis. A range needs start < stop, and a glob must match something.")
    if getattr(value, "shuffle", False):  # In the same order every time, so that zipped axes keep their pairs.
        order = np.argsort(mix(np.uint64(digest(key)), np.arange(len(values))))
        return values[order].tolist() if isinstance(values, np.ndarray) else [values[at] for at in order]
    return values


@cache
def _warn_once(text: str) -> None:
    log.warning("%s", text)


def _parser() -> OverridesParser:
    functions = create_functions()
    functions.functions |= {"sort": _sort, "shuffle": _shuffle}
    return OverridesParser(functions)


def _sort(*args: Any, sweep: Any = None, list: Any = None, reverse: bool = False) -> Any:
    """Hydra 1.3 turns a range around by its stop, which changes the values unless the step divides it."""
    given = args[0] if len(args) == 1 else sweep
    if not isinstance(given, RangeSweep):
        return grammar_functions.sort(*args, sweep=sweep, list=list, reverse=reverse)
    start, stop, step = (Decimal(repr(number)) for number in (given.start, given.stop, given.step))
    if step == 0 or (step < 0) == reverse or (count := math.ceil((stop - start) / step)) <= 0:
        return given
    kind = int if all(isinstance(number, int) for number in (given.start, given.stop, given.step)) else float
    return replace(given, start=kind(start + (count - 1) * step), stop=kind(start - step), step=-given.step)


def _shuffle(*args: Any, sweep: Any = None, list: Any = None) -> Any:
    if list is not None or (len(args) == 1 and isinstance(args[0], Sequence) and not isinstance(args[0], str)):
        raise ValueError("a shuffled list would differ from run to run")
    return grammar_functions.shuffle(*args, sweep=sweep)


def _plain(value: Any) -> Any:
    if isinstance(value, QuotedString):
        return value.text
    if isinstance(value, dict):
        return {str(_plain(key)): _plain(each) for key, each in value.items()}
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
