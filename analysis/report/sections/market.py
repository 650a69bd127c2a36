"""The permit market, where a run has several firms and a flat carbon price."""

from analysis.queries.market import clear_market, price_range
from analysis.queries.named import Question, Row
from analysis.queries.permits import Permits, held_for_a_price
from analysis.report import charts, weights
from analysis.report.charts import Point
from analysis.report.market_words import path_sentences, sentences
from analysis.report.parts import Context, Figure, Finding, Section, some
from analysis.report.policies import states_of
from analysis.report.sections import firms
from analysis.report.steps import before_the_tail
from analysis.report.words import Words, number
from analysis.run.axes import Axes
from analysis.run.columns import CARBON_BILL, as_pins, expressions
from conf import InputError

MOST_STATES = 12


def sections(context: Context) -> list[Section]:
    policy, makers = [column for column in CARBON_BILL if column in context.swept], context.firms
    terms = context.asked("firms", "damage")
    by_depot = context.axes.depots_are_firms(terms.get("firms", ""), makers)
    try:
        if not (makers or by_depot) or not policy:
            raise InputError("--total-cap needs a sweep of several firms over policy.penalty.")
        held = held_for_a_price(context.axes, [*makers, *policy])
        axes = Axes(context.run, as_pins(held))
        highest = price_range(Permits(axes, terms))[1]
        demand = Question(axes, "market_demand", context.asked("firms"))
        curve = [row for row in demand.rows if row["price"] <= highest]
        cleanest = min(row["emission"] for row in curve)
        caps = context.brief.get("total_cap") or f"{(curve[0]['emission'] + cleanest) / 2:.4g}"
        years = clear_market(axes, terms | context.asked("total_cap", "interest")).years if "," in caps else None
        market = clear_market(axes, terms | {"total_cap": caps.split(",")[0]})
    except InputError as error:
        if "total_cap" in context.flags:
            raise
        if "total_cap" in context.brief:
            finding = Finding(f"No market clears. {error}", weight=weights.NO_MARKET, sureness="")
            return [Section("market", "The permit market", findings=[finding])]
        return []
    assert market.summary and market.firms
    words, summary = context.words, market.summary.rows[0]
    demand.held = market.summary.held = market.firms.held = held
    found = Section("market", "The permit market")
    if by_depot:
        firm, otherwise = "depot", "belong to"
    else:
        firm = words.name(makers[0]) if "firms" in terms or makers[0] == "instance_depot" else "case"
        otherwise = "are draws of"
    found.introduction = (
        f"Each {firm} is taken for a firm, and all share one market. If they {otherwise} one firm, "
        "write the report with --firms none. Permits are grandfathered, in proportion to baseline emission; another "
        "allocation would change who pays, but not the price or the emissions."
    )
    if "total_cap" not in context.brief:
        found.introduction += " The cap shown asks for half the deepest cut that is known; --total-cap sets another."
    spread = _across_states(context, held, terms | context.asked("interest") | {"total_cap": caps})
    outcome, *details = sentences(words, summary, len(market.firms.rows))
    if years:
        years.held = held
        found.findings.append(Finding(" ".join(path_sentences(words, years.rows)), years, weights.MARKET, spread))
        found.findings.append(Finding(outcome, market.summary, weights.DETAIL))
        found.figures += _path(words, years)
    else:
        found.findings.append(Finding(outcome, market.summary, weights.MARKET, spread))
    for text in details:
        is_saving = text.startswith("Trading") and summary["saving"] and not years
        found.findings.append(Finding(text, market.summary, weights.TRADING_SAVES if is_saving else weights.DETAIL))
    found.figures.append(_demand(words, demand, curve, summary))
    return [found, firms.section(words, market.firms, bool(years), summary)]


def _across_states(context: Context, held: Row, terms: dict[str, str]) -> str | None:
    """The range of the first year's price, where there are a few states of the world and it clears in each."""
    states = states_of(context)
    query = f"SELECT DISTINCT {expressions(states)} {context.axes.cells} LIMIT {MOST_STATES + 1}"
    worlds = context.run.rows(query) if states else []
    if not 1 < len(worlds) <= MOST_STATES:
        return None
    prices = []
    for world in worlds:
        try:
            market = clear_market(Axes(context.run, as_pins(held | dict(zip(states, world, strict=True)))), terms)
        except InputError:
            return None
        question = market.years or market.summary
        assert question
        prices.append(question.rows[0]["price"])
    span = f"{context.words.bare_rate(min(prices))} to {context.words.bare_rate(max(prices))}"
    price = "first year's price" if "," in terms["total_cap"] else "price"
    return f"In the {len(worlds)} states of the world the {price} runs from {span} {context.words.rate_unit}."


def _demand(words: Words, demand: Question, curve: list[Row], summary: Row) -> Figure:
    cap, swept_only = summary["total_cap"], summary["swept_only"]
    points = [
        Point(
            r["emission"],
            words.scaled("penalty", r["price"]),
            f"{'At' if swept_only else 'From'} {words.rate(r['price'])}: {words.emission(r['emission'])}",
            "Demand",
        )
        for r in some(before_the_tail(curve, summary["price"]), 500)
    ]
    points += [Point(cap, y, f"The cap: {words.emission(cap)}", "The cap") for y in (0, points[-1].y)]
    spec = charts.lines(
        points,
        f"Covered emission ({words.emission_unit})",
        f"Permit price ({words.rate_unit})",
        "linear" if swept_only else "step-after",
    )
    note = "Each dot of the demand is a swept price. The lines between them only guide the eye." if swept_only else ""
    return Figure("market-demand", "The demand for permits", demand, spec, note)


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
