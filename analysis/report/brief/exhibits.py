"""A brief's table, and its one or two charts."""

from typing import NamedTuple

from analysis.queries.named import Row
from analysis.report import charts
from analysis.report.brief.answer import market_leads
from analysis.report.brief.plain_words import rounded, share
from analysis.report.brief.reading import Reading
from analysis.report.charts import Point, Spec
from analysis.report.parts import some
from analysis.report.policies import avoids_most, kind_of, policy_of
from analysis.report.words import NOISE, capital

MOST_CHARTS, MOST_LINES, MOST_DOTS = 2, 3, 60
UNKNOWN = "n/a"


class Table(NamedTuple):
    """`chosen` counts the row of the policy that the answer names, from 0."""

    header: list[str]
    body: list[list[str]]
    chosen: int | None
    note: str


class Chart(NamedTuple):
    title: str
    spec: Spec


def table(reading: Reading) -> Table | None:
    if not reading.known:
        return None
    words, rows = reading.words, reading.shown
    money = words.money_unit + words.period
    header = ["Policy", f"Emission avoided{words.period}", f"Cost ({words.rate_unit})", "Rise in the bill"]
    header += [f"The state's balance ({money})", *([f"Net benefit ({money})"] if "damage" in reading.request else [])]
    body = [_line(reading, row)[: len(header)] for row in rows]
    cost = "The cost is that to society: dearer transport and purchases"
    if any(row["deadweight_loss"] for row in rows):
        cost += ", and what consumers lose by going without"
    notes = [f"{cost}.", "The state's balance is what it takes in, less what it pays out."]
    if any(line[1].endswith("*") for line in body):
        notes.append("* Rough: plans of nearly the same cost avoid quite different amounts.")
    if any(line[1] == "unclear" for line in body):
        notes.append("Unclear: the search cannot tell the effect from none.")
    if len(rows) < len(reading.policies):
        notes.append(f"These are {len(rows)} of the {len(reading.policies):,} policies in the full report's tables.")
    if hidden := sum(bool(row["unranked"]) and row not in rows for row in reading.policies):
        notes.append(f"{hidden:,} of those cannot be ranked, for lack of a plan or a cost.")
    is_named = reading.chosen in rows and not market_leads(reading) and reading.chosen["abated"] > NOISE
    return Table(header, body, rows.index(reading.chosen) if is_named else None, " ".join(notes))


def _line(reading: Reading, row: Row) -> list[str]:
    words, name = reading.words, capital(reading.name(row))
    if row["abated"] is None or not row["baseline_total_emission"]:
        return [name, row["unranked"] or UNKNOWN, *[UNKNOWN] * 4]
    evidence = reading.evidence(row)
    amount = "unclear" if evidence.is_unclear else words.emission(row["abated"]) + "*" * evidence.is_rough
    if not evidence.is_unclear and abs(row["abated"]) <= NOISE * row["baseline_total_emission"]:
        amount = "none"
    cost = None if evidence.is_unclear else row["cost_per_abated"]

    def money(value: float | None) -> str:
        return UNKNOWN if value is None else rounded(value * words.times)

    return [
        name,
        amount,
        UNKNOWN if cost is None else rounded(words.scaled("penalty", cost)),
        UNKNOWN if row["price_rise"] is None else share(row["price_rise"]),
        money(row["revenue"]),
        "unclear" if evidence.is_unclear else money(row["net_benefit"]),
    ]


def charts_of(reading: Reading) -> list[Chart]:
    if not reading.context.has_plans:
        return []
    makers = (_response, _permit_price, _net_benefit) if reading.chosen else (_along_an_axis,)
    made = [chart for make in makers if (chart := make(reading)) and not charts.has_two_dots(chart.spec)]
    return made[:MOST_CHARTS] or [_policy_bars(reading) or _route(reading)]


def _lever(reading: Reading) -> str | None:
    """The one that the charts run along."""
    used = [c for c in kind_of(reading.context, reading.chosen) if isinstance(reading.chosen.get(c), float)]
    return "penalty" if "penalty" in used else next(iter(used), None)


def _line_of(reading: Reading, lever: str) -> list[Row]:
    """The policies that differ from the chosen one in this lever alone."""
    others = [column for column in reading.context.levers if column != lever]
    rows = [row for row in reading.rows if all(row[column] == reading.chosen[column] for column in others)]
    rows = [row for row in rows if row[lever] is not None and row["abated"] is not None]
    return some(sorted(rows, key=lambda row: row[lever]), MOST_DOTS)


def _axis_title(reading: Reading, column: str) -> str:
    unit = reading.words.unit(column)
    return capital(reading.words.name(column)) + (f" ({unit})" if unit else "")


def _response(reading: Reading) -> Chart | None:
    """The cut against the policy's level, with a line for some values of what it depends on most."""
    words, lever, evidence = reading.words, _lever(reading), reading.evidence()
    if not lever or reading.chosen["abated"] <= NOISE:
        return None
    series, legend = {"": _line_of(reading, lever)}, None
    if evidence.effects:
        column = evidence.effects[0].column
        outcomes, legend = evidence.outcomes([lever, column]), words.legend(column)
        series = {
            words.level(column, state[column]): some(
                [row for row in outcomes if row[column] == state[column] and row[lever] is not None], MOST_DOTS
            )
            for state in some(evidence.along(column), MOST_LINES)
        }
    points = [
        Point(words.scaled(lever, row[lever]), 100 * cut, f"{words.setting(lever, row[lever])}: {share(cut)}", name)
        for name, rows in series.items()
        for row in rows
        if row["abated"] is not None and row["baseline_total_emission"]
        for cut in [row["abated"] / row["baseline_total_emission"]]
    ]
    spec = charts.lines(points, _axis_title(reading, lever), "Emission avoided (%)", legend=legend, from_zero=True)
    return Chart(f"What {_subject(reading, lever)} avoids{_beside(reading, lever)}", spec)


def _subject(reading: Reading, lever: str) -> str:
    words, policy = reading.words, reading.chosen
    text = f"the {words.name(lever)}"
    if "coverage" in policy and policy["coverage"] in kind_of(reading.context, policy):
        text += f" on {words.bare('coverage', policy['coverage'])}"
    return text


def _beside(reading: Reading, lever: str) -> str:
    """The other instruments of the chosen policy."""
    others = [c for c in kind_of(reading.context, reading.chosen) if c in reading.context.levers and c != lever]
    return f", with {policy_of(reading.context, reading.chosen, others)}" if others else ""


def _net_benefit(reading: Reading) -> Chart | None:
    """Or else, with no damage, the cost of the cut."""
    words, lever = reading.words, _lever(reading)
    outcome, noun = (
        ("net_benefit", "Net benefit") if "damage" in reading.request else ("resource_cost", "Cost to society")
    )
    rows = [row for row in _line_of(reading, lever) if row[outcome] is not None] if lever else []
    if not lever or not any(abs(row[outcome]) > NOISE for row in rows):
        return None
    points = [
        Point(
            words.scaled(lever, row[lever]),
            row[outcome] * words.times,
            f"{words.setting(lever, row[lever])}: {words.money(row[outcome])}",
        )
        for row in rows
    ]
    spec = charts.lines(points, _axis_title(reading, lever), capital(words.money_unit + words.period), from_zero=True)
    return Chart(f"{noun} of {_subject(reading, lever)}{_beside(reading, lever)}", spec)


def _permit_price(reading: Reading) -> Chart | None:
    words, market = reading.words, reading.market
    if not (market and market.years):
        return None
    points = [
        Point(
            row["year"],
            words.scaled("penalty", row["price"]),
            f"Year {row['year']}: {words.rate(row['price'])}",
            "Permits may be saved" if row["banking"] else "They may not",
        )
        for row in market.years.rows
        if row["price"] is not None
    ]
    return Chart(
        "The price of a permit under the cap", charts.lines(points, "Year", capital(words.rate_unit), from_zero=True)
    )


def _along_an_axis(reading: Reading) -> Chart | None:
    words, evidence = reading.words, reading.evidence()
    for column in (each for each in evidence.varied if reading.context.swept[each].numeric):
        rows = [row for row in some(evidence.along(column), MOST_DOTS) if row[column] is not None]
        points = [
            Point(
                words.scaled(column, row[column]),
                words.scaled("cap", row["total_emission"]),
                f"{words.setting(column, row[column])}: {words.emission(row['total_emission'])}",
            )
            for row in rows
        ]
        if len({point.y for point in points}) > 1:
            spec = charts.lines(points, _axis_title(reading, column), capital(words.unit("cap") or ""), from_zero=True)
            return Chart(f"Emission against the {words.name(column)}", spec)
    return None


def _policy_bars(reading: Reading) -> Chart | None:
    words = reading.words
    rows = [row for row in map(avoids_most, reading.kinds) if not reading.evidence(row).is_unclear]
    if len(rows) < 2 or not any(row["abated"] for row in rows):
        return None
    points = [
        Point(capital(reading.name(row)), words.scaled("cap", row["abated"]), words.emission(row["abated"]))
        for row in rows
    ]
    spec = charts.bars(points, None, capital(words.unit("cap") or ""))
    spec["layer"][0]["encoding"]["y"]["axis"]["labelLimit"] = charts.WIDTH
    return Chart("The most that each kind of policy avoids", spec)


def _route(reading: Reading) -> Chart:
    spec = reading.context.route("", "", reading.context.reference).spec
    assert spec
    return Chart("One of the plans on the map" if reading.context.swept else "The plan on the map", spec)
