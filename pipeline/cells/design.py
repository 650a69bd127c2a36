"""The shape of a study: blocks of keys that vary together, crossed with each other."""

import json
import math
import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from conf import InputError, limits
from conf.keys import Scope, key_of
from pipeline.cells.defaults import default_of
from pipeline.config.overrides import Interval, Values
from pipeline.config.study import Study

FILE = "file"
"""The axis of input files. Its values index `Study.sources`."""


@dataclass(frozen=True)
class Block:
    """One axis, some zipped axes, all sampled ones or all alternatives. Its columns are equally long."""

    columns: dict[str, Values]
    sampled: bool = False
    alternatives: tuple["Block", ...] = ()
    """The blocks whose rows it holds one after another, each with the keys of the others at their `defaults`."""
    defaults: dict[str, Any] = field(default_factory=dict)

    @property
    def axes(self) -> dict[str, Values]:
        """Each key's values, without the defaults that fill the rows of other alternatives."""
        return {key: values for block in self.alternatives or [self] for key, values in block.columns.items()}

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
    if study.run_setting("design.alternatives"):
        chosen = _alternatives(study, blocks)
        blocks = [block for block in blocks if not any(block is each for each in chosen)]
        blocks.append(_one_at_a_time(chosen, {key: default_of(study, key) for each in chosen for key in each.columns}))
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


def _alternatives(study: Study, blocks: list[Block]) -> list[Block]:
    """The blocks that `design.alternatives` names. A zipped key stands for its whole group."""
    chosen: dict[str, Block] = {}
    for key in study.run_setting("design.alternatives"):
        block = next((block for block in blocks if key in block.columns), None)
        if key in chosen:
            problem = " twice. List it once"
        elif key == "instance" or (block and FILE in block.columns):
            problem = ", but the input files have no default to keep. Leave it out"
        elif isinstance(study.given.get(key), Interval):
            problem = ", which is sampled. Give it a list of values, or leave it out"
        elif block is None:
            problem = ", which has no values. Give it some, or leave it out"
        elif partner := next((other for other in chosen if other in block.columns), None):
            problem = f" and {partner}, which are zipped. Name only one: the other moves with it"
        else:
            chosen[key] = block
            continue
        raise InputError(f"design.alternatives names {key}{problem}.")
    return list(chosen.values())


def _one_at_a_time(blocks: list[Block], defaults: dict[str, Any]) -> Block:
    """The row that has every default stands once, however many of the blocks hold it."""
    columns: dict[str, list[Any]] = {key: [] for key in defaults}
    has_default_row = False
    for block in blocks:
        own = {key: v.tolist() if isinstance(v, np.ndarray) else v for key, v in block.columns.items()}
        usual = tuple(defaults[key] for key in own)
        moved = [at for at, row in enumerate(zip(*own.values(), strict=True)) if row != usual]
        has_default_row |= len(moved) < len(block)
        for key, column in columns.items():
            column += [own[key][at] for at in moved] if key in own else [defaults[key]] * len(moved)
    first = {key: [default] if has_default_row else [] for key, default in defaults.items()}
    return Block({key: first[key] + columns[key] for key in columns}, alternatives=tuple(blocks), defaults=defaults)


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
