"""Who gains and who pays in a permit market."""

from analysis.queries.named import Question, Row
from analysis.report import charts
from analysis.report.charts import Point
from analysis.report.parts import Figure, Finding, Section
from analysis.report.words import Words

FIRMS_SHOWN = 40


def section(words: Words, firms: Question, is_path: bool) -> Section:
    """`firms` is the query `market_firms`, for the first cap if there is a path of them."""
    introduction = (
        "A firm's burden is what its cleaner plan costs, and the permits that it buys, less those that it sells."
    )
    introduction += " This is the first year's cap, without banking." * is_path
    return Section("firms", "Who gains and who pays", introduction, _winners(words, firms), _figures(words, firms))


def _winners(words: Words, firms: Question) -> list[Finding]:
    burdens = sorted(
        (row["abatement_cost"] + row["permit_cost"], name)
        for name, row in zip(_names(firms.rows), firms.rows, strict=True)
    )
    if burdens[-1][0] <= 1e-9 or len(burdens) < 2:
        return []
    gainers = sum(burden < -1e-9 for burden, _ in burdens)
    text = f"With free permits under the cap of {words.emission(sum(row['allocation'] for row in firms.rows))}, "
    name, gain = burdens[0][1], words.money(-burdens[0][0])
    several = f"{gainers} of the {len(burdens)} firms gain. {name} gains most: {gain}. "
    text += several if gainers > 1 else f"only {name} gains, by {gain}. " if gainers else "no firm gains. "
    return [Finding(f"{text}{burdens[-1][1]} pays most: {words.money(burdens[-1][0])}.", firms, 56)]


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


def _figures(words: Words, firms: Question) -> list[Figure]:
    named = list(zip(_names(firms.rows), firms.rows, strict=True))
    shown = sorted(
        sorted(named, key=lambda pair: -abs(pair[1]["bought"]))[:FIRMS_SHOWN], key=lambda pair: -pair[1]["bought"]
    )
    note = f"The {len(shown)} largest traders of {len(named):,}; the CSV has all." * (len(shown) < len(named))
    points = [
        Point(name, row["bought"], f"{name} {verb.lower()} {words.emission(abs(row['bought']))}", verb)
        for name, row in shown
        for verb in ["Buys" if row["bought"] > 0 else "Sells"]
    ]
    spec = charts.bars(points, None, f"Permits bought ({words.emission_unit})", True)
    keys = ("baseline_emission", "allocation", "emission", "bought", "abatement_cost", "permit_cost", "paid_cost")
    header = [
        "Firm",
        "Baseline emission",
        "Allocation",
        "Emission",
        "Permits bought",
        "Abatement cost",
        "Permit cost",
        "Paid cost",
    ]
    body = [[name, *(f"{round(row[key], 1) + 0.0:,.1f}" for key in keys)] for name, row in shown]
    units = f"Emission and permits in {words.emission_unit}, costs in {words.money_unit}. {note}"
    return [
        Figure("market-trades", "Who buys and who sells", firms, spec, note),
        Figure("market-firms", "The firms", firms, note=units, header=header, body=body),
    ]
