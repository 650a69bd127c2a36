"""How sure a brief's answer is. What the world may change is kept apart from what the search leaves open."""

from analysis.report.brief.answer import market_leads
from analysis.report.brief.findings import dependence, market_sureness
from analysis.report.brief.plain_words import a_few, between
from analysis.report.brief.reading import Reading
from analysis.report.words import NOISE, capital

UNSURE_BASELINE = 0.05
"""Plans that cost as much as the baseline differ in emission by more than this share of its own."""


def sureness(reading: Reading) -> list[str]:
    """Up to two paragraphs."""
    if not reading.context.has_plans:
        return []
    world = market_sureness(reading) if market_leads(reading) else _of_the_world(reading) if reading.chosen else ""
    search = [_of_the_search(reading), _of_the_baseline(reading), _close_second(reading), _gaps(reading)]
    return list(filter(None, [world, " ".join(filter(None, search))]))


def _of_the_world(reading: Reading) -> str:
    words, policy, evidence = reading.words, reading.chosen, reading.evidence()
    if reading.is_sampled:
        span = between(words.emission(policy["abated_p10"]), words.emission(policy["abated_p90"]))
        return (
            f"In four of five situations that were drawn, that policy avoids {span}{words.period}. "
            "Part of that spread may come from the search."
        )
    effects, texts = evidence.effects, []
    if effects:
        texts.append(f"The answer depends{' most' if effects[1:] else ''} on {dependence(reading, effects[0])}")
        if not evidence.avoided:
            texts.append("Part of that may come from the search.")
    if others := [f"the {words.name(effect.column)}" for effect in effects[1:]]:
        texts.append(f"It also depends on {a_few(others)}.")
    moving = {effect.column for effect in effects}
    if idle := [f"the {words.name(column)}" for column in evidence.varied if column not in moving]:
        texts.append(f"{capital(a_few(idle))} {'make' if len(idle) > 1 else 'makes'} no clear difference to it.")
    return " ".join(texts)


def _of_the_search(reading: Reading) -> str:
    context, words = reading.context, reading.words
    if all(row["status"] != "feasible" for row in context.ask("statuses").rows):
        return "The plans are proven to be the cheapest."
    text = "The plans are the cheapest that a computer search found, which is no proof that none is cheaper."
    evidence = reading.evidence()
    if not reading.chosen or not evidence.avoided or market_leads(reading):
        return text
    if not evidence.is_rough:
        return f"{text} Other plans of nearly the same cost would give much the same answer."
    span = between(*(words.emission(end) for end in evidence.avoided))
    verdict = "it is not clear that the policy avoids anything" if evidence.is_unclear else "read the cut as rough"
    return f"{text} Other plans of nearly the same cost would avoid {span}{words.period}, so {verdict}."


def _of_the_baseline(reading: Reading) -> str:
    words = reading.words
    for policy in filter(None, [reading.chosen, *reading.shown]):
        noise = reading.evidence(policy).noise
        if noise and noise["baseline_high"] - noise["baseline_low"] > UNSURE_BASELINE * noise["baseline"] > 0:
            emission = words.emission_of(policy["coverage"]) if "coverage" in policy else "emission"
            span = between(words.emission(noise["baseline_low"]), words.emission(noise["baseline_high"]))
            return (
                f"Even with no policy the {emission} is unsure: plans of nearly the same cost emit "
                f"{span}{words.period}. So every cut in it is unsure too."
            )
    return ""


def _close_second(reading: Reading) -> str:
    """Where another policy's net benefit is within the search's noise of the best, and it leads to another plan."""
    chosen, evidence = reading.chosen, reading.evidence()
    if not (chosen and evidence.noise and not evidence.is_unclear and (chosen["net_benefit"] or 0) > NOISE):
        return ""
    damage = reading.context.axes.price(reading.request["damage"], "damage")
    margin = evidence.noise["cost_noise"] + damage * evidence.leeway
    close = [
        row
        for row in reading.known
        if row["net_benefit"] is not None and NOISE < chosen["net_benefit"] - row["net_benefit"] <= margin
    ]
    if not close:
        return ""
    second = max(close, key=lambda row: row["net_benefit"])
    return f"The search cannot tell whether {reading.name(second)} would do as much good."


def _gaps(reading: Reading) -> str:
    rows = reading.context.ask("statuses").rows
    missing, total = (
        sum(row["cells"] for row in rows if row["status"] not in ("optimal", "feasible")),
        sum(row["cells"] for row in rows),
    )
    return (
        f"For {missing:,} of the {total:,} combinations studied there is no plan, and no figure includes them."
        if missing
        else ""
    )
