"""Where compiled kernels are kept.

Numba checks only the file that defines a cached function, and so serves stale code after a callee in
another file changes. The folder is therefore named by a hash of all the solver's sources.
"""

import hashlib
import os
import tempfile
from functools import cache
from pathlib import Path


@cache
def cache_folder() -> Path:
    """The first writable of $GREENTPP_CACHE, the user's cache folder and a private temporary one."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(path.read_bytes())
    user = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (no home is no error)
    owner = os.getuid() if hasattr(os, "getuid") else 0
    spare = Path(tempfile.gettempdir(), f"greentpp-{owner}")
    for root in (Path(os.environ.get("GREENTPP_CACHE") or Path(user, "greentpp")), spare):
        folder = root.absolute() / digest.hexdigest()[:16]
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            if root == spare and root.stat().st_uid != owner:
                continue  # Cached kernels are code: load none from a folder that someone else made.
            folder.mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return Path(tempfile.mkdtemp(prefix="greentpp-"))
