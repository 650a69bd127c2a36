"""Nested lists of numbers, checked."""

import itertools
from typing import Any

import numpy as np

from conf import InputError, checks
from conf.errors import shown
from solver.model.case import Floats

AMOUNT = checks.Number()


def number_array(value: Any, shape: tuple[int, ...], where: str, kind: checks.Number = AMOUNT) -> Floats:
    """The lists as an array, or a message that names the first entry at fault."""
    try:
        leaves = value
        for _ in shape[1:]:
            leaves = itertools.chain.from_iterable(leaves)
        if set(map(type, leaves)) <= {int, float}:
            array = np.array(value, dtype=np.float64)
            inside = array.shape == shape and ((array >= kind.low) & (array <= kind.high)).all()
            if inside and not (kind.whole and (array % 1).any()):
                return array + 0.0
    except (TypeError, ValueError, OverflowError):
        pass
    _find_fault(value, shape, where, kind)
    raise InputError(f"{where} must be lists of numbers, {' by '.join(map(str, shape))}.")


def _find_fault(value: Any, shape: tuple[int, ...], where: str, kind: checks.Number) -> None:
    if not isinstance(value, list) or len(value) != shape[0]:
        found = f"has {len(value)}" if isinstance(value, list) else f"is {shown(value)}"
        raise InputError(f"{where} must be a list of {shape[0]} entries, but it {found}.")
    for index, entry in enumerate(value):
        if len(shape) > 1:
            _find_fault(entry, shape[1:], f"{where}[{index}]", kind)
        elif type(entry) not in (int, float) or not kind.low <= entry <= kind.high or (kind.whole and entry % 1):
            kind(entry, f"{where}[{index}]")
