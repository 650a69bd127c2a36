"""Noticing that a cluster's head has died."""

import logging
import os
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import ray

log = logging.getLogger("greentpp")
SILENCE = 20.0
"""Seconds without an answer, after which the head counts as dead."""


@contextmanager
def watching_the_head(last_words: str) -> Iterator[None]:
    """Without a head, Ray's calls block, and after a minute Ray ends the process. End it sooner, and say why."""
    address = ray.get_runtime_context().gcs_address
    host, _, port = address.rpartition(":")
    ended = threading.Event()

    def watch() -> None:
        failures, heard = 0, time.monotonic()
        while not ended.wait(2):
            try:
                socket.create_connection((host.strip("[]"), int(port)), timeout=5).close()
                failures, heard = 0, time.monotonic()
            except OSError:
                failures += 1
            if failures > 2 and time.monotonic() - heard > SILENCE:
                log.error("Ray's head at %s no longer answers. %s", address, last_words)
                os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        ended.set()
