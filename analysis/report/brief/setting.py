"""The setting: who buys what, where and with which trucks, and what is observed or assumed."""

import json
import math

from analysis.report.brief.plain_words import DIGITS_OF_A_SETTING, a_few, between, good, kind_of_vehicle, rounded, short
from analysis.report.brief.reading import Reading
from analysis.report.policies import UNUSED
from analysis.report.words import article, capital, counted, listed
from analysis.run.columns import POLICY

LONGEST_SOURCES = 820
"""Characters. The annex has the sentences that do not fit."""
WAYS = {
    "rounds": "fetch the goods in rounds",
    "direct": "bring the goods straight from each market",
    "along": "collect the goods on one tour",
}


def setting(reading: Reading) -> list[str]:
    """Two paragraphs."""
    if not reading.context.has_plans:
        return []
    first = [_order(reading), _trucks(reading), _without_policy(reading), _fixed_policy(reading), _held(reading)]
    return [" ".join(filter(None, first)), _sources(reading)]


def _order(reading: Reading) -> str:
    words, buyers = reading.words, reading.buyers
    depots = [name.removesuffix(" (depot)") for buyer in buyers for name in buyer.depots]
    is_named = buyers[0].source and not any(name.isdigit() or name.lower() == "depot" for name in depots)
    where = a_few([short(name) for name in dict.fromkeys(depots)], "other places") if is_named else ""
    who = f"Together, {len(buyers):,} buyers" if reading.is_plural else "One buyer"
    if len(depots) > len(buyers):
        who += f" with {len(depots):,} depots"
    if where:
        who += f", at {where},"
    markets = between(*(counted(end(buyer.markets for buyer in buyers), "market") for end in (min, max)))
    each = " each" if reading.is_plural else ""
    text = f"{who} {reading.verb('buy')} {_goods(reading)}, with {markets}{each} to choose from."
    if words.orders:
        return f"{text} That order is placed {rounded(words.orders, DIGITS_OF_A_SETTING)} times a year."
    return f"{text} All figures are for one such order."


def _goods(reading: Reading) -> str:
    words, weights = reading.words, {item: load for buyer in reading.buyers for item, load in buyer.weights.items()}
    units = reading.units
    if not reading.buyers[0].source:
        total = words.load(sum(amount * weights[item] for item, amount in units.items()))
        return (
            f"{total or rounded(sum(units.values()), DIGITS_OF_A_SETTING) + ' units'} of {counted(len(units), 'good')}"
        )
    texts = [
        f"{words.load(amount * weights[item]) or rounded(amount, DIGITS_OF_A_SETTING) + ' units'} of {good(item)}"
        for item, amount in sorted(units.items(), key=lambda pair: -pair[1] * weights[pair[0]])
    ]
    return a_few(texts, "other goods") or "nothing"


def _trucks(reading: Reading) -> str:
    words, trucks = reading.words, reading.buyers[0].trucks
    if not trucks or not (reading.context.reference["transport_cost"] or reading.context.reference["total_emission"]):
        return ""
    energies = dict.fromkeys(words.trucks.values())
    kinds = [kind_of_vehicle(each, [name for name in words.trucks if words.trucks[name] == each]) for each in energies]
    noun = "trucks" if kinds == ["fuel-burning"] else f"{listed(kinds)} trucks"
    capacities = [truck.get("capacity") or 0 for truck in trucks]
    loads = [words.load(end(capacities)) or "" for end in (min, max)] if all(capacities) else [""]
    size = f" that carry {between(*loads)}" if all(loads) else ""
    return f"{capital(noun)}{size} {WAYS[reading.context.reference['shipped']]}."


def _without_policy(reading: Reading) -> str:
    if not reading.chosen:
        return ""
    words, emission = reading.words, reading.chosen["baseline_total_emission"]
    query = "SELECT DISTINCT settings['coverage'], settings['instance.goods_emission'] FROM stored_setups"
    counts_goods = any("goods" in (c or "") or json.loads(own or "null") for c, own in reading.context.run.rows(query))
    goods, cell = "", reading.context.reference
    if counts_goods:
        goods = ", counting what it takes to produce the goods"
    elif math.isclose(cell["emission"], cell["total_emission"]):
        goods = ", counting only the transport"
    gas = f" of {words.gas}" if words.gas else ""
    return f"With no policy this emits {words.emission(emission)}{gas}{words.period}{goods}."


def _fixed_policy(reading: Reading) -> str:
    """The parts of the policy that no lever moves."""
    context, cell = reading.context, reading.context.reference
    idle = UNUSED | {"cap": 0, "credit_given": None}
    fixed = [column for column in POLICY if column not in context.levers and cell[column] != idle[column]]
    parts = [
        f"a ban on {reading.words.bare(column, cell[column])}"
        if column == "ban"
        else f"{article(reading.words.name(column))} of {reading.words.setting(column, cell[column])}"
        for column in fixed
        if column != "credit_given"
    ]
    text = f"Throughout, there is {listed(parts)}." if parts else ""
    if "cap" in (*context.levers, *fixed) and not reading.words.flat:
        credit = reading.words.rate(cell["credit"], DIGITS_OF_A_SETTING) if cell["credit"] else "nothing"
        below = credit if "credit_given" not in context.levers else "a credit"
        text += f" Emission above the cap pays the penalty, and staying below it earns {below}."
    return text.strip()


def _held(reading: Reading) -> str:
    if reading.is_sampled and reading.chosen:
        return f"The figures are the middle values of {counted(reading.chosen['draws'], 'situation')} that were drawn."
    context = reading.context
    columns = [column for column in reading.evidence().states if context.stands_alone(column)]
    held = [reading.words.condition(column, reading.held[column]) for column in columns if column in reading.held]
    return f"The figures assume {a_few(held, 'other settings')}." if held else ""


def _sources(reading: Reading) -> str:
    """The study's own sentences, or else what the run can tell."""
    kept: list[str] = []
    for text in reading.context.run.report_setting("sources") or _known_sources(reading):
        if len(text) + sum(map(len, kept)) > LONGEST_SOURCES:
            return " ".join([*kept, "The full report lists further sources and assumptions."])
        kept.append(text if text.endswith(".") else f"{text}.")
    return " ".join(kept)


def _known_sources(reading: Reading) -> list[str]:
    context = reading.context
    files = list(dict.fromkeys(short(buyer.source.partition("-")[2]) for buyer in reading.buyers if buyer.source))
    if not files:
        texts = ["The markets, prices, stock and demand are invented."]
    elif context.reference["availability_low"] is None:
        texts = [f"The markets, prices and stock are from {a_few(files, 'other files')}."]
    else:
        stock = reading.words.stock(context.reference["availability_low"], context.reference["availability_high"])
        texts = [
            f"The markets are from {a_few(files, 'other files')}.",
            f"Their stock is assumed, at {stock} of each good.",
        ]
    if context.run.rows("FROM stored_cases WHERE measured = 'straight' AND input IS NOT NULL LIMIT 1"):
        texts.append("Distances are taken from straight lines, and not from roads.")
    if context.fleet_settings.get("assumed"):
        texts.append("Some of the vehicles' costs and emissions are assumed, and the full report marks them.")
    return texts
