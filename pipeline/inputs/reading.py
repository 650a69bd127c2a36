"""What a file cannot say about itself."""

from dataclasses import dataclass
from pathlib import Path

from conf import InputError
from pipeline.inputs.units import DISTANCE, Unit, known_unit


@dataclass(frozen=True)
class Reading:
    """Each field is a flag of the command line."""

    distances: Path | None = None
    encoding: str | None = None
    decimal: str | None = None
    distance_unit: str | None = None
    rounding: str | None = None
    roads: Path | None = None

    def __post_init__(self) -> None:
        if self.roads and (self.distances or self.distance_unit):
            raise InputError("A road network gives the distances, in km. Leave out --distances and --distance-unit.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"The decimal mark must be . or , and not {self.decimal}.")
        if self.rounding not in (None, "nearest", "none"):
            raise InputError(f"--rounding must be nearest or none, not {self.rounding}.")
        if self.distance_unit and not (self.road_unit and self.road_unit.kind == DISTANCE):
            raise InputError(f"--distance-unit must be km, m, mi or the like, not {self.distance_unit}.")

    @property
    def road_unit(self) -> Unit | None:
        return known_unit(self.distance_unit or "")
