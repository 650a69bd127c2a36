"""Content hashes. Run folders store them, so what they give must never change."""

import hashlib
import json
from typing import Any

import numpy as np
from numpy.typing import NDArray

Hashes = NDArray[np.uint64]


def digest(*parts: Any) -> int:
    """64 bits for arrays and anything that JSON can hold."""
    state = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            state.update(f"{part.dtype.str}{part.shape}".encode())
            state.update(np.ascontiguousarray(part).data)
        else:
            state.update(json.dumps(part, sort_keys=True).encode() + b"\0")
    return int.from_bytes(state.digest()[:8], "big")


def mix(*columns: Any) -> Hashes:
    """64 bits for each row of some columns of numbers, which broadcast together."""
    state: Any = np.zeros(1, np.uint64)
    for column in columns:
        values = np.atleast_1d(column)
        bits = (
            (values.astype(np.float64) + 0.0).view(np.uint64) if values.dtype.kind == "f" else values.astype(np.uint64)
        )
        state = (state ^ bits) + np.uint64(0x9E3779B97F4A7C15)
        state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        state = state ^ (state >> np.uint64(31))
    return state
