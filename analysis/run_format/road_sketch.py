"""What a run folder keeps of a road network's looks. It stands in the metadata of a file of distances, in roads/."""

import json
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from analysis.run_format.folder import Folder

SKETCH_KEY = b"sketch"


class RoadSketch(NamedTuple):
    """`name` is the network's file. Each of the thinned `segments` is lon, lat, lon, lat."""

    name: str
    credit: str
    segments: list[list[float]]

    @property
    def source(self) -> str:
        return f"{self.name}, {self.credit}" if self.credit else self.name


def read_sketch(folder: "Folder", name: str | None) -> RoadSketch | None:
    """None if the file is gone or damaged, since a report can do without."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    if not (name and folder.has(name) and folder.is_intact(name)):
        return None
    return RoadSketch(*json.loads(pq.read_schema(pa.BufferReader(folder.read(name))).metadata[SKETCH_KEY]))
