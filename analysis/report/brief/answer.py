"""The answer to a brief's question."""

import math
from collections.abc import Mapping

from analysis.queries.named import Row
from analysis.report.brief.plain_words import DIGITS_OF_A_SETTING, a_few, between, good, share
from analysis.report.brief.reading import Reading
from analysis.report.permit_market import ClearedMarket
from analysis.report.words import NOISE, capital, counted, listed

LEAST_CHANGE = 0.01
"""Of an item's demand, to be worth a word."""
LEAST_KEPT = 0.4
"""The answer names a state of the world in which the policy avoids less than this share of its cut."""


def market_leads(reading: Reading) -> bool:
    """It does where the reader has set a cap, and a price is the only policy."""
    return reading.market is not None and len(reading.kinds) <= 1


def answer(reading: Reading) -> str:
    context, words = reading.context, reading.words
    if not context.has_plans:
        reasons = [row["reason"] for row in context.ask("statuses").rows if row["reason"]]
        return f"No plan was found. The commonest reason: {reasons[0]}." if reasons else "There are no results yet."
    if reading.market and market_leads(reading):
        return market_outcome(reading, reading.market)
    if reading.chosen:
        return " ".join(filter(None, [verdict(reading), _how(reading), _worst_case(reading)]))
    cell = context.reference
    text = (
        f"The cheapest plan that was found calls at {counted(cell['markets_visited'], 'market')}. "
        f"It costs {words.money(cell['paid_cost'])} and emits {words.emission(cell['total_emission'])}{words.period}."
    )
    return f"{text} What the policies avoid is not known." if context.levers else text


def verdict(reading: Reading) -> str:
    """Which policy was chosen and why, and what it does."""
    words, policy, count = reading.words, reading.chosen, len(reading.policies)
    studied = f"the {count:,} policies studied" if count > 1 else "the policies studied"
    if len(reading.known) < count or any(row["unranked"] for row in reading.known):
        studied = "the policies that can be ranked"
    if policy["abated"] <= NOISE * policy["baseline_total_emission"]:
        text = f"None of {studied} cuts total emission."
        return f"{text} {target_outcome(reading)}" if "target" in reading.request else text
    name, outcome = reading.name(policy), effect(reading, policy)
    if reading.evidence().is_unclear and not policy["is_cheapest"]:
        return (
            f"The study gives no clear answer. Of {studied}, {name} looks best, but the search cannot tell its effect "
            f"from none. In the plans that were found it {outcome}"
        )
    if "damage" in reading.request and policy["net_benefit"] is not None:
        damage = words.rate(reading.context.axes.price(reading.request["damage"], "damage"), DIGITS_OF_A_SETTING)
        if policy["net_benefit"] > NOISE:
            gain = f"the net benefit is {words.money(policy['net_benefit'])}{words.period}"
            text = f"Of {studied}, {name} does the most good. It {outcome} With the damage valued at {damage}, {gain}."
            return text + _ties(reading, "net_benefit", "as much good")
        return (
            f"None of {studied} gains more than it costs, with the damage valued at {damage}. "
            f"The cheapest cut comes from {name}. It {outcome}"
        )
    if "target" in reading.request:
        return target_outcome(reading) + ("" if policy["is_cheapest"] else f" The most comes from {name}. It {outcome}")
    if count == 1:
        return f"{capital(name)} {outcome}"
    return f"Of {studied}, {name} avoids the most. It {outcome}{_ties(reading, 'abated', 'as much')}"


def _ties(reading: Reading, outcome: str, as_much: str) -> str:
    """A further sentence, if other policies equal the chosen one."""
    ties = sum(math.isclose(row[outcome] or 0, reading.chosen[outcome]) for row in reading.known) - 1
    if not ties:
        return ""
    if ties == 1:
        return f" One other policy does just {as_much}."
    others = "All the other" if ties + 1 == len(reading.policies) else f"{ties:,} other"
    return f" {others} policies do just {as_much}."


def _worst_case(reading: Reading) -> str:
    """The answer is for one state of the world. It must not hide that another leaves little of it."""
    if not (effects := reading.evidence().effects):
        return ""
    column, worst, _ = effects[0]
    if worst["abated"] >= LEAST_KEPT * reading.chosen["abated"]:
        return ""
    return f"But with {reading.words.condition(column, worst[column])}, the policy {does(reading, worst)}."


def does(reading: Reading, outcome: Row) -> str:
    """Such as `adds 2 tonnes a year`."""
    if abs(outcome["abated"]) <= NOISE * outcome["baseline_total_emission"]:
        return "avoids nothing"
    words, verb = reading.words, "avoids" if outcome["abated"] > 0 else "adds"
    return f"{verb} {words.emission(abs(outcome['abated']))}{words.period}"


def target_outcome(reading: Reading) -> str:
    covered = "the emission that it covers" if reading.is_partly_covered else "emission"
    goal = f"cuts {covered} by {share(float(reading.request['target']))} or more"
    for policy in (row for row in reading.known if row["is_cheapest"]):
        return f"The cheapest policy that {goal} is {reading.name(policy)}. It {effect(reading, policy)}"
    ranked = " that can be ranked" if any(row["unranked"] for row in reading.policies) else " studied"
    return f"No policy{ranked} {goal}."


def avoided(reading: Reading, policy: Row) -> str:
    """Such as `avoids 2 tonnes a year, or 5% of all emission`, unless the search cannot tell that from nothing."""
    if reading.evidence(policy).is_unclear:
        return "makes no clear difference to all emission"
    return _avoided_by_its_plan(reading, policy)


def _avoided_by_its_plan(reading: Reading, policy: Row) -> str:
    words, amount = reading.words, abs(policy["abated"])
    verb = "adds" if policy["abated"] < 0 else "avoids"
    part = share(amount / policy["baseline_total_emission"])
    if reading.evidence(policy).is_rough:
        verb += " roughly"
    return f"{verb} {words.emission(amount)}{words.period}, or {part} of all emission"


def effect(reading: Reading, policy: Row) -> str:
    """From the verb on."""
    words, text = reading.words, _avoided_by_its_plan(reading, policy)
    if policy["resource_cost"] is None:
        return f"{text}. Its cost is not known."
    each = f", or {words.rate(policy['cost_per_abated'])} avoided" if policy["cost_per_abated"] is not None else ""
    return f"{text}. That costs society {words.money(policy['resource_cost'])}{words.period}{each}."


def _how(reading: Reading) -> str:
    """What the buyers do differently."""
    if reading.is_sampled or reading.chosen["abated"] <= NOISE * reading.chosen["baseline_total_emission"]:
        return ""
    before, after = (reading.evidence().counts(plan) for plan in ("baseline_plan_id", "plan_id"))
    changes = {item: after["units"].get(item, 0) / units - 1 for item, units in before["units"].items()}
    bought = [
        f"{share(abs(change))} {'more' if change > 0 else 'less'} {good(item)}"
        for item, change in sorted(changes.items(), key=lambda pair: pair[1])
        if abs(change) >= LEAST_CHANGE
    ]
    if bought:
        is_less = sum(after["units"].values()) < (1 - LEAST_CHANGE) * sum(before["units"].values())
        instead = " The emission of whatever is used instead is not counted." if is_less else ""
        return f"{capital(reading.who)} then {reading.verb('take')} {a_few(bought, 'other changes')}.{instead}"
    for fleet, noun, energies in (("trucks", "trips", reading.words.trucks), ("cars", "legs", reading.words.cars)):
        (was, of), (now, total) = (_electric(plan[fleet], energies) for plan in (before, after))
        if now * of > was * total:
            return f"Electric {fleet} make {now:,} of {total:,} {noun}, against {was:,} of {of:,} with no policy."
    return ""


def _electric(trips: dict[str, float], energies: Mapping[str, str]) -> tuple[int, int]:
    """The trips of electric vehicles, and of all."""
    return int(sum(count for name, count in trips.items() if energies.get(name) == "power")), int(sum(trips.values()))


def market_outcome(reading: Reading, market: ClearedMarket) -> str:
    words, summary = reading.words, market.summary.rows[0]
    firms = "depots" if market.by_depot else "buyers"
    coverage = market.summary.held.get("coverage")
    capped = "emission" if coverage is None else words.emission_of(coverage)
    if market.years:
        first, *_, last = years = [row for row in market.years.rows if row["banking"]]
        caps = between(*(words.emission(row["cap"], DIGITS_OF_A_SETTING) for row in (first, last)))
        opening, closing = words.rate(first["price"]), words.rate(last["price"])
        prices = f"{opening} in the first year, and {closing} in the last"
        if opening == closing:
            prices = f"{opening} in both the first year and the last"
        return (
            f"Suppose that the {firms} trade permits for their {capped}, under a cap that goes from {caps} over "
            f"{len(years)} years. If they may save permits for later, one costs {prices}."
        )
    cap = words.emission(summary["total_cap"], DIGITS_OF_A_SETTING) + words.period
    if not summary["price"]:
        return f"A cap of {cap} on the {firms}' {capped} is more than they emit anyway, so a permit costs nothing."
    price = words.rate(summary["price"])
    if summary["price_below"] is not None:
        price = between(words.rate(summary["price_below"]), price)
    results = [f"that emission falls by {share(1 - summary['emission'] / summary['baseline_emission'])}"]
    if summary["abatement_cost"] is not None:
        results.append(f"the cut costs society {words.money(summary['abatement_cost'])}{words.period}")
    text = f"If the {firms} trade permits under a cap of {cap} on their {capped}, a permit costs {price}."
    return f"{text} Then {listed(results)}."
