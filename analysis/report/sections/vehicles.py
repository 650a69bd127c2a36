"""Each goods vehicle's cost and emission against its load."""

import math

from analysis.report import charts
from analysis.report.charts import Point
from analysis.report.parts import Context, Figure, Section
from analysis.report.words import NOISE, capital, number


def section(context: Context) -> Section | None:
    if not context.has_plans:
        return None
    words, question, found = context.words, context.ask("vehicle_curves"), Section("vehicles", "The goods vehicles")
    order = list(context.energies(context.reference, "goods"))
    rows = sorted(question.rows, key=lambda row: order.index(row["vehicle"]))
    for kind in ("cost", "emission"):
        if any(_bends([row[kind] for row in rows if row["vehicle"] == name]) for name in order):
            points = [
                Point(
                    r["load"],
                    r[kind],
                    f"{r['vehicle']} with {number(r['load'])}: {kind} {number(r[kind])}",
                    r["vehicle"],
                )
                for r in rows
            ]
            load, palette = f"Load ({words.units.get('load', 'load units')})", context.palette(context.reference)
            spec = charts.lines(points, load, words.title(kind), palette=palette)
            note = f"One trip of 50 {words.units.get('distance', 'distance units')}."
            found.figures.append(Figure(f"vehicles-{kind}", f"{capital(kind)} against load", question, spec, note))
    return found


def _bends(values: list[float]) -> bool:
    """Of values at even steps. A straight line says no more than the fleet's table."""
    return len(values) > 2 and not math.isclose(
        values[1] - values[0], values[-1] - values[-2], rel_tol=1e-6, abs_tol=NOISE
    )
