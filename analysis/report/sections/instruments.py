"""A tax, a cap, and a cap with a price collar, across the states of the world."""

import duckdb

from analysis.queries.named import Row
from analysis.report.parts import Context, Figure, Finding, Section
from analysis.report.policies import states_of
from analysis.report.words import NOISE, capital, number, percent
from conf import InputError


def section(context: Context) -> Section | None:
    if "penalty" not in context.swept or not context.has_plans or not states_of(context):
        return None
    if not any(row["state"] == "traced" for row in context.ask("traces").rows):
        return None
    words, cut = context.words, context.request.get("target", "0.1")
    try:
        question = context.ask(
            "instruments", cut=cut, firms=",".join(context.firms) or "none", **context.asked("damage", "levers")
        )
        tax, cap, _ = question.rows
    except (InputError, duckdb.InvalidInputException):  # No price gives that cut, or the firms are not clear.
        return None
    if tax["states"] < 2 or not tax["searched"] or not tax["price"]:
        return None
    is_partial = any(row["total_emission"] > row["emission"] * (1 + NOISE) for row in question.rows)
    emission = "covered emission" if is_partial else "emission"
    found = Section("instruments", "A tax or a cap")
    found.introduction = (
        (
            f"Each instrument is set before the state of the world is known, to cut expected {emission} by "
            f"at least {percent(float(cut))}. "
        )
        + ("The firms share one market in each state. " if context.firms else "There is one firm. ")
        + "The collar keeps a cap's price within a quarter of the tax. Ranges are the 10th to 90th percentiles."
    )

    def span(row: Row, name: str, scale: float = 1) -> str:
        return " to ".join(dict.fromkeys(number(row[name + end] * scale) for end in ("_p10", "_p90")))

    text = (
        f"A tax of {words.rate(tax['price'])} leaves {emission} open, from {span(tax, 'emission')} "
        f"{words.emission_unit}. "
        f"A cap leaves the price open instead, from {span(cap, 'price', words.rate_scale)} {words.rate_unit}."
    )
    if cap["missed"]:
        text += f" In {percent(cap['missed'])} of the states no known plans meet that cap."
    found.findings.append(Finding(text, question))
    table = []
    for row in question.rows:
        line = {
            "Instrument": capital(row["instrument"]),
            f"Price ({words.rate_unit})": span(row, "price", words.rate_scale),
            f"{capital(emission)} ({words.emission_unit})": span(row, "emission"),
            f"Expected {emission}": number(row["emission"], 4),
        }
        if is_partial:
            line["Avoided, from all sources"] = number(row["abated"])
        line["Expected cost"] = number(row["cost"])
        if "damage" in context.request:
            line["Expected net benefit"] = number(row["net_benefit"])
        table.append(line)
    note = "Plans change in lumps, so the expected emission under a cap may lie well below the tax's."
    if is_partial and "damage" in context.request:
        note += " The net benefit counts the emission of all sources, covered or not."
    found.figures.append(Figure("instruments", "Three instruments", question, note=note, table=table))
    return found
