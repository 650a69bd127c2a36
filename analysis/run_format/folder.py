"""A run folder, on disk or on S3: its layout, and atomic reads and writes."""

import contextlib
import hashlib
import io
import json
import os
import re
import shutil
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, TypeVar

from pyarrow import fs

from analysis.run_format.s3 import Bucket
from conf import InputError

T = TypeVar("T")
FORMAT = 3
"""Earlier formats lack only some records and columns, and are read as they are. See `mixed_fleets.sql` for format 2."""
MARKER = "greentpp.json"
RECORDS = ("cases", "setups", "cells", "searches", "baselines", "traces")
"""Folders of immutable Parquet files, each named by the hash of its bytes."""
PARTIAL = ".partial"


def content_name(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:24]


def record_name(part: str, data: bytes) -> str:
    return f"{part}/{content_name(data)}.parquet"


class Folder:
    """Names are relative, with forward slashes. It can be pickled and sent to a worker."""

    def __init__(self, location: str | os.PathLike[str]) -> None:
        self.location = os.fspath(location)
        self.bucket = Bucket(self.location) if self.location.startswith("s3://") else None
        self.is_local = self.bucket is None
        if self.is_local and (
            re.match(r"(?i)s3a?:|.*://", self.location) or not self.location or "\0" in self.location
        ):
            raise InputError(f"{self.location!r} is not a run folder's place. Give a path, or s3://bucket/folder.")
        self.root = self.bucket.root if self.bucket else Path(self.location).expanduser().absolute().as_posix()

    @property
    def files(self) -> Any:
        return self.bucket.files if self.bucket else fs.LocalFileSystem()

    def retrying(self, action: Callable[[], T]) -> T:
        """Do something that uses the folder. On S3, do it again while the service throttles or is away."""
        return self.bucket.retrying(action) if self.bucket else action()

    def stop_retrying(self) -> None:
        if self.bucket:
            self.bucket.patience = 0

    def __str__(self) -> str:
        return self.location.rstrip("/") or "/"

    def path(self, name: str) -> str:
        return f"{self.root}/{name}"

    def shown(self, name: str) -> str:
        return f"{str(self).partition('?')[0] if not self.is_local else self}/{name}"

    def has(self, name: str) -> bool:
        return bool(self.retrying(lambda: self.files.get_file_info(self.path(name))).is_file)

    def entries(self, part: str = "") -> list[fs.FileInfo]:
        selector = fs.FileSelector(self.path(part).rstrip("/"), allow_not_found=True)
        return list(self.retrying(lambda: self.files.get_file_info(selector)))

    def listing(self, part: str, suffix: str = ".parquet") -> dict[str, int]:
        """The sizes of a part's files, by name. Hidden files, as other programs leave them, do not count."""
        found = (entry for entry in self.entries(part) if entry.is_file and not entry.base_name.startswith("."))
        return dict(sorted((f"{part}/{e.base_name}", e.size) for e in found if e.base_name.endswith(suffix)))

    def read(self, name: str) -> bytes:
        def whole() -> bytes:
            with self.files.open_input_stream(self.path(name), compression=None) as file:
                return bytes(file.read())

        return self.retrying(whole)

    def is_intact(self, name: str) -> bool:
        """Whether a record still has the bytes that it was named for."""
        return content_name(self.read(name)) == Path(name).stem

    def write(self, name: str, data: bytes | IO[bytes]) -> None:
        """Readers see the whole file or none, even if the power fails."""
        source = io.BytesIO(data) if isinstance(data, bytes) else data

        def upload() -> None:
            source.seek(0)
            with self.files.open_output_stream(self.path(name), compression=None) as stream:
                shutil.copyfileobj(source, stream, 2**23)

        if not self.is_local:
            self.retrying(upload)
            return
        target = Path(self.path(name))
        target.parent.mkdir(exist_ok=True)
        partial = target.with_name(f".{uuid.uuid4().hex}{PARTIAL}")
        try:
            with partial.open("wb") as file:
                shutil.copyfileobj(source, file)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
        with contextlib.suppress(OSError):  # Not every system can sync a folder.
            folder = os.open(target.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)

    def add_record(self, part: str, data: bytes) -> str:
        name = record_name(part, data)
        self.write(name, data)
        return name

    def delete(self, name: str) -> None:
        with contextlib.suppress(FileNotFoundError):
            self.retrying(lambda: self.files.delete_file(self.path(name)))

    def check_format(self) -> int:
        if not self.has(MARKER):
            raise InputError(f"{self} is not a run folder: it has no {MARKER}. Give a folder that a sweep wrote.")
        try:
            version = json.loads(self.read(MARKER))["format"]
        except (ValueError, KeyError, TypeError):
            raise InputError(f'{self.shown(MARKER)} is damaged. It should read {{"format": {FORMAT}}}.') from None
        if version not in range(1, FORMAT + 1):
            raise InputError(f"{self} has format {version}, and this greentpp reads up to {FORMAT}. Upgrade greentpp.")
        return int(version)
