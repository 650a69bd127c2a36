"""Getting hold of Ray: the caller's own, a cluster, or one embedded on loopback."""

import logging
import math
import os
import secrets
import signal
import site
import socket
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch

from conf import InputError, RunError
from solver.jit.cache import cache_root

log = logging.getLogger("greentpp")
QUIET = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_DISABLE_FAILURE_SIGNAL_HANDLER": "1",
    "RAY_USAGE_STATS_REPORT_URL": "disabled",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",  # Else `uv run` uploads the working folder and builds a second venv.
}
LOOPBACK = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
"""Without it Ray finds its address by way of a public DNS server, and listens on all interfaces."""
_NOT_STARTED = ("start_api_server", "start_monitor", "start_log_monitor")
"""Embedded Ray needs no dashboard, autoscaler or forwarding of logs, and each takes a second of processor time."""


def cluster_address(configured: str | None) -> str | None:
    """The cluster to join, checked to be there; None for Ray on this machine."""
    address = configured or os.environ.get("RAY_ADDRESS") or "local"
    if "://" in address and not configured and not _is_connected():
        log.warning(
            "RAY_ADDRESS is %s, which serves Ray's jobs or its client, so this sweep runs on this machine. "
            "To use a cluster, type the command on one of its nodes with cluster=auto.",
            address,
        )
        return None
    if address == "auto" or _is_connected():
        return address
    if address == "local":
        return None
    host, _, port = address.rpartition(":")
    if "://" in address or not host or not port.isdigit() or int(port) > 65535:
        raise InputError(f"cluster.address must be the head's host:port, or auto on one of its nodes, not {address}.")
    try:
        socket.create_connection((host.strip("[]"), int(port)), timeout=10).close()
    except (OSError, UnicodeError) as error:
        raise InputError(f"cluster.address: nothing answers at {address} ({error}). Is the Ray head running?") from None
    return address


def _is_connected() -> bool:
    return "ray" in sys.modules and sys.modules["ray"].is_initialized()


@contextmanager
def connected(address: str | None, workers: int | None, shared_bytes: int) -> Iterator[None]:
    """Ray for the length of the block. One that the caller has started is used as it is, and left running."""
    if _is_connected():
        yield
        return
    with ExitStack() as stack:
        options: dict[str, Any] = {"address": address}
        if address is None:
            options = {"address": "local", "include_dashboard": False, "_temp_dir": stack.enter_context(embedded())}
            options |= {"object_store_memory": 2**27 + 2 * shared_bytes, "num_cpus": workers or _usable_processors()}
            os.environ.pop("RAY_ADDRESS", None)
        else:
            stack.enter_context(_configured(loopback=address.startswith(("127.", "localhost:", "[::1]"))))
        import ray

        stack.callback(ray.shutdown)
        on_termination = signal.getsignal(signal.SIGTERM)
        try:
            with patch.object(sys, "excepthook"), patch("ray._private.utils.set_sigterm_handler"):
                ray.init(**options, logging_level=logging.ERROR, log_to_driver=False)
        except Exception as error:
            what = f"join the cluster at {address}" if address else "start"
            raise RunError(f"Ray could not {what}: {error}") from error
        if on_termination is not None and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, on_termination)  # Ray's own handler dumps a stack and exits.
        yield


def _usable_processors() -> int:
    """Within this process's affinity and its container's quota, and at least one."""
    from ray._private.utils import get_num_cpus

    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else math.inf
    return max(1, int(min(allowed, get_num_cpus(override_docker_cpu_warning=True, truncate=False))))


@contextmanager
def _configured(loopback: bool, **more: str) -> Iterator[None]:
    """Ray reads its switches on import, so one that the caller has imported already needs them set too."""
    with ExitStack() as stack:
        usual = os.environ.get(next(iter(LOOPBACK)), "1" if sys.platform == "linux" else "0").lower() in ("1", "true")
        stack.enter_context(patch.dict(os.environ, QUIET | (LOOPBACK if loopback else {}) | more))
        from ray._private import ray_constants

        stack.enter_context(patch.object(ray_constants, "RAY_ENABLE_UV_RUN_RUNTIME_ENV", False))
        if loopback:
            ray_constants.ENABLE_RAY_CLUSTER = False
            stack.callback(setattr, ray_constants, "ENABLE_RAY_CLUSTER", usual)
        yield


@contextmanager
def embedded() -> Iterator[str]:
    """Surroundings in which a Ray head contacts nothing but loopback. Gives a folder for its files.

    Its API server queries cloud metadata addresses, whatever the switches say, unless the home folder has a
    ray_bootstrap_config.yaml. So Ray gets a scratch home with one, and that server is not started either.
    """
    short = len(tempfile.gettempdir()) <= 20 or not os.access("/tmp", os.W_OK)  # Socket paths end at 107 bytes.
    with tempfile.TemporaryDirectory(prefix="gt", dir=None if short else "/tmp", ignore_cleanup_errors=True) as home:
        Path(home, "ray_bootstrap_config.yaml").write_text("{}")
        token = Path(home, ".ray", "auth_token")  # Ray would announce one of its own making.
        token.parent.mkdir(0o700)
        token.touch(0o600)
        token.write_text(secrets.token_hex(32))
        aws = os.path.expanduser("~/.aws")  # noqa: PTH111 (no home is no error)
        kept = {"AWS_SHARED_CREDENTIALS_FILE": f"{aws}/credentials", "AWS_CONFIG_FILE": f"{aws}/config"}
        kept |= {"PYTHONUSERBASE": site.getuserbase()}
        kept = {key: os.environ.get(key, value) for key, value in kept.items()}
        with _configured(True, HOME=home, GREENTPP_CACHE=str(cache_root()), **kept):
            from ray._private.authentication.authentication_token_setup import AuthenticationTokenLoader
            from ray._private.node import Node

            tokens = AuthenticationTokenLoader.instance()
            tokens.reset_cache()  # The token lives in the home folder.
            try:
                nothing: dict[str, Any] = dict.fromkeys(_NOT_STARTED, lambda *args, **kwargs: None)
                with patch.multiple(Node, **nothing):
                    yield home
            finally:
                tokens.reset_cache()
