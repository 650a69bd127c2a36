"""The permit market, where a run has several firms and a flat carbon price."""

from analysis.queries.named import Question, Row
from analysis.report import charts
from analysis.report.charts import Point
from analysis.report.market_words import path_sentences, sentences
from analysis.report.parts import Context, Figure, Finding, Section, some
from analysis.report.sections import firms
from analysis.report.steps import before_the_tail
from analysis.report.words import Words, number


def sections(context: Context) -> list[Section]:
    words, market, found = context.words, context.market, Section("market", "The permit market")
    if market is None:
        return []
    if isinstance(market, str):
        found.findings.append(Finding(f"No market clears. {market}"))
        return [found]
    if market.by_depot:
        firm, otherwise = "depot", "belong to"
    else:
        maker = context.firms[0]
        firm = words.name(maker) if "firms" in context.request or maker == "instance_depot" else "case"
        otherwise = "are draws of"
    found.introduction = (
        f"Each {firm} is taken for a firm, and all share one market. If they {otherwise} one firm, "
        "write the report with --firms none. Permits are grandfathered, in proportion to baseline emission; another "
        "allocation would change who pays, but not the price or the emissions."
    )
    if "total_cap" not in context.request:
        found.introduction += " The cap asks for half of what the highest swept price cuts; --total-cap sets another."
    summary = market.summary.rows[0]
    if market.years:
        found.findings.append(Finding(" ".join(path_sentences(words, market.years.rows)), market.years))
        found.figures.append(_path(words, market.years))
    found.findings.append(Finding(" ".join(sentences(words, summary, len(market.firms.rows))), market.summary))
    found.figures.append(_demand(words, market.demand, market.curve, summary))
    return [found, firms.section(words, market.firms, bool(market.years), summary)]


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


def _path(words: Words, years: Question) -> Figure:
    points = [
        Point(
            row["year"],
            words.scaled("penalty", row["price"]),
            f"Year {row['year']}: {words.rate(row['price'])}, with {number(row['bank'])} in the bank",
            "With banking" if row["banking"] else "Without",
        )
        for row in years.rows
        if row["price"] is not None
    ]
    spec = charts.lines(points, "Year", f"Permit price ({words.rate_unit})")
    return Figure("path-price", "Permit price along the cap path", years, spec)
