"""What a brief may say beside its answer. Each finding weighs the share of the emission, or of the bill, at stake."""

import math
from collections.abc import Iterator
from operator import itemgetter
from typing import NamedTuple

from analysis.queries.named import Row
from analysis.report.brief.answer import avoided, does, market_leads, market_outcome, target_outcome, verdict
from analysis.report.brief.evidence import Effect
from analysis.report.brief.plain_words import a_few, between, share
from analysis.report.brief.reading import Reading
from analysis.report.permit_market import first_prices
from analysis.report.policies import avoids_most, kind_of
from analysis.report.sections.depots import overbuying
from analysis.report.sections.equal_abatement import comparison
from analysis.report.words import NOISE, article, capital, counted, listed
from analysis.run.columns import CARBON_POLICY, INSTRUMENTS

LEAST_WEIGHT = 0.005
LEAST_LEAKAGE = 0.1
"""As a share of the cut in covered emission."""
WINDFALL = 1.1
"""Consumers pay a windfall if they pay over this multiple of the rise in the bill."""


class Claim(NamedTuple):
    weight: float
    text: str
    sureness: str = ""


def findings(reading: Reading) -> list[Claim]:
    """The weightiest first."""
    if not reading.context.has_plans:
        return []
    writers = (*_ON_POLICIES, *_ON_ANY_STUDY) if reading.chosen else (_axes, *_ON_ANY_STUDY)
    claims = [claim for write in writers for claim in write(reading) if claim.weight >= LEAST_WEIGHT]
    return sorted(claims, key=lambda claim: -claim.weight)


def _weight(policy: Row, amount: float | None = None) -> float:
    return float(abs(policy["abated"] if amount is None else amount) / policy["baseline_total_emission"])


def _how_sure(reading: Reading, policy: Row) -> str:
    """For a finding on one policy. What the answer itself depends on is said at the end of the brief."""
    evidence, words = reading.evidence(policy), reading.words
    usual = [effect.column for effect in reading.evidence().effects[:1]]
    if evidence.effects and evidence.effects[0].column not in usual:
        return f"It depends on {dependence(reading, evidence.effects[0])}"
    if not evidence.avoided:
        return "How exact this is was not measured."
    if not evidence.is_rough:
        return "The search leaves little doubt about this."
    low, high = (words.emission(end) for end in evidence.avoided)
    return f"This is rough: plans of nearly the same cost avoid {between(low, high)}."


def dependence(reading: Reading, effect: Effect) -> str:
    """What follows "depends on"."""
    words, (column, *ends) = reading.words, effect
    least, most = (f"{does(reading, row)} with {words.condition(column, row[column])}" for row in ends)
    return f"the {words.name(column)}. The policy {least}, and {most}."


def _verdict(reading: Reading) -> Iterator[Claim]:
    """What the answer has left unsaid."""
    if market_leads(reading):
        yield Claim(_weight(reading.chosen), verdict(reading), _how_sure(reading, reading.chosen))
    if "target" in reading.request and "damage" in reading.request:
        cheapest = [_how_sure(reading, row) for row in reading.known if row["is_cheapest"]]
        yield Claim(max(float(reading.request["target"]), LEAST_WEIGHT), target_outcome(reading), *cheapest)


def _who_pays(reading: Reading) -> Iterator[Claim]:
    words, policy = reading.words, reading.chosen
    rise, revenue = policy["price_rise"] or 0, policy["revenue"] or 0
    name = reading.name(policy) if market_leads(reading) else "the policy in the answer"
    text = f"Under {name}, {reading.whose} bill {'rises' if rise > 0 else 'falls'} by {share(abs(rise))}"
    if abs(revenue) > NOISE:
        text += f", and the state {'takes in' if revenue > 0 else 'pays out'} {words.money(abs(revenue))}{words.period}"
    loss = policy["consumer_loss"] or 0
    if loss <= NOISE:
        yield Claim(abs(rise), f"{text}.", "How much of that is passed on to customers is not known.")
        return
    text += f". The dearer goods cost consumers {words.money(loss)}{words.period}."
    (outcome,) = [policy] if reading.is_sampled else reading.evidence().outcomes([])
    bill = outcome.get("no_policy_cost") or math.inf
    deadweight_loss = outcome.get("deadweight_loss")
    if deadweight_loss is not None and loss - deadweight_loss > WINDFALL * max(rise * bill, 0):
        text += f" They pay more than the bill rises, so {reading.who} {reading.verb('keep')} the difference."
    sureness = "This rests on how much of the price is passed on. The study does not judge whether it is fair."
    yield Claim(max(abs(rise), loss / bill), text, sureness)


def _other_levels(reading: Reading) -> Iterator[Claim]:
    """What a stricter policy of the same kind adds, or else how much a milder one gets."""
    words, chosen = reading.words, reading.chosen
    costed = [row for row in reading.kin if row["cost_per_abated"] is not None]
    if chosen not in costed:
        return
    strictest = avoids_most(costed)
    more = strictest["abated"] - chosen["abated"]
    is_more = more > max(reading.evidence().leeway, LEAST_WEIGHT * chosen["baseline_total_emission"])
    if is_more and not reading.evidence(strictest).is_unclear:
        each = words.rate((strictest["resource_cost"] - chosen["resource_cost"]) / more)
        text = f"{capital(reading.name(strictest))} {avoided(reading, strictest)}."
        first = f"the first {words.emission(chosen['abated'])}"
        if market_leads(reading):
            first = f"what {reading.name(chosen)} avoids"
        text += f" Beyond {first}, the further cut costs {each}."
        yield Claim(_weight(chosen, more), text, _how_sure(reading, strictest))
        return
    halves = [
        row for row in costed if chosen["abated"] / 2 <= row["abated"] < chosen["abated"] - reading.evidence().leeway
    ]
    milder = min(halves, key=lambda row: (round(row["cost_per_abated"], 7), abs(row["revenue"])), default=None)
    if milder and not reading.evidence(milder).is_unclear:
        cost = words.rate(milder["cost_per_abated"])
        text = f"A milder policy gets much of the cut: {reading.name(milder)} {avoided(reading, milder)}, at {cost}."
        yield Claim(_weight(milder), text, _how_sure(reading, milder))


def _idle_prices(reading: Reading) -> Iterator[Claim]:
    """The prices that change next to nothing weigh as much as the cut that they miss."""
    if set(kind_of(reading.context, reading.chosen)) & set(reading.context.levers) != {"penalty"}:
        return
    rows = sorted(reading.kin, key=lambda row: row["penalty"])
    idle = rows[: next((at for at, row in enumerate(rows) if _weight(row) >= LEAST_WEIGHT), 0)]
    if idle and reading.evidence(idle[-1]).leeway < LEAST_WEIGHT * idle[-1]["baseline_total_emission"]:
        price = reading.words.setting("penalty", idle[-1]["penalty"])
        text = f"Low prices do next to nothing: up to {price}, they cut emission by less than {share(LEAST_WEIGHT)}."
        sureness = "Trucks and routes change in lumps, so the price at which they do depends on the assumed costs."
        yield Claim(_weight(reading.chosen), text, sureness)


def _leakage(reading: Reading) -> Iterator[Claim]:
    for kind in reading.kinds:
        policy = max(kind, key=lambda row: row["cut"] or 0)
        if not (policy["cut"] or 0) > 0 or not set(kind_of(reading.context, policy)) & set(CARBON_POLICY):
            continue
        leaked = 1 - policy["abated"] / (policy["cut"] * policy["baseline_emission"])
        rest = "but emission that it does not cover rises by more"
        if leaked < 1:
            rest = f"but {share(leaked)} of that cut only moves to sources that it does not cover"
        if leaked >= LEAST_LEAKAGE or _weight(policy) < policy["cut"] * LEAST_LEAKAGE:
            covered = (
                reading.words.emission_of(policy["coverage"]) if "coverage" in policy else "emission that it covers"
            )
            text = f"{capital(reading.name(policy))} cuts the {covered} by {share(policy['cut'])}"
            text += f", {rest}." if leaked >= LEAST_LEAKAGE else "."
            yield Claim(policy["cut"], f"{text} Overall it {avoided(reading, policy)}.", _how_sure(reading, policy))


def _other_kinds(reading: Reading) -> Iterator[Claim]:
    """The most that tolls, subsidies and bans avoid, each by itself."""
    words, chosen, parts, unclear, amounts = reading.words, reading.chosen, [], [], []
    for policy in (avoids_most(kind) for kind in reading.kinds if kind is not reading.kin):
        kind = kind_of(reading.context, policy)
        if len(kind) == 1 and kind[0] in (*INSTRUMENTS, "penalty", "max_emission"):
            noun = article(words.name(kind[0]))
            amounts.append(policy["abated"])
            if reading.evidence(policy).is_unclear:
                unclear.append(noun)
            else:
                parts.append(f"{noun} {does(reading, policy)}")
    if unclear:
        parts.append(f"{listed(unclear)} {'make' if len(unclear) > 1 else 'makes'} no clear difference")
    if parts:
        text = f"Other kinds of policy, each at its most effective level: {'; '.join(parts)}."
        gap = max(abs(chosen["abated"] - amount) for amount in amounts)
        yield Claim(_weight(chosen, gap), text, "Only the levels that were studied are compared.")


def _equal_abatement(reading: Reading) -> Iterator[Claim]:
    question = None if reading.is_sampled else comparison(reading.context)
    rows = (
        [row for row in question.rows if row["equal_cost"] is not None and "+" not in row["instrument"]]
        if question
        else []
    )
    if len(rows) > 1 and rows[0]["goal"] > reading.evidence().leeway:
        words, goal = reading.words, rows[0]["goal"]
        costs = [f"{words.money(row['equal_cost'])} with {article(row['instrument'])}" for row in rows]
        text = f"To avoid the same {words.emission(goal)}{words.period} costs society {listed(costs)}."
        sureness = "These are estimated between the levels that were studied, so a small gap proves nothing."
        yield Claim(_weight(reading.chosen, goal), text, sureness)


def _who_pays_by_cap(reading: Reading) -> Iterator[Claim]:
    words, chosen, levers = reading.words, reading.chosen, reading.context.levers
    alike = [row for row in reading.kin if all(row[c] == chosen[c] for c in levers if c != "cap")]
    rows = sorted((row for row in alike if "cap" in levers and row["price_rise"] is not None), key=itemgetter("cap"))
    if len(rows) > 1:
        tight, loose = (
            f"{'takes in' if row['revenue'] >= 0 else 'pays out'} {words.money(abs(row['revenue']))}{words.period} "
            f"under a cap of {words.setting('cap', row['cap'])}"
            for row in (rows[0], rows[-1])
        )
        role = "only decides who pays" if words.flat else "decides who pays"
        text = f"The cap {role}. With all else as in the answer, the state {tight}, and {loose}."
        sureness = "The state is taken to pay for all that is saved below the cap."
        yield Claim(abs(rows[0]["price_rise"] - rows[-1]["price_rise"]), text, sureness)


def _over_the_cap(reading: Reading) -> Iterator[Claim]:
    words, chosen, levers = reading.words, reading.chosen, reading.context.levers
    if "cap" not in levers or words.flat or reading.is_plural or reading.is_sampled:
        return
    rows = [row for row in reading.kin if row["emission"] is not None]
    over = [row for row in rows if row["emission"] > row["cap"] * (1 + NOISE)]
    if not over:
        return
    text = (
        f"A cap is no limit. Under {len(over):,} of {len(rows):,} policies the buyer emits more than the cap, and "
        "complies by paying the penalty."
    )
    if kept := [row for row in rows if row not in over]:
        tightest = min(kept, key=lambda row: (row["cap"], row.get("penalty", 0)))
        text += f" The tightest cap that it keeps to is {words.setting('cap', tightest['cap'])}"
        text += (
            f", which takes a penalty of {words.setting('penalty', tightest['penalty'])}."
            if "penalty" in levers
            else "."
        )
    excess = max(row["emission"] - row["cap"] for row in over)
    yield Claim(min(_weight(chosen, excess), 1), text, "Only the caps and penalties that were studied are counted.")


def _market(reading: Reading) -> Iterator[Claim]:
    if not (market := reading.market):
        return
    words, summary = reading.words, market.summary.rows[0]
    if not market_leads(reading):
        least_cap = min(row["cap"] for row in market.years.rows) if market.years else summary["total_cap"]
        cut = 1 - least_cap / summary["baseline_emission"] if summary["baseline_emission"] else 0
        yield Claim(cut, market_outcome(reading, market), market_sureness(reading))
    elif (summary["saving"] or 0) > NOISE and not market.years:
        part = summary["saving"] / (summary["saving"] + summary["abatement_cost"])
        text = (
            f"Trade makes the cut cheaper. Asking every buyer for an equal share would cost "
            f"{words.money(summary['saving'])}{words.period} more, so trade saves {share(part)} of that cost."
        )
        yield Claim(part, text, "Plans change in lumps, so the saving differs much from cap to cap.")


def market_sureness(reading: Reading) -> str:
    assert reading.market
    market, words = reading.market, reading.words
    prices = first_prices(reading.context.axes, market, reading.evidence().states)
    if prices and words.rate(min(prices)) != words.rate(max(prices)):
        span = between(words.rate(min(prices)), words.rate(max(prices)))
        price = "first price" if market.years else "price"
        return f"The {price} is {span} across the situations studied. Part of that spread may come from the search."
    if market.summary.rows[0]["swept_only"]:
        return "Only the prices that were studied are known, and none between them."
    if not market.summary.rows[0]["searched"]:
        return "The search did not settle every price, so the true one may differ."
    return "The price assumes that permits are traded freely, and that the cheapest plans are chosen."


def _overbought(reading: Reading) -> Iterator[Claim]:
    question = overbuying(reading.context)
    if question and question.rows[0]["total_load"]:
        part = sum(row["excess_load"] for row in question.rows) / question.rows[0]["total_load"]
        text = (
            f"The buyers count on the same stock: {share(part)} of what they plan to buy is not there. "
            "So their plans cannot all be carried out."
        )
        yield Claim(part, text, "This follows from their plans and the stock.")


def _solvers(reading: Reading) -> Iterator[Claim]:
    context = reading.context
    rows = context.ask("solver_summary").rows if any(c.startswith("solver") for c in context.swept) else []
    if len(rows) > 1 and rows[0]["runs"]:
        wins = [f"{row['solver']} in {row['wins']:,}" for row in rows]
        text = f"Of {counted(rows[0]['runs'], 'trial')}, each method of search was the best or tied: {a_few(wins)}."
        yield Claim(LEAST_WEIGHT if reading.chosen else 1, text, "The full report tests these differences.")


def _axes(reading: Reading) -> Iterator[Claim]:
    """In a study with no policy to appraise: what moves the emission and the cost."""
    words = reading.words
    for column in reading.evidence().varied:
        rows, texts, weights = reading.evidence().along(column), [], []
        for outcome, noun, amount in (
            ("total_emission", "emission", words.emission),
            ("paid_cost", "cost", words.money),
        ):
            low, high = (end(rows, key=lambda row: row[outcome]) for end in (min, max)) if rows else ({}, {})
            if rows and high[outcome] - low[outcome] > LEAST_WEIGHT * abs(high[outcome]) > 0:
                least, most = (
                    f"{amount(row[outcome])} with {words.condition(column, row[column])}" for row in (low, high)
                )
                texts.append(f"The {noun} runs from {least} to {most}.")
                weights.append(1 - low[outcome] / high[outcome])
        if texts:
            yield Claim(
                max(weights),
                " ".join(texts),
                "Each figure is of one plan. Others that cost as much may emit more or less.",
            )


_ON_POLICIES = (
    _verdict,
    _who_pays,
    _other_levels,
    _idle_prices,
    _leakage,
    _other_kinds,
    _equal_abatement,
    _who_pays_by_cap,
    _over_the_cap,
)
_ON_ANY_STUDY = (_market, _overbought, _solvers)
