"""Reading a triangular fuzzy cost."""

from typing import Any


def at_stance(low: Any, mode: Any, high: Any, stance: float) -> Any:
    """A triangular cost, or an array of them, as one number."""
    return mode + stance * (high - mode if stance > 0 else mode - low)
