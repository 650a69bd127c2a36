"""Each goods vehicle's cost and emission against its load."""

from analysis.report import charts
from analysis.report.charts import Point
from analysis.report.parts import Context, Figure, Section
from analysis.report.words import capital, number


def section(context: Context) -> Section | None:
    if not context.has_plans:
        return None
    words, question, found = context.words, context.ask("vehicle_curves"), Section("vehicles", "The goods vehicles")
    order = list(context.energies(context.reference, "goods"))
    rows = sorted(question.rows, key=lambda row: order.index(row["vehicle"]))
    for kind in ("cost", "emission"):
        if len({row[kind] for row in rows}) > len(order):  # Some vehicle's depends on its load.
            points = [
                Point(
                    r["load"],
                    r[kind],
                    f"{r['vehicle']} with {number(r['load'])}: {kind} {number(r[kind])}",
                    r["vehicle"],
                )
                for r in rows
            ]
            spec = charts.lines(points, f"Load ({words.units.get('load', 'load units')})", words.title(kind))
            for layer in spec["layer"]:
                layer["encoding"]["color"] = charts.painted(context.palette(context.reference), order)
            note = f"One trip of 50 {words.units.get('distance', 'distance units')}."
            found.figures.append(Figure(f"vehicles-{kind}", f"{capital(kind)} against load", question, spec, note))
    return found if found.figures else None
