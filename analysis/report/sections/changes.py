"""What the firm does differently as the carbon price rises."""

from analysis.queries.named import Row
from analysis.report import charts
from analysis.report.charts import Point
from analysis.report.parts import Context, Figure, Finding, Section, some
from analysis.report.steps import example_step, has_pool
from analysis.report.words import counted, listed, number, percent, shipped

KINDS = {"travel": "Travel legs", "goods": "Goods trips"}


def section(context: Context) -> Section | None:
    steps = context.ask("abatement").rows if has_pool(context) else []
    if len(steps) < 2:
        return None
    steps = steps[: example_step(context, steps)["step"] + 1]
    words, mix, before, after = context.words, context.ask("vehicle_mix"), steps[0], steps[-1]

    def fleet(step: Row, kind: str) -> str:
        used = [row for row in mix.rows if (row["step"], row["kind"]) == (step["step"], kind)]
        return listed([f"{row['trips']} by {row['vehicle']}" for row in used]) or "none"

    def label(step: Row) -> str:
        return words.rate(step["price"]) if context.is_priced else f"a cut of {percent(step['cut'])}"

    def position(step: Row) -> float:
        return float(words.scaled("penalty", step["price"]) if context.is_priced else 100 * step["cut"])

    axis = f"Carbon price ({words.rate_unit})" if context.is_priced else "Cut in emission (%)"
    kinds = KINDS | {"goods": "Rounds"} if before["shipped"] == "rounds" else KINDS
    changes = [
        f"the {trips.lower()} are {fleet(after, kind)}, in place of {fleet(before, kind)}"
        for kind, trips in kinds.items()
        if fleet(before, kind) != fleet(after, kind)
    ]
    if before["markets_visited"] != after["markets_visited"]:
        changes.append(f"it visits {counted(after['markets_visited'], 'market')}, not {before['markets_visited']}")
    if before["shipped"] != after["shipped"]:
        changes.append(f"it ships {shipped(after['shipped'])}, not {shipped(before['shipped'])}")
    how = "; ".join(changes) or "the firm keeps its vehicles, and changes where it buys and in what order"
    found = Section(
        "changes",
        "What changes",
        findings=[Finding(f"For the cut of {percent(after['cut'])}, {how}.", mix)],
    )
    for name, title, step in (
        ("before", "Before: the cheapest plan", before),
        ("after", f"After: {label(after)}", after),
    ):
        note = f"Emits {words.emission(step['total_emission'])} from all sources, shipping {shipped(step['shipped'])}."
        found.figures.append(context.route(f"route-{name}", title, step, note))
    shown = {step["step"]: number(position(step), 4) for step in some(steps, 10)}
    for kind, trips in kinds.items():
        points = [
            Point(
                shown[r["step"]],
                r["trips"],
                f"From {label(steps[r['step']])}: {r['trips']} by {r['vehicle']}",
                r["vehicle"],
            )
            for r in mix.rows
            if r["kind"] == kind and r["step"] in shown
        ]
        if fleet(before, kind) != fleet(after, kind):
            spec = charts.bars(points, axis, trips, palette=context.palette(before))
            found.figures.append(Figure(f"mix-{kind}", f"{trips} by vehicle", mix, spec))
    return found
