"""Kernels that each search fills in its own way, chosen at compile time by the type of the first argument."""

from collections.abc import Callable
from typing import Any

from numba.extending import overload

from solver.jit.decorators import INNER_OPTIONS, F


def implements(declared: Callable[..., Any], arrays: type) -> Callable[[F], F]:
    """Kernels that call `declared` with a reference to such `arrays` get the decorated function in its place."""

    def register(function: F) -> F:
        def choose(reference: Any, *others: Any, **keywords: Any) -> F | None:
            return function if reference.target.instance_class is arrays else None

        overload(declared, jit_options=INNER_OPTIONS, strict=False)(choose)
        return function

    return register
