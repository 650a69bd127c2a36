"""Where a table's places are, and the signs that a position is wrong."""

import re
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from conf import InputError, checks, limits
from conf.errors import shown
from pipeline.inputs.geography import distances
from pipeline.inputs.notices import warn
from pipeline.inputs.sheets.columns import Record, Table
from pipeline.inputs.sheets.numerals import read_amount
from pipeline.inputs.sheets.sheet import Sheet
from pipeline.inputs.units import DISTANCE, KM, scaled
from solver.model.case import Floats

ALIASES = {
    "lat": ("latitude",),
    "lon": ("longitude", "long", "lng"),
    "x": ("xcoord", "xcoordinate", "easting"),
    "y": ("ycoord", "ycoordinate", "northing"),
}
_PLANAR = checks.Number(-limits.NUMBER / 10, limits.NUMBER / 10)
_RANGES = {"lat": (-90, 90), "lon": (-180, 360)}
_PART, _MINUTES, _SECONDS = r"(\d{1,2}(?:[.,]\d{1,12})?)", r"['\u2032\u2019:m]?", r"(?:[\"\u2033\u201d]|'')?"
_SEXAGESIMAL = re.compile(rf"([+-]?)(\d{{1,3}})(?: ?[°º˚:d] ?| ){_PART} ?{_MINUTES} ?(?:(?<!\d){_PART} ?{_SECONDS})?")


class Positions:
    """Reads a table's `axes`. `unit` is that of the distances between its points, where it is known."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.axes = next((pair for pair in (("lon", "lat"), ("x", "y")) if set(pair) <= table.columns.keys()), ())
        self.geographic = "lon" in self.axes
        stated = (table.labels[axis].unit for axis in self.axes)
        self.unit = KM if self.geographic else next((u for u in stated if u and u.kind == DISTANCE), None)
        self._known: dict[tuple[str, str | float], float] = {}

    def of(self, record: Record) -> tuple[float, ...]:
        for axis in self.axes:
            if (axis, record[axis]) not in self._known:
                self._known[axis, record[axis]] = (self._degrees if self.geographic else self._planar)(record, axis)
        return tuple(self._known[axis, record[axis]] for axis in self.axes)

    def _planar(self, record: Record, axis: str) -> float:
        number, label = record.amount(axis, _PLANAR)
        unit = label.unit or self.table.labels[axis].unit
        if unit and unit.kind == DISTANCE:
            self.unit = self.unit or unit
            return float(scaled(number, unit.size / self.unit.size))
        if label.unit:
            raise InputError(f"{record.where}: {axis} is {shown(record[axis])}, which is not a distance.")
        return number

    def _degrees(self, record: Record, axis: str) -> float:
        cell, sign, where = record[axis], 1, f"{record.where}: {axis}"
        if type(cell) is str:
            if side := re.fullmatch(r"([NSEW]?) ?(.*?) ?([NSEW]?)", cell[:99], re.DOTALL):
                cell, letter = side[2], side[1] + side[3]
                if letter not in (("", "N", "S") if axis == "lat" else ("", "E", "W")):
                    raise InputError(f"{where} is {shown(record[axis])}. Are lat and lon swapped?")
                sign = -1 if letter in ("S", "W") and not cell.startswith(("-", "\u2212")) else 1
            if parts := _SEXAGESIMAL.fullmatch(cell.replace("\u2212", "-")):
                degrees, minutes, seconds = (Fraction(part.replace(",", ".")) for part in parts.groups("0")[1:])
                if max(minutes, seconds) > 60:
                    raise InputError(f"{where} is {shown(record[axis])}, but minutes and seconds go up to 60.")
                cell = float(degrees + minutes / 60 + seconds / 3600) * (-1 if parts[1] == "-" else 1)
            else:
                cell = re.sub(r"^(\D?\d+[.,]\d{3}) ?°?$", r"\g<1>0", cell)  # Degrees have no thousands.
        (number, label), (low, high) = read_amount(cell, self.table.marks[axis], where), _RANGES[axis]
        if not low <= sign * number <= high or label.unit:
            hint = (
                "Are lat and lon swapped?"
                if abs(number) <= 180
                else "For projected metres, name the columns x (m), y (m)."
            )
            raise InputError(f"{where} must be a number from {low} to {high}, not {shown(record[axis])}. {hint}")
        return sign * number + 0.0

    def distances(self, points: Floats) -> Floats:
        """In straight lines."""
        if not (self.geographic or self.unit):
            _warn_of_other_scales(points, self.table.sheet.where(self.table.line))
        return distances.matrix(points, distances.great_circle if self.geographic else distances.straight)


def _warn_of_other_scales(points: Floats, where: str) -> None:
    span, offset = float(np.ptp(points, axis=0).max()), float(np.hypot(*points.mean(axis=0)))
    widest = 60 if (points.round(3) != points).any() else 25
    if (np.abs(points) <= (180, 90)).all() and (points % 1).any() and 0 < span < min(offset / 1.3, widest):
        warn(
            f"{where}: x and y look like degrees, but were read as a plain grid that is {span:.3g} across. "
            "If they are degrees, name the columns lon and lat. If not, name their unit, as in x (km)."
        )
    elif span > 20_000 or (span > 1000 and offset > 100_000):
        warn(
            f"{where}: x and y look like projected metres, but were read in the fleet's unit of distance, "
            f"{span:,.0f} across. Name their unit, as in x (m) and y (m)."
        )


def warn_of_strays(points: Floats, geographic: bool, places: Sequence[tuple[str, int]], sheet: Sheet) -> None:
    """Warn of places, given by name and line, that lie far from the others."""
    metric = distances.great_circle if geographic else distances.straight
    is_zero = np.abs(points).sum(axis=1) == 0
    sound = points[~is_zero] if geographic and not is_zero.all() else points
    sample = sound[:: 1 + len(sound) // 200]
    centre = sample[[distances.matrix(sample, metric).sum(axis=1).argmin()]]
    away, if_swapped = (metric(each[:, None], centre)[:, 0] for each in (points, points[:, ::-1]))
    usual = float(np.quantile(metric(sound[:, None], centre), 0.7, method="lower"))
    swapped = geographic & (away > max(5 * usual, 200)) & (if_swapped < away / 5) & (len(points) > 2)
    failed = geographic & is_zero & (away > max(3 * usual, 500))
    far = (away > (max(10 * usual, 1500) if geographic else 100 * usual)) & (usual > 0)
    for at in np.flatnonzero(swapped | failed | far)[:10]:
        cause = "Check its position, and any minus sign."
        cause = "Are its lat and lon swapped?" if swapped[at] else cause
        cause = "A geocoder gives 0,0 when it fails. Give its true position." if is_zero[at] else cause
        name, line = places[at]
        distance = f"{away[at]:,.0f} km" if geographic else f"{away[at]:,.0f}"
        warn(f"{sheet.where(line)}: {name} is {distance} from the other places. {cause}")
