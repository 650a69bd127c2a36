"""Who gains and who pays in a permit market."""

from analysis.queries.named import Question, Row
from analysis.report import charts
from analysis.report.charts import Point
from analysis.report.parts import Figure, Finding, Section
from analysis.report.words import NOISE, Words

FIRMS_SHOWN = 40
HEADINGS = {
    "baseline_emission": "Baseline emission",
    "allocation": "Allocation",
    "emission": "Emission",
    "bought": "Permits bought",
    "abatement_cost": "Abatement cost",
    "permit_cost": "Permit cost",
    "paid_cost": "Paid cost",
}


def section(words: Words, firms: Question, is_path: bool, summary: Row) -> Section:
    """`firms` is the query `market_firms`, for the first cap if there is a path of them."""
    introduction = (
        "A firm's burden is what its cleaner plan costs, and the permits that it buys, less those that it sells."
    )
    if summary["planned_together"] and firms.rows[0]["abatement_cost"] is None:
        introduction = "The goods that a depot receives may change with the price, so its own burden is not known."
    elif summary["planned_together"]:
        introduction += " The plan is the best for all depots together, so one may bear a cost that spares another."
    elif summary["swept_only"]:
        introduction += " It includes what buyers lose by going without."
    if any(row["extra_charges"] for row in firms.rows):
        introduction += " It also counts the change in its tolls and subsidies."
    if is_path:
        introduction += " This is the first year's cap, without banking."
    return Section("firms", "Who gains and who pays", introduction, _winners(words, firms), _figures(words, firms))


def _winners(words: Words, firms: Question) -> list[Finding]:
    if any(row["abatement_cost"] is None for row in firms.rows):
        return []
    burdens = sorted(
        (row["abatement_cost"] + row["extra_charges"] + row["permit_cost"], name)
        for name, row in zip(_names(firms.rows), firms.rows, strict=True)
    )
    if burdens[-1][0] <= NOISE or len(burdens) < 2:
        return []
    gainers = sum(burden < -NOISE for burden, _ in burdens)
    text = f"With free permits under the cap of {words.emission(sum(row['allocation'] for row in firms.rows))}, "
    name, gain = burdens[0][1], words.money(-burdens[0][0])
    if gainers > 1:
        text += f"{gainers} of the {len(burdens)} firms gain. {name} gains most: {gain}. "
    elif gainers:
        text += f"only {name} gains, by {gain}. "
    else:
        text += "no firm gains. "
    return [Finding(f"{text}{burdens[-1][1]} pays most: {words.money(burdens[-1][0])}.", firms)]


def _names(rows: list[Row]) -> list[str]:
    """What tells the firms apart, without what they share."""
    if len({row["instance"] for row in rows}) == len(rows):
        return [row["instance"] for row in rows]
    parts = [row["firm"].split(", ") for row in rows]
    shared = set.intersection(*map(set, parts))
    names = [", ".join(part for part in each if part not in shared) or "0" for each in parts]
    return [
        f"{row['instance']} ({name})" if name.replace(".", "").isdigit() else name
        for row, name in zip(rows, names, strict=True)
    ]


def _figure(value: float | None) -> str:
    return "n/a" if value is None else f"{round(value, 1) + 0.0:,.1f}"


def _figures(words: Words, firms: Question) -> list[Figure]:
    named = list(zip(_names(firms.rows), firms.rows, strict=True))
    shown = sorted(
        sorted(named, key=lambda pair: -abs(pair[1]["bought"]))[:FIRMS_SHOWN], key=lambda pair: -pair[1]["bought"]
    )
    note = f"The {len(shown)} largest traders of {len(named):,}; the CSV has all." if len(shown) < len(named) else ""
    points = [
        Point(name, row["bought"], f"{name} {verb.lower()} {words.emission(abs(row['bought']))}", verb)
        for name, row in shown
        for verb in ["Buys" if row["bought"] > 0 else "Sells"]
    ]
    spec = charts.bars(points, None, f"Permits bought ({words.emission_unit})")
    table = [{"Firm": name} | {heading: _figure(row[key]) for key, heading in HEADINGS.items()} for name, row in shown]
    units = f"Emission and permits in {words.emission_unit}, costs in {words.money_unit}. {note}"
    return [
        Figure("market-trades", "Who buys and who sells", firms, spec, note),
        Figure("market-firms", "The firms", firms, note=units, table=table),
    ]
