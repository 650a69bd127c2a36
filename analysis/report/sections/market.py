"""The permit market, where a run has several firms and a flat carbon price."""

from analysis.queries.market import clear_market, price_range
from analysis.queries.named import Question, Row
from analysis.report import charts
from analysis.report.charts import Point
from analysis.report.market_words import path_sentences, sentences
from analysis.report.parts import Context, Figure, Finding, Section, some
from analysis.report.policies import states_of
from analysis.report.sections import firms
from analysis.report.sections.abatement import before_the_tail
from analysis.report.words import Words, number
from analysis.run.axes import Axes
from analysis.run.columns import FIRM, as_pins, expression
from conf import InputError

MOST_STATES = 12


def sections(context: Context) -> list[Section]:
    policy, makers = [column for column in ("penalty", "cap", "credit_given") if column in context.swept], context.firms
    terms = context.asked("firms", "damage")
    try:
        if not makers or not policy:
            raise InputError("--total-cap needs a sweep of several firms over policy.penalty.")
        held = context.axes.held([*makers, *policy])
        axes = Axes(context.run, as_pins(held))
        highest = price_range(axes, axes.named(terms.get("firms", ""), FIRM))[1]
        demand = Question(axes, "market_demand", context.asked("firms"))
        curve = [row for row in demand.rows if row["price"] <= highest]
        caps = context.brief.get("total_cap") or f"{(curve[0]['emission'] + curve[-1]['emission']) / 2:.4g}"
        years = clear_market(axes, terms | context.asked("total_cap", "interest")).years if "," in caps else None
        market = clear_market(axes, terms | {"total_cap": caps.split(",")[0]})
    except InputError as error:
        if "total_cap" in context.flags:
            raise
        if "total_cap" in context.brief:
            finding = Finding(f"No market clears. {error}", weight=50, sureness="")
            return [Section("market", "The permit market", findings=[finding])]
        return []
    assert market.summary and market.firms
    words, summary = context.words, market.summary.rows[0]
    demand.held = market.summary.held = market.firms.held = held
    found = Section("market", "The permit market")
    found.introduction = (
        f"Each {words.name(makers[0]) if 'firms' in terms or makers[0] == 'instance_depot' else 'case'} is taken "
        f"for a firm, and all share one market. If they are draws of one firm, "
        "write the report with --firms none. Permits are grandfathered, in proportion to baseline emission; another "
        "allocation would change who pays, but not the price or the emissions."
    )
    if "total_cap" not in context.brief:
        found.introduction += " The cap shown asks for half the deepest cut that is known; --total-cap sets another."
    spread = _across_states(context, held, terms | context.asked("interest") | {"total_cap": caps})
    outcome, *details = sentences(words, summary, len(market.firms.rows))
    found.findings.append(Finding(outcome, market.summary, 0 if years else 90, None if years else spread))
    for text in details:
        is_saving = text.startswith("Trading") and summary["saving"] and not years
        found.findings.append(Finding(text, market.summary, 60 if is_saving else 0))
    found.figures = [_demand(words, demand, curve, summary)]
    if years:
        years.held = held
        found.findings[:0] = [Finding(" ".join(path_sentences(words, years.rows)), years, 90, spread)]
        found.figures[:0] = _path(words, years)
    return [found, firms.section(words, market.firms, bool(years))]


def _across_states(context: Context, held: Row, terms: dict[str, str]) -> str | None:
    """The range of the first year's price, where there are a few states of the world and it clears in each."""
    states = states_of(context)
    query = f"SELECT DISTINCT {', '.join(map(expression, states))} {context.axes.cells} LIMIT {MOST_STATES + 1}"
    worlds = context.run.rows(query) if states else []
    if not 1 < len(worlds) <= MOST_STATES:
        return None
    prices = []
    for world in worlds:
        try:
            market = clear_market(Axes(context.run, as_pins(held | dict(zip(states, world, strict=True)))), terms)
        except InputError:
            return None
        prices += [question.rows[0]["price"] for question in (market.years, market.summary) if question][:1]
    span = f"{number(min(prices) * context.words.rate_scale)} to {number(max(prices) * context.words.rate_scale)}"
    first = "first year's " * ("," in terms["total_cap"])
    return f"In the {len(worlds)} states of the world the {first}price runs from {span} {context.words.rate_unit}."


def _demand(words: Words, demand: Question, curve: list[Row], summary: Row) -> Figure:
    cap = summary["total_cap"]
    points = [
        Point(
            r["emission"],
            words.scaled("penalty", r["price"]),
            f"From {words.rate(r['price'])}: {words.emission(r['emission'])}",
            "Demand",
        )
        for r in some(before_the_tail(curve, summary["price"]), 500)
    ]
    points += [Point(cap, y, f"The cap: {words.emission(cap)}", "The cap") for y in (0, points[-1].y)]
    spec = charts.lines(
        points,
        f"Covered emission ({words.emission_unit})",
        f"Permit price ({words.rate_unit})",
        "step-after",
    )
    return Figure("market-demand", "The demand for permits", demand, spec)


def _path(words: Words, years: Question) -> list[Figure]:
    rows, figures = [row for row in years.rows if row["price"] is not None], []
    for name, title, unit, scale in (
        ("price", "Permit price", words.rate_unit, words.rate_scale),
        ("emission", "Emission", words.emission_unit, 1),
    ):
        points = [
            Point(
                row["year"],
                row[name] * scale,
                f"Year {row['year']}: {number(row[name] * scale, 4)} {unit}, bank {number(row['bank'])}",
                "With banking" if row["banking"] else "Without",
            )
            for row in rows
        ]
        figures.append(
            Figure(
                f"path-{name}", f"{title} along the cap path", years, charts.lines(points, "Year", f"{title} ({unit})")
            )
        )
    return figures
