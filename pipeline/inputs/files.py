"""Choosing the reader for a file."""

import re
from dataclasses import dataclass
from pathlib import Path

from conf import InputError
from pipeline.inputs.case_json import read_case_json
from pipeline.inputs.source import Source
from pipeline.inputs.text import decode, read_bytes
from pipeline.inputs.tsplib import read_tsplib


@dataclass(frozen=True)
class Reading:
    """What a file cannot say about itself."""

    distances: Path | None = None
    encoding: str | None = None
    decimal: str | None = None


def read_source(path: Path, reading: Reading = Reading()) -> Source:
    """Read a file of any supported kind, which its suffix tells or else its first lines."""
    plain = Path(path.stem) if path.suffix.lower() == ".gz" else path
    suffix, stem = plain.suffix.lower(), plain.stem.encode("utf-8", "replace").decode()
    text = decode(read_bytes(path), path, reading.encoding)
    if suffix == ".json" or text[:4096].lstrip().startswith("{"):
        return read_case_json(text, path, stem)
    if suffix in (".tsp", ".atsp", ".tpp") or re.search(r"(?im)^[ \t]*DIMENSION\s*:", text[:4096]):
        return read_tsplib(text, path, stem)
    raise InputError(f"{path} is not case JSON, TSPLIB or TPPLIB.")
