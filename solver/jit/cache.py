"""Where compiled kernels are kept.

Numba checks only the file that defines a cached function, and so serves stale code after a callee in
another file changes. The folder is therefore named by a hash of all the sources that a search's kernels use.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

SHARED, SEARCHES = ("jit", "search", "genetic"), ("single_tour", "rounds")
"""The packages that have kernels."""


@cache
def cache_root() -> Path:
    """$GREENTPP_CACHE or the user's cache folder; where that is read-only, a private temporary one."""
    user = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (no home is no error)
    owner = os.getuid() if hasattr(os, "getuid") else 0
    spare = Path(tempfile.gettempdir(), f"greentpp-{owner}")
    for root in (Path(os.environ.get("GREENTPP_CACHE") or Path(user, "greentpp")).absolute(), spare):
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root).close()
        except OSError:
            continue
        if root != spare or root.stat().st_uid == owner:  # Kernels are code: trust no stranger's folder.
            return root
    return Path(tempfile.mkdtemp(prefix="greentpp-"))


@cache
def cache_folder(module: str) -> Path:
    """For the kernels of a module. Those of one search use nothing of the other."""
    own = [search for search in SEARCHES if module.startswith(f"solver.{search}.")]
    digest = hashlib.sha256()
    for package in (*SHARED, *(own or SEARCHES)):
        for path in sorted((Path(__file__).parents[1] / package).rglob("*.py")):
            digest.update(path.read_bytes())
    folder = cache_root() / digest.hexdigest()[:16]
    folder.mkdir(exist_ok=True)
    return folder


@contextmanager
def file_lock(path: Path, on_wait: Callable[[], None] = lambda: None) -> Iterator[bool]:
    """Hold a lock that the system drops when this process dies. Gives False where the file system has no locks."""
    with path.open("ab") as file:
        try:
            import fcntl

            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                on_wait()
                fcntl.flock(file, fcntl.LOCK_EX)
            is_held = True
        except (ImportError, OSError):
            is_held = False
        yield is_held


def compile_once(kernel: Any, types: tuple[Any, ...]) -> None:
    """Load an entry kernel from the cache, in many processes at once. If it is not there, one compiles it."""
    if not _loaded(kernel, types):
        with file_lock(cache_folder(kernel.__module__) / f"{kernel.__module__}.lock"):
            if not _loaded(kernel, types):
                kernel.compile(types)
    kernel.disable_compile()


def _loaded(kernel: Any, types: tuple[Any, ...]) -> bool:
    """Whether the cache had it. Damaged files are forgotten."""

    def refuse(*_: Any) -> None:
        raise FileNotFoundError

    kernel._compiler.compile = refuse
    try:
        kernel.compile(types)
    except FileNotFoundError:
        return False
    except Exception:  # Unpickling a damaged file may raise anything.
        kernel._cache.flush()
        return False
    finally:
        del kernel._compiler.compile
    return True
