"""The permit market, where a run has several firms and a flat carbon price."""

from analysis.axes import FIRM, Axes, as_pins
from analysis.database import expression
from analysis.market import clear_market, price_range
from analysis.queries import Question, Row
from analysis.report import charts
from analysis.report.charts import Point
from analysis.report.parts import Context, Figure, Finding, Section
from analysis.report.policies import states_of
from analysis.report.sections.abatement import before_the_tail, some
from analysis.report.words import Words, counted, number, percent
from conf import InputError

FIRMS_SHOWN, MOST_STATES = 40, 12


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
    total_cap, demand.held, market.summary.held, market.firms.held = summary["total_cap"], held, held, held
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
    found.figures = [Figure("market-demand", "The demand for permits", demand, spec)]
    if years:
        years.held = held
        found.findings[:0] = [Finding(" ".join(path_sentences(words, years.rows)), years, 90, spread)]
        found.figures[:0] = _path(words, years)
    introduction = (
        "A firm's burden is what its cleaner plan costs, and the permits that it buys, less those that it sells."
    )
    introduction += " This is the first year's cap, without banking." * bool(years)
    return [
        found,
        Section(
            "firms", "Who gains and who pays", introduction, _winners(words, market.firms), _firms(words, market.firms)
        ),
    ]


def _across_states(context: Context, held: Row, terms: dict[str, str]) -> str | None:
    """The range of the first year's price, where there are a few states of the world and it clears in each."""
    states = states_of(context)
    query = (
        f"SELECT DISTINCT {', '.join(map(expression, states))} FROM results WHERE {context.axes.pinned} LIMIT "
        f"{MOST_STATES + 1}"
    )
    worlds = context.run.database.sql(query).fetchall() if states else []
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


def sentences(words: Words, summary: Row, firms: int) -> list[str]:
    """The market's outcome in words."""
    baseline = summary["baseline_emission"]
    cut = 1 - summary["emission"] / baseline if baseline else 0.0
    texts = [
        f"Under a total cap of {words.emission(summary['total_cap'])}, a permit costs {words.rate(summary['price'])}. "
        f"The {counted(firms, 'firm') if firms > 1 else 'firm'} then emit{'s' * (firms == 1)} "
        f"{words.emission(summary['emission'])}, "
        f"{percent(cut)} less than with no policy, for an abatement cost of {words.money(summary['abatement_cost'])}"
        + (f", or {percent(summary['freight_share'])} of their freight bill." if summary["freight_share"] else ".")
    ]
    if summary["net_benefit"] is not None:
        texts.append(f"At the damage given, the net benefit is {words.money(summary['net_benefit'])}.")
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


def path_sentences(words: Words, rows: list[Row]) -> list[str]:
    banked, alone = ([row for row in rows if row["banking"] == banking] for banking in (True, False))
    first, last = banked[0], banked[-1]
    texts = [
        f"As the cap goes from {number(first['cap'])} to {words.emission(last['cap'])} over "
        f"{counted(len(banked), 'year')}, "
        f"a permit goes from {number(first['price'] * words.rate_scale, 4)} to {words.rate(last['price'])}, "
        f"with banking."
    ]
    if alone[0]["price"] is None:
        return [*texts, "Without banking, no known plans meet every year's cap."]
    costs = [sum(row["discounted_cost"] for row in each) for each in (banked, alone)]
    return [
        *texts,
        f"Without banking it goes from {number(alone[0]['price'] * words.rate_scale, 4)} to "
        f"{words.rate(alone[-1]['price'])}, "
        f"and the discounted abatement cost is {words.money(costs[1])} against {number(costs[0])}.",
    ]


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


def _winners(words: Words, firms: Question) -> list[Finding]:
    burdens = sorted(
        (row["abatement_cost"] + row["permit_cost"], name)
        for name, row in zip(firm_names(firms.rows), firms.rows, strict=True)
    )
    if burdens[-1][0] <= 1e-9 or len(burdens) < 2:
        return []
    gainers = sum(burden < -1e-9 for burden, _ in burdens)
    text = f"With free permits under the cap of {words.emission(sum(row['allocation'] for row in firms.rows))}, "
    name, gain = burdens[0][1], words.money(-burdens[0][0])
    several = f"{gainers} of the {len(burdens)} firms gain. {name} gains most: {gain}. "
    text += several if gainers > 1 else f"only {name} gains, by {gain}. " if gainers else "no firm gains. "
    return [Finding(f"{text}{burdens[-1][1]} pays most: {words.money(burdens[-1][0])}.", firms, 56)]


def firm_names(rows: list[Row]) -> list[str]:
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


def _firms(words: Words, firms: Question) -> list[Figure]:
    named = list(zip(firm_names(firms.rows), firms.rows, strict=True))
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
