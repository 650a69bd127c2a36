"""What each depot pays and emits, and where firms that plan apart count on the same stock."""

from analysis.queries.named import Question, Row
from analysis.report.parts import Context, Figure, Finding, Section
from analysis.report.words import NOISE, Words, counted, number, percent

SHOWN = 40
"""Rows of a table."""
WORST_SHOWN = 5
SITES = ("instance_depot", "instance_depots")
"""Firms that differ in these buy at the same markets."""


def section(context: Context) -> Section | None:
    if not context.has_plans or context.depots(context.reference) == 1:
        return None
    words, question = context.words, context.ask("depots")
    rows = sorted(question.rows, key=lambda row: -row["emission"])
    is_shared_out = rows[0]["paid_cost"] is not None
    compared = any(_is_changed(row) for row in rows)
    introduction = "The depots are planned together, on one stock. Each bears the costs and emission of its own rounds"
    if not is_shared_out:
        introduction += ". The cap belongs to no one depot, so the carbon bill is not shared out."
    elif context.reference["carbon_cost"]:
        introduction += ", and pays the carbon price on that emission."
    else:
        introduction += "."
    text = (
        f"Each of the {len(rows):,} depots emits {_span(rows, 'emission')} {words.emission_unit}, and pays "
        f"{_span(rows, 'paid_cost' if is_shared_out else 'cost')} {words.money_unit}"
        f"{'' if is_shared_out else ' for goods and freight'}."
    )
    if compared:
        text += (
            f" With no policy each emits {_span(rows, 'baseline_emission')}, and pays {_span(rows, 'baseline_cost')}."
        )
    headings = {"rounds": "Rounds", "units": "Units fetched", "emission": "Emission", "cost": "Goods and freight"}
    for column, heading in {"charges": "Tolls less subsidies", "carbon_cost": "Carbon bill"}.items():
        if any(row[column] for row in rows):
            headings[column] = heading
    if is_shared_out and headings.keys() & {"charges", "carbon_cost"}:
        headings["paid_cost"] = "Paid"
    if compared:
        headings |= {"baseline_emission": "Emission, no policy", "baseline_cost": "Paid, no policy"}
    table = [{"Depot": row["depot"]} | {text: number(row[key]) for key, text in headings.items()} for row in rows]
    note = f"Emission in {words.emission_unit}, costs in {words.money_unit}.{_left_out(rows, SHOWN)}"
    figure = Figure("depots", "Each depot", question, note=note, table=table[:SHOWN])
    return Section("depots", "The depots", introduction, [Finding(text, question)], [figure])


def _span(rows: list[Row], column: str) -> str:
    least, most = (number(end(row[column] for row in rows)) for end in (min, max))
    return least if least == most else f"from {least} to {most}"


def _is_changed(row: Row) -> bool:
    """Whether the policy makes a difference to a depot, as far as that is known."""
    if row["baseline_cost"] is None:
        return False
    return row["paid_cost"] is None or any(
        abs(row[own] - row[baseline]) > NOISE * row[baseline]
        for own, baseline in (("paid_cost", "baseline_cost"), ("emission", "baseline_emission"))
    )


def overbuying(context: Context) -> Question | None:
    """None unless the firms together buy more than some market holds."""
    question = context.ask("overbought") if set(SITES) & set(context.firms) else None
    return question if question and question.rows else None


def overbought(context: Context) -> Section | None:
    if not (question := overbuying(context)):
        return None
    rows = question.rows
    text = (
        f"The firms together buy more than the stock at {counted(len({row['place'] for row in rows}), 'market')}: "
        f"{_excess(context.words, rows)} do not exist. Each plans as if it had the stock to itself, so their plans "
        "cannot all be carried out. To plan them on one stock, name them all in instance.depots, or give one table "
        "with several depots."
    )
    headings = {"firms": "Firms", "available": "In stock", "bought": "Bought", "excess": "Too many"}
    table = [
        {"Market": row["place"], "Item": row["item"]} | {text: number(row[key]) for key, text in headings.items()}
        for row in rows[:WORST_SHOWN]
    ]
    note = f"In the item's units.{_left_out(rows, WORST_SHOWN)}"
    figure = Figure("overbought", "Where the stock falls short", question, note=note, table=table)
    finding = Finding(text, question)
    return Section("overbought", "The firms count on the same stock", "", [finding], [figure])


def _excess(words: Words, rows: list[Row]) -> str:
    excess, total = sum(row["excess_load"] for row in rows), rows[0]["total_load"]
    if not excess:  # The goods weigh nothing.
        return f"{number(sum(row['excess'] for row in rows))} of the units"
    unit = words.units.get("load", "load units")
    return f"{number(excess)} of their {number(total)} {unit} ({percent(excess / total)})"


def _left_out(rows: list[Row], shown: int) -> str:
    return f" The {shown} largest of {len(rows):,}; the CSV has all." if len(rows) > shown else ""
