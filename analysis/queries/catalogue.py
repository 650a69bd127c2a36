"""The templates in sql/queries, and what each declares in the comment with which it starts.

That comment is the query's description, and then any of these lines:

    -- Parameters: name=default ...
    -- Designs: each

`Designs` says which cells it reads where a folder holds several designs: those of the `latest` (the default), of
`each` in turn, or of all `together`.
"""

import itertools
from dataclasses import dataclass
from enum import Enum
from functools import cache
from pathlib import Path

from analysis.run.database import SQL


class Designs(Enum):
    LATEST = "latest"
    EACH = "each"
    TOGETHER = "together"


@dataclass(frozen=True)
class Query:
    name: str
    description: str
    parameters: dict[str, str]
    designs: Designs


@cache
def catalogue() -> dict[str, Query]:
    return {path.stem: _read(path) for path in sorted((SQL / "queries").glob("*.sql"))}


def _read(path: Path) -> Query:
    description, declared = [], {"Parameters": "", "Designs": "latest"}
    for line in itertools.takewhile(lambda line: line.startswith("--"), path.read_text(encoding="utf-8").splitlines()):
        text = line.removeprefix("--").strip()
        key, _, value = text.partition(": ")
        if key in declared:
            declared[key] = value
        else:
            description.append(text)
    defaults = dict(word.split("=") for word in declared["Parameters"].split())
    return Query(path.stem, " ".join(description), defaults, Designs(declared["Designs"]))
