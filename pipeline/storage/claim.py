"""Taking a run folder for one sweep."""

import json
import logging
import random
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from analysis.run_format.folder import FORMAT, MARKER, PARTIAL, RECORDS, Folder
from conf import InputError
from pipeline.storage.upgrading import upgrade
from solver.jit.cache import file_lock

log = logging.getLogger("greentpp")
RENEWAL, EXPIRY = 4.0, 20.0
"""Seconds between renewals of a lease, and until one that is not renewed is void."""
WAITING = "Another sweep is writing to %s. Waiting for it to end; Ctrl-C gives up."


def is_run_folder(folder: Folder) -> bool:
    """True for a run folder, False for a place where one can be made. Refuses anything else."""
    try:
        if folder.is_local and Path(folder.root).exists() and not Path(folder.root).is_dir():
            raise InputError(f"{folder} is a file. Give --out a new or empty folder, or a run folder.")
        names = [entry.base_name for entry in folder.entries()]
        if folder.has(MARKER):
            folder.check_format()
            return True
    except OSError as error:
        raise InputError(f"{folder} cannot be used as a run folder: {error}") from None
    if [name for name in names if not name.endswith(PARTIAL) and name not in (".DS_Store", "lost+found")]:
        raise InputError(f"{folder} has other files and is not a run folder. Give --out a new or empty folder.")
    return False


@contextmanager
def claim(folder: Folder) -> Iterator[str]:
    """Hold the folder, waiting for any other sweep. Gives the name of a file that only this sweep has."""
    if not is_run_folder(folder):
        try:
            if folder.is_local:
                Path(folder.root).mkdir(parents=True, exist_ok=True)
            folder.write(MARKER, json.dumps({"format": FORMAT}).encode())
        except OSError as error:
            raise InputError(f"{folder} cannot be made: {error}. Give --out a place that you can write to.") from None
    token = f"locks/{uuid.uuid4().hex}.sweep"
    with ExitStack() as stack:
        if folder.is_local:
            Path(folder.path("locks")).mkdir(exist_ok=True)
            lock = file_lock(Path(folder.path("locks/lock")), lambda: log.warning(WAITING, folder))
        if folder.is_local and stack.enter_context(lock):
            folder.write(token, b"")
        else:
            stack.enter_context(_lease(folder, token))
        try:
            _tidy(folder, token)
            upgrade(folder)
            yield token
        finally:
            folder.stop_retrying()
            with suppress(OSError):
                folder.delete(token)


@contextmanager
def _lease(folder: Folder, token: str) -> Iterator[None]:
    """Where there are no locks, as on S3: write a lease, and go on only if no other is fresh by the server's clock."""
    for attempt in range(10**9):
        folder.write(token, b"")
        leases = (entry for entry in folder.entries("locks") if entry.is_file and entry.base_name.endswith(".sweep"))
        times = {f"locks/{entry.base_name}": entry.mtime.timestamp() for entry in leases}
        now = times.pop(token)
        if all(now - then > EXPIRY for then in times.values()):
            break
        folder.delete(token)
        if attempt == 0:
            log.warning(WAITING, folder)
        time.sleep(1 + 2 * random.random())
    ended = threading.Event()

    def renew() -> None:
        while not ended.wait(RENEWAL):
            with suppress(OSError):
                folder.write(token, b"")

    threading.Thread(target=renew, daemon=True).start()
    try:
        yield
    finally:
        ended.set()


def _tidy(folder: Folder, token: str) -> None:
    """Remove what a killed sweep left, and set damaged files aside so that their work is done again."""
    for name in folder.listing("locks", ".sweep").keys() - {token}:
        folder.delete(name)
    for part in (*RECORDS, "studies", "inputs", "tables"):
        for entry in folder.entries(part):
            if entry.base_name.endswith(PARTIAL):
                folder.delete(f"{part}/{entry.base_name}")
    damaged = [name for part in RECORDS for name in folder.listing(part) if not folder.is_intact(name)]
    for name in folder.listing("studies", ".json"):
        try:
            json.loads(folder.read(name))
        except ValueError:
            damaged.append(name)
    for name in damaged:
        aside = f"damaged/{name.replace('/', '-')}.damaged"
        folder.write(aside, folder.read(name))
        folder.delete(name)
        log.warning("%s is damaged. It is set aside as %s, and its work is done again.", folder.shown(name), aside)
