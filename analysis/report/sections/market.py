"""The permit market, where a run has several firms and a flat carbon price."""

from analysis.axes import Axes
from analysis.market import FIRM, Market, clear_market, price_range
from analysis.queries import Question, Row
from analysis.report import charts
from analysis.report.charts import Point
from analysis.report.parts import Context, Figure, Finding, Section
from analysis.report.sections.abatement import before_the_tail, some
from analysis.report.words import Words, counted, number, percent
from conf import InputError

FIRMS_SHOWN = 40


def section(context: Context) -> Section | None:
    makers = [column for column in (*FIRM, "instance_markets") if column in context.swept]
    try:
        policy = [column for column in ("penalty", "cap", "credit_given") if column in context.swept]
        if not makers or not policy:
            raise InputError("--total-cap needs a sweep of several cases over policy.penalty.")
        held = context.axes.held([*makers, *policy])
        axes = Axes(context.run, {column: "null" if value is None else str(value) for column, value in held.items()})
        demand, highest = Question(axes, "market_demand"), price_range(axes)[1]
        demand.held = held
        curve = [row for row in demand.rows if row["price"] <= highest]
        most, least = curve[0]["emission"], curve[-1]["emission"]
        total_cap = float(f"{(most + least) / 2:.4g}") if context.total_cap is None else context.total_cap
        market = clear_market(axes, total_cap)
    except InputError:
        if context.total_cap is not None:
            raise
        return None
    words, summary = context.words, market.summary.rows[0]
    market.summary.held = market.firms.held = held
    found = Section("market", "The permit market")
    found.introduction = (
        "Each case is a firm. Permits are grandfathered, in proportion to baseline emission; another "
        "allocation would change who pays, but not the price or the emissions."
    )
    if context.total_cap is None:
        found.introduction += " The cap shown asks for half the deepest cut that is known; --total-cap sets another."
    found.introduction += " The sections that follow are about one firm, that of the reference cell."
    found.findings = [Finding(text, market.summary) for text in sentences(words, summary, len(market.firms.rows))]
    points = [
        Point(
            r["emission"],
            words.scaled("penalty", r["price"]),
            f"From {words.rate(r['price'])}: {words.emission(r['emission'])}",
            "Demand",
        )
        for r in some(before_the_tail(curve, summary["price"]), 500)
    ]
    points += [Point(total_cap, y, f"The cap: {words.emission(total_cap)}", "The cap") for y in (0, points[-1].y)]
    spec = charts.lines(
        points, f"Total emission ({words.emission_unit})", f"Permit price ({words.rate_unit})", "step-after"
    )
    found.figures = [Figure("market-demand", "The demand for permits", demand, spec), *_firms(words, market)]
    return found


def sentences(words: Words, summary: Row, firms: int) -> list[str]:
    """The market's outcome in words."""
    baseline = summary["baseline_emission"]
    cut = 1 - summary["emission"] / baseline if baseline else 0.0
    texts = [
        f"Under a total cap of {words.emission(summary['total_cap'])}, a permit costs {words.rate(summary['price'])}. "
        f"The {counted(firms, 'firm')} then emit{'s' * (firms == 1)} {words.emission(summary['emission'])}, "
        f"{percent(cut)} less than with no policy, for an abatement cost of {words.money(summary['abatement_cost'])}."
    ]
    if summary["extra_permits"] > 1e-9 * summary["emission"]:
        texts.append(
            f"The ceiling holds the price down, so {number(summary['extra_permits'])} permits are sold beyond the cap."
        )
    elif summary["unused_permits"]:
        why = "plans change in lumps" if summary["price"] else "the cap is above what the firms would emit anyway"
        why = "the floor holds the price up" if summary["price"] > summary["clearing_price"] else why
        texts.append(f"Permits for {words.emission(summary['unused_permits'])} are left over, because {why}.")
    if not summary["searched"]:
        texts.append("Not every firm's frontier is fully traced, so the true price and saving may differ.")
    if summary["saving"] is None:
        texts.append("No equal percentage cut for every firm reaches that total: some firm has no known plan so clean.")
    elif cut:
        texts.append(
            f"Trading saves {words.money(summary['saving'])} against reaching the same total by an equal cut "
            f"(at least {percent(summary['equal_cut'])} at every firm, which lumpy plans overshoot)."
        )
    return texts


def firm_names(rows: list[Row]) -> list[str]:
    shared = len({row["instance"] for row in rows}) < len(rows)
    return [row["instance"] + f" (seed {row['instance_seed']})" * shared for row in rows]


def _firms(words: Words, market: Market) -> list[Figure]:
    named = list(zip(firm_names(market.firms.rows), market.firms.rows, strict=True))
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
        Figure("market-trades", "Who buys and who sells", market.firms, spec, note),
        Figure("market-firms", "The firms", market.firms, note=units, header=header, body=body),
    ]
