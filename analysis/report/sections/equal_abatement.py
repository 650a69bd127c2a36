"""The swept instruments side by side, where each avoids the same emission."""

from analysis.queries.named import Question, Row
from analysis.report import charts
from analysis.report.charts import Point
from analysis.report.parts import Context, Figure, Finding, Section, some
from analysis.report.policies import UNUSED, can_appraise, policy_of
from analysis.report.words import NOISE, capital, counted, listed, number, percent
from analysis.run.columns import POLICY

MOST_NAMED, MOST_DOTS = 4, 100


def _levers(context: Context) -> list[str]:
    return [column for column in (*POLICY, "coverage") if column in context.swept]


def comparison(context: Context) -> Question | None:
    """None unless two instruments or more avoid something."""
    if len({*UNUSED, "coverage"} & set(_levers(context))) < 2 or not can_appraise(context, _levers(context)):
        return None
    firms = {"firms": ",".join(context.firms)} if context.firms else {}
    goal = {"cut": context.request["target"]} if float(context.request.get("target", 0)) else {}
    question = context.ask("equal_abatement", **goal, **firms)
    return question if len(question.rows) > 1 and question.rows[0]["goal"] else None


def section(context: Context) -> Section | None:
    if not (question := comparison(context)):
        return None
    levers, goal = _levers(context), "cut" in question.parameters
    firms = {name: text for name, text in question.parameters.items() if name == "firms"}
    found = Section("equal-abatement", "Instruments at equal abatement")
    amount = "the target" if goal else "the most that they all reach, apart from any that avoid nothing"
    found.introduction = (
        f"Instruments are compared where each avoids the same emission, from all sources. That amount is {amount}. "
        "Plans change in lumps, so a swept level seldom avoids just that. The figures for it are interpolated between "
        "the levels on either side, as if each applied to a share of the orders. Levels that were not swept may do "
        "better, so a small gap between two instruments proves nothing."
    )
    leading = _leading(question.rows)
    text = _ranking(context, leading)
    if others := len(question.rows) - len(leading):
        mixes = f"{others:,} mixes" if others > 1 else "a mix"
        text += f" The table also has {mixes} of them, at no lower cost than the first."
    found.findings = [Finding(each, question) for each in (text, *_remarks(context, leading))]
    found.figures = [
        _curves(context, context.ask("instrument_levels", **firms), leading, levers),
        *_tables(context, question, levers),
    ]
    return found


def _leading(rows: list[Row]) -> list[Row]:
    """The instruments by themselves, and a mix only if it ranks first. Crossed axes make too many mixes to name."""
    leading = [row for row in rows if row is rows[0] or " + " not in row["instrument"]]
    return leading if len(leading) > 1 else rows


def _named(texts: list[str]) -> str:
    if len(texts) > MOST_NAMED + 1:
        texts = [*texts[:MOST_NAMED], f"{len(texts) - MOST_NAMED} more in the table"]
    return listed(texts)


def _ranking(context: Context, rows: list[Row]) -> str:
    words, first = context.words, rows[0]
    baseline = max(row["baseline_total_emission"] or 0 for row in rows)
    amount = words.emission(first["goal"]) + (
        f", or {percent(first['goal'] / baseline)} of all emission," if baseline else ""
    )
    costs = [
        f"{words.money(row['equal_cost'])} with the {row['instrument']}"
        for row in rows
        if row["equal_cost"] is not None
    ]
    text = (
        f"To avoid {amount} costs society about {_named(costs)}."
        if costs
        else f"To avoid {amount} no instrument can be costed."
    )
    short = [f"the {row['instrument']}" for row in rows if not row["reaches"]]
    if len(short) == len(rows):
        return f"To avoid {amount} takes more than any swept level of any instrument."
    if short:
        text += f" At the swept levels, {_named(short)} {'fall' if len(short) > 1 else 'falls'} short."
    if unknown := [f"the {row['instrument']}" for row in rows if row["reaches"] and row["equal_cost"] is None]:
        text += f" The cost of {_named(unknown)} is not known."
    return text


def _remarks(context: Context, rows: list[Row]) -> list[str]:
    """Who pays at the two extremes, and the levels that could not be compared."""
    money, texts = context.words.money, []
    costed = sorted((row for row in rows if row["equal_cost"] is not None), key=lambda row: -row["equal_bill_rise"])
    for row in some(costed, 2):
        bill, revenue = row["equal_bill_rise"], row["equal_revenue"]
        state = f"the state {'takes in' if revenue > 0 else 'pays out'} {money(abs(revenue))}"
        texts.append(
            f"With the {row['instrument']}, the bill {'falls' if bill < 0 else 'rises'} by {money(abs(bill))}, and "
            f"{state if abs(revenue) > NOISE else 'the state gets nothing'}."
        )
    lacking = [
        f"{counted(row['unranked_levels'], 'level')} of the {row['instrument']}"
        for row in rows
        if row["unranked_levels"]
    ]
    if lacking:
        texts.append(f"There is no plan, or no known cost, for {_named(lacking)}.")
    return [" ".join(texts)] if texts else []


def _curves(context: Context, question: Question, ranked: list[Row], levers: list[str]) -> Figure:
    words, points = context.words, []
    drawn = [row["instrument"] for row in ranked][: len(charts.COLOURS)]
    for name in drawn:
        points.append(Point(0.0, 0.0, "No policy", capital(name)))
        efficient = [row for row in question.rows if row["instrument"] == name and row["is_efficient"]]
        for row in some(sorted(efficient, key=lambda row: row["abated"]), MOST_DOTS):
            outcome = f"{words.emission(row['abated'])} for {words.money(row['resource_cost'])}"
            tip = f"{policy_of(context, row, levers)}: {outcome}"
            points.append(Point(row["abated"], row["resource_cost"], capital(tip), capital(name)))
    titles = f"Emission avoided ({words.emission_unit})", words.title("resource_cost")
    spec = charts.lines(points, *titles, dashed_x=ranked[0]["goal"])
    note = (
        "Lower is cheaper. Each dot is a swept level, the lines are interpolated, and the dashes mark the amount "
        "compared. A level is left out if it avoids nothing, or if another of its instrument avoids as much for less."
    )
    if len(drawn) < (count := len({row["instrument"] for row in question.rows})):
        note += f" {len(drawn)} of {count} instruments and mixes; the tables have all."
    return Figure("instrument-curves", "What each instrument costs society", question, spec, note)


def _tables(context: Context, question: Question, levers: list[str]) -> list[Figure]:
    words, equal, swept = context.words, [], []
    for row in question.rows:
        name = {"Instrument": capital(row["instrument"])}
        equal.append(
            name
            | {
                "Resource cost": number(row["equal_cost"]) if row["reaches"] else "falls short",
                capital(words.avoided_unit): words.bare_rate(row["equal_cost_per_abated"]),
                "State's balance": number(row["equal_revenue"]),
                "Rise in the bill": number(row["equal_bill_rise"]),
            }
        )
        swept.append(
            {
                "Level": capital(policy_of(context, row, levers)),
                "Reaches it": "yes" if row["reaches"] else row["unranked"] or "no",
                f"Avoided ({words.emission_unit})": number(row["abated"]),
                "Resource cost": number(row["resource_cost"]),
                capital(words.avoided_unit): words.bare_rate(row["cost_per_abated"]),
                "State's balance": number(row["revenue"]),
                "Rise in the bill": number(row["bill_rise"]),
            }
        )
    money = f"Money is in {words.money_unit}."
    note = f"Each instrument's cheapest swept level that avoids enough, or else the one that avoids most. {money}"
    return [
        Figure(
            "equal-abatement",
            f"Avoiding {words.emission(question.rows[0]['goal'])}",
            question,
            note=f"Interpolated. {money}",
            table=equal,
        ),
        Figure("equal-abatement-levels", "The level that it takes", question, note=note, table=swept),
    ]
