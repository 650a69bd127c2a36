"""The distances that a road network gave, kept in the place of the network."""

import io
import json
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from analysis.run_format.folder import Folder, record_name
from analysis.run_format.road_sketch import SKETCH_KEY, RoadSketch
from analysis.run_format.schema import PARQUET_OPTIONS
from pipeline.inputs.geography.network.measuring import RoadDistances

PART = "roads"


def store_roads(folder: Folder, roads: RoadDistances) -> str:
    """A row for each position, with the km to that of every row. Gives the file's name."""
    km = pa.FixedSizeListArray.from_arrays(roads.km.ravel(), len(roads.km))
    columns = {"lon": roads.points[:, 0], "lat": roads.points[:, 1], "gap": roads.gap, "km": km}
    buffer = io.BytesIO()
    pq.write_table(pa.table(columns, metadata={SKETCH_KEY: json.dumps(roads.sketch)}), buffer, **PARQUET_OPTIONS)
    name = record_name(PART, buffer.getvalue())
    if not (folder.has(name) and folder.is_intact(name)):
        folder.write(name, buffer.getvalue())
    return name


def stored_roads(folder: Folder, name: str | None = None) -> Iterator[RoadDistances]:
    """Those of the intact files, the latest first; or only those of the file with this name."""
    for entry in sorted(folder.entries(PART), key=lambda entry: -(entry.mtime_ns or 0)):
        found = f"{PART}/{entry.base_name}"
        if entry.is_file and name in (None, found) and found == record_name(PART, data := folder.read(found)):
            table = pq.ParquetFile(pa.BufferReader(data)).read(use_threads=False)
            points = np.column_stack([table["lon"].to_numpy(), table["lat"].to_numpy()])
            km = table["km"].combine_chunks().flatten().to_numpy().reshape(len(points), -1)
            sketch = RoadSketch(*json.loads(table.schema.metadata[SKETCH_KEY]))
            yield RoadDistances(points, table["gap"].to_numpy(), km, sketch)
