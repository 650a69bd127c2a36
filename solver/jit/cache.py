"""Where compiled kernels are kept.

Numba checks only the file that defines a cached function, and so serves stale code after a callee in
another file changes. The folder is therefore named by a hash of all kernel sources.
"""

import hashlib
import os
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

from filelock import FileLock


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
def cache_folder() -> Path:
    digest = hashlib.sha256()
    for package in ("jit", "search", "genetic", "pareto"):
        for path in sorted((Path(__file__).parents[1] / package).glob("*.py")):
            digest.update(path.read_bytes())
    folder = cache_root() / digest.hexdigest()[:16]
    folder.mkdir(exist_ok=True)
    return folder


def compile_once(kernel: Any, types: tuple[Any, ...]) -> None:
    """Compile an entry kernel, or load it from the cache. One process compiles; the others wait."""
    with FileLock(cache_folder() / f"{kernel.__module__}.lock"):
        kernel.compile(types)
    kernel.disable_compile()
