"""The kinds of jitted function.

All run without Numba's memory runtime, so one that allocates does not compile.
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.extending import register_jitable

from solver.jit.cache import cache_folder

F = TypeVar("F", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def entry(function: F) -> F:
    """A kernel that Python calls. It is cached on disk, with all that it calls."""
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder(function.__module__))
    try:
        return cast(F, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = usual


def kernel(function: F) -> F:
    """A kernel that only kernels call."""
    return _inner(function)


def inline(function: F) -> F:
    """A small kernel, compiled into its callers."""
    return _inner(function, forceinline=True)


def also_in_python(function: F) -> F:
    """A small function that both kernels and plain Python call."""
    return cast(F, register_jitable(forceinline=True, **_OPTIONS)(function))


def vectorised(function: F) -> F:
    """A kernel whose loops may take minima and maxima in vector registers. It must see no NaN."""
    return _inner(function, fastmath={"nnan", "nsz"})


class _LinkOnlyLibrary(JITCodeLibrary):
    """Code that is only ever linked into an entry, which optimises and assembles it once.

    Numba would do both for every function together with all its callees, which triples the compile time.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda name, environment: None)


class _LinkOnlyCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


INNER_OPTIONS = _OPTIONS | {"no_cpython_wrapper": True, "pipeline_class": _LinkOnlyCompiler}


def _inner(function: F, **options: Any) -> F:
    dispatcher = numba.njit(**INNER_OPTIONS, **options)(function)
    template = dispatcher.get_call_template

    def widened(kind: Any) -> Any:
        return types.int64 if isinstance(kind, types.Integer) else types.unliteral(kind)

    def widened_template(args: Any, keywords: Any) -> Any:
        return template(tuple(map(widened, args)), {name: widened(kind) for name, kind in dict(keywords).items()})

    # Left alone, Numba compiles a callee again for each literal and each width of integer.
    dispatcher.get_call_template = widened_template
    return cast(F, dispatcher)
