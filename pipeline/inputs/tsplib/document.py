"""The syntax of TSPLIB and TPPLIB files: keywords, and sections of numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import NoReturn

import numpy as np

from conf import InputError, limits
from conf.errors import shown
from pipeline.inputs.notices import warn
from pipeline.inputs.sheets.text import line_of
from solver.model.case import Floats

_WORDS = re.compile(r"\n[ \t]*([^\s\d+.\-][^\s:]*)[ \t]*(:?)[ \t]*")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_HEADERS = ("NAME", "TYPE", "COMMENT", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "DISPLAY_DATA_TYPE")
KEYWORDS = (*_HEADERS, "NODE_COORD_TYPE", "EDGE_DATA_FORMAT")
_REMARKS = re.compile(r"COMMENT|AUTHOR|SOURCE|DATE|VERSION|BEST|OPTIM|BOUND|LICEN|DESCRIPTION|CREATED|SEED")
_NEUTRAL = {
    **dict.fromkeys(("SCALE", "SALESMEN", "VEHICLES", "DEMAND_DIMENSION", "DEPOTS"), 1),
    **dict.fromkeys(("CAPACITY", "SERVICE_TIME", "DISTANCE", "RELEASE_TIME", "BACKHAUL", "PRIZE"), 0),
}
"""The values at which these keywords change nothing."""


@dataclass
class Section:
    """`body` starts on `line`."""

    path: Path
    name: str
    line: int
    body: str

    def numbers(self, most: int) -> Floats:
        """Its numbers, or some more than `most` of them if it has more."""
        blocks, start, count = [np.zeros(0)], 0, 0
        while start < len(self.body) and count <= most:
            gap = re.compile(r"\s").search(self.body, start + 2**20)
            end = gap.end() if gap else len(self.body)
            words = self.body[start:end].split()
            try:
                blocks.append(np.array(words, dtype=np.float64))
                sound = bool((np.abs(blocks[-1]) <= 1e300).all()) and "_" not in self.body[start:end]
            except ValueError:
                sound = False
            if not sound:
                faults = (
                    at for at, word in enumerate(words) if not _NUMBER.fullmatch(word) or abs(float(word)) > 1e300
                )
                at = next(faults)
                self.refuse(count + at, f"{shown(words[at])} is not a number. Write numbers as 12, 1.5 or 1e3")
            start, count = end, count + len(words)
        return np.concatenate(blocks)

    def refuse(self, index: int, problem: str) -> NoReturn:
        """Raise for the number at `index`, or for the section's end if it has fewer."""
        word = next(islice(re.finditer(r"\S+", self.body), index, None), None)
        line = self.line + line_of(self.body, word.start() if word else len(self.body.rstrip())) - 1
        raise InputError(f"{self.path}, line {line}: in {self.name}, {problem}.")

    def require(self, numbers: Floats, sound: np.ndarray, problem: str, start: int = 0, step: int = 1) -> None:
        """Refuse the first of `numbers[start::step]` that is not `sound`."""
        for at in np.flatnonzero(~sound)[:1]:
            index = start + step * int(at)
            self.refuse(index, problem.format(f"{numbers[index]:g}"))


@dataclass
class Document:
    path: Path
    headers: dict[str, tuple[str, int]] = field(default_factory=dict)
    sections: dict[str, Section] = field(default_factory=dict)

    def word(self, key: str) -> str:
        """The first word of a header's value, in capitals: `TSP (a remark)` is TSP."""
        return re.split(r"[\s(]", self.headers.get(key, ("", 0))[0].upper())[0]

    def refuse(self, key: str, problem: str) -> NoReturn:
        line = f", line {self.headers[key][1]}" if key in self.headers else ""
        raise InputError(f"{self.path}{line}: {problem}.")

    def section(self, name: str) -> Section:
        if name not in self.sections:
            self.refuse(name, f"there is no {name}. Is the file truncated? Add the section")
        return self.sections[name]

    @property
    def dimension(self) -> int:
        text = self.word("DIMENSION")
        if not re.fullmatch(r"[0-9]{1,15}(\.0*)?", text) or float(text) < 2:
            self.refuse("DIMENSION", f"DIMENSION must be the number of nodes, at least 2, not {shown(text or None)}")
        if float(text) > limits.PLACES:
            self.refuse("DIMENSION", f"DIMENSION {text} is past the limit of {limits.PLACES:,} places")
        return int(float(text))


def parse(text: str, path: Path) -> Document:
    document, text = Document(path), "\n" + re.sub(r"[\xa0\f\v]", " ", text).replace("\u2212", "-")
    found, line, counted = _WORDS.search(text), 0, 0
    for _ in range(10_000):
        if found is None:
            return document
        following = _WORDS.search(text, found.end())
        rest = text[found.end() : following.start() if following else len(text)]
        line, counted = line + text.count("\n", counted, found.end()), found.end()
        key, (value, _newline, below) = found[1].upper(), rest.partition("\n")
        if key == "EOF":
            return document
        if key in document.sections or (key in document.headers and key != "COMMENT"):
            raise InputError(f"{path}, line {line}: {key} comes a second time. Keep one.")
        if key.endswith("_SECTION") or key == "FIXED_EDGES":
            document.sections[key] = Section(path, key, line, rest)
        elif not (found[2] or key in _HEADERS or key.startswith("#")) or (below.strip() and key != "COMMENT"):
            raise InputError(
                f"{path}, line {line}: {shown(found[1])} is not a TSPLIB keyword here. "
                "Expected KEYWORD: value, a section name, or numbers inside a section."
            )
        elif not key.startswith("#"):
            document.headers[key] = (value.strip(), line)
        found = following
    raise InputError(f"{path} has too many keywords for a TSPLIB file.")


def check_keywords(document: Document, honoured: Sequence[str]) -> None:
    """Refuse any other keyword that gives a number, since it could change the problem."""
    for key, (value, line) in document.headers.items():
        if key in honoured or _REMARKS.search(key) or not value:
            continue
        if _NUMBER.fullmatch(value) and float(value) == _NEUTRAL.get(key):
            continue
        if _NUMBER.match(value) or value.upper() in ("YES", "TRUE"):
            document.refuse(
                key, f"{key}: {value[:40]} changes the problem, and is not supported. Remove the line to go on without"
            )
        warn(f"{document.path}, line {line}: the keyword {key} is unknown, and is ignored.")
