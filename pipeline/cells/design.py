"""The shape of a study: blocks of keys that vary together, crossed with each other."""

import json
import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from conf import InputError, limits
from conf.keys import Scope, key_of
from pipeline.config.overrides import Interval, Values
from pipeline.config.study import Study

FILE = "file"
"""The axis of input files. Its values index `Study.sources`."""


@dataclass(frozen=True)
class Block:
    """One axis, some zipped axes or all sampled ones. Its columns are equally long."""

    columns: dict[str, Values]
    sampled: bool = False

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))


def is_setup_key(key: str) -> bool:
    return key == FILE or key_of(key).scope is Scope.SETUP


def blocks_of(study: Study) -> list[Block]:
    """The blocks, those that need their own cases first. A fixed setting is a block of one row."""
    given = {key: values for key, values in study.given.items() if key_of(key).scope is not Scope.RUN}
    ranges = {key: values for key, values in given.items() if isinstance(values, Interval)}
    listed: dict[str, Values] = {key: values for key, values in given.items() if not isinstance(values, Interval)}
    if study.sources:
        listed = {FILE: list(range(len(study.sources)))} | listed
    blocks = [_zipped(keys, listed) for keys in study.run_setting("design.zip")]
    blocks += [Block({key: _distinct(values)}) for key, values in listed.items()]
    samples = study.run_setting("design.samples")
    if ranges and not samples:
        raise InputError(f"{next(iter(ranges))}=interval(...) needs a number of samples: add design.samples=100.")
    if samples and not ranges:
        raise InputError("design.samples needs a range to sample, such as policy.penalty='interval(0,3)'.")
    cells = math.prod(map(len, blocks)) * (samples or 1)
    if cells > limits.CELLS:
        raise InputError(f"The study has {cells:,} cells; the limit is {limits.CELLS:,}. Shorten an axis, or sample.")
    if ranges:
        blocks.append(_sampled(ranges, samples, study.run_setting("design.method"), study.run_setting("design.seed")))
    return sorted(blocks, key=lambda block: not any(map(is_setup_key, block.columns)))


def _distinct(values: Values) -> Values:
    if isinstance(values, np.ndarray):
        return values
    return list({json.dumps(value): value for value in values}.values())


def _zipped(keys: tuple[str, ...], listed: dict[str, Values]) -> Block:
    """Take `keys` out of `listed`, as one block."""
    for key in keys:
        if key not in listed:
            raise InputError(f"design.zip names {key}, which has no list of values. Give it one, or leave it out.")
    columns = {key: listed.pop(key) for key in keys}
    if len({len(values) for values in columns.values()}) > 1:
        lengths = ", ".join(f"{key} has {len(values)}" for key, values in columns.items())
        raise InputError(f"design.zip needs axes of equal length, but {lengths}.")
    return Block(columns)


def _sampled(ranges: dict[str, Interval], samples: int, method: str, seed: int) -> Block:
    from scipy.stats import qmc

    keys = sorted(ranges)  # The order in which they were typed must not change the sample.
    engine = {"lhs": qmc.LatinHypercube, "sobol": qmc.Sobol}[method](len(keys), rng=seed)
    with warnings.catch_warnings(action="ignore"):  # Sobol would rather have a power of two.
        shares = engine.random(samples)
    columns: dict[str, Any] = {}
    for key, share in zip(keys, shares.T, strict=True):
        values = _at_shares(ranges[key], share)
        columns[key] = values.tolist() if is_setup_key(key) else values
    return Block(columns, sampled=True)


def _at_shares(interval: Interval, share: np.ndarray) -> np.ndarray:
    low, high = interval.low, interval.high + interval.whole
    above = low * np.expm1(share * math.log(high / low)) if interval.log else share * (high - low)
    return low + (np.floor(above).astype(type(low)) if interval.whole else above)
