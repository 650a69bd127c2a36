"""A run folder, on disk or on S3: its layout, and atomic reads and writes."""

import contextlib
import hashlib
import json
import os
import uuid
from pathlib import Path
from urllib.parse import parse_qsl

from pyarrow import fs

from conf import InputError

FORMAT = 2
"""Format 1 lacks only the baselines, the traces and their columns in the searches. It is read as it is."""
MARKER = "greentpp.json"
RECORDS = ("cases", "setups", "cells", "searches", "baselines", "traces")
"""Folders of immutable Parquet files, each named by the hash of its bytes."""
PARTIAL = ".partial"


def content_name(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:24]


class Folder:
    """Names are relative, with forward slashes. It can be pickled and sent to a worker."""

    def __init__(self, location: str | os.PathLike[str]) -> None:
        self.location = os.fspath(location)
        self.is_local = not self.location.startswith("s3://")
        if not self.is_local:
            self.files, self.root = _bucket(self.location)
        elif "://" in self.location or not self.location:
            raise InputError(f"{self.location!r} is not a run folder's place. Give a path, or s3://bucket/folder.")
        else:
            self.files, self.root = (fs.LocalFileSystem(), Path(self.location).expanduser().absolute().as_posix())

    def __str__(self) -> str:
        return self.location.rstrip("/") or "/"

    def path(self, name: str) -> str:
        return f"{self.root}/{name}"

    def shown(self, name: str) -> str:
        return f"{str(self).partition('?')[0] if not self.is_local else self}/{name}"

    def has(self, name: str) -> bool:
        return bool(self.files.get_file_info(self.path(name)).is_file)

    def entries(self, part: str = "") -> list[fs.FileInfo]:
        return list(self.files.get_file_info(fs.FileSelector(self.path(part).rstrip("/"), allow_not_found=True)))

    def listing(self, part: str, suffix: str = ".parquet") -> dict[str, int]:
        """The sizes of a part's files, by name. Hidden files, as other programs leave them, do not count."""
        found = (entry for entry in self.entries(part) if entry.is_file and not entry.base_name.startswith("."))
        return dict(sorted((f"{part}/{e.base_name}", e.size) for e in found if e.base_name.endswith(suffix)))

    def read(self, name: str) -> bytes:
        with self.files.open_input_stream(self.path(name), compression=None) as file:
            return bytes(file.read())

    def is_intact(self, name: str) -> bool:
        """Whether a record still has the bytes that it was named for."""
        return content_name(self.read(name)) == Path(name).stem

    def write(self, name: str, data: bytes) -> None:
        """Readers see the whole file or none, even if the power fails."""
        if not self.is_local:
            with self.files.open_output_stream(self.path(name), compression=None) as stream:
                stream.write(data)
            return
        target = Path(self.path(name))
        target.parent.mkdir(exist_ok=True)
        partial = target.with_name(f".{uuid.uuid4().hex}{PARTIAL}")
        try:
            with partial.open("wb") as file:
                file.write(data)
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
        name = f"{part}/{content_name(data)}.parquet"
        self.write(name, data)
        return name

    def delete(self, name: str) -> None:
        with contextlib.suppress(FileNotFoundError):
            self.files.delete_file(self.path(name))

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


def _bucket(location: str) -> tuple[fs.FileSystem, str]:
    """The region is always given, since looking it up would contact hosts that the user did not name."""
    root, _, query = location.removeprefix("s3://").partition("?")
    options, setting = dict(parse_qsl(query)), os.environ.get
    if not root.strip("/") or set(options) - {"endpoint_override", "region", "scheme"}:
        raise InputError(f"{location} must read s3://bucket/folder, with at most ?endpoint_override=...&region=...")
    usual = {
        "region": setting("AWS_REGION") or setting("AWS_DEFAULT_REGION") or "us-east-1",
        "endpoint_override": setting("AWS_ENDPOINT_URL_S3") or setting("AWS_ENDPOINT_URL"),
    }
    if setting("AWS_ACCESS_KEY_ID") and setting("AWS_SECRET_ACCESS_KEY"):
        usual |= {"access_key": setting("AWS_ACCESS_KEY_ID"), "secret_key": setting("AWS_SECRET_ACCESS_KEY")}
        usual |= {"session_token": setting("AWS_SESSION_TOKEN")}
    return fs.S3FileSystem(**usual | options), root.strip("/")
