"""A permit market's outcome in sentences, for the report and the command."""

from analysis.queries.named import Row
from analysis.report.words import NOISE, Words, counted, number, percent

PLANNED_TOGETHER = (
    "The firms are depots that are planned together, on one stock, and each has its part of the joint plan. What one "
    "would do alone was not searched, so its own abatement curve, the cost without trade and the saving from trade "
    "are not known."
)


def sentences(words: Words, summary: Row, firms: int) -> list[str]:
    """The market's outcome in words."""
    baseline = summary["baseline_emission"]
    cut = 1 - summary["emission"] / baseline if baseline else 0.0
    who = "The firm then emits" if firms == 1 else f"The {firms:,} firms then emit"
    texts = [
        f"Under a total cap of {words.emission(summary['total_cap'])}, a permit costs {words.rate(summary['price'])}. "
        f"{who} {words.emission(summary['emission'])}, "
        f"{percent(abs(cut))} {'more' if cut < -NOISE else 'less'} than with {summary['measured_from']}"
        f"{_cost(words, summary)}."
    ]
    if summary["price_below"] is not None:
        texts[0] += f" {_coarseness(words, summary)}"
    if summary["net_benefit"] is not None:
        texts.append(f"At the damage given, the net benefit is {words.money(summary['net_benefit'])}.")
    if summary["extra_permits"] > NOISE * summary["emission"]:
        texts.append(
            f"The ceiling holds the price down, so {number(summary['extra_permits'])} permits are sold beyond the cap."
        )
    elif summary["unused_permits"]:
        why = "plans change in lumps" if summary["price"] else "the cap is above what the firms would emit anyway"
        if summary["clearing_price"] is not None and summary["price"] > summary["clearing_price"]:
            why = "the floor holds the price up"
        elif summary["swept_only"] and summary["price"]:
            why = "no swept price fits the cap more closely"
        texts.append(f"Permits for {words.emission(summary['unused_permits'])} are left over, because {why}.")
    if summary["planned_together"]:
        texts.append(PLANNED_TOGETHER)
        if not (summary["searched"] or summary["swept_only"]):
            texts.append("The joint frontier is not fully traced, so the true price may differ.")
    if summary["swept_only"] or summary["planned_together"]:
        return texts
    if not summary["searched"]:
        texts.append("Not every firm's frontier is fully traced, so the true price and saving may differ.")
    if summary["saving"] is None:
        texts.append("No equal percentage cut for every firm reaches that total: some firm has no known plan so clean.")
    elif cut and summary["saving"] < -NOISE and summary["measured_from"] != "no policy":
        texts.append(
            f"Trading costs society {words.money(-summary['saving'])} more than an equal cut at every firm, "
            "because the firms also weigh tolls and subsidies."
        )
    elif cut:
        texts.append(
            f"Trading saves {words.money(summary['saving'])} against reaching the same total by an equal cut "
            f"(at least {percent(summary['equal_cut'])} at every firm, which lumpy plans overshoot)."
        )
    return texts


def _cost(words: Words, summary: Row) -> str:
    if summary["abatement_cost"] is None:
        return ""
    cost = words.money(summary["abatement_cost"])
    if summary["swept_only"]:
        return f", for a resource cost of {cost}"
    share = f", or {percent(summary['freight_share'])} of their freight bill" if summary["freight_share"] else ""
    return f", for an abatement cost of {cost}{share}"


def _coarseness(words: Words, summary: Row) -> str:
    below = words.bare_rate(summary["price_below"], 4)
    text = (
        f"The price moves the demand, so only swept prices are known. At the one before, {below}, "
        f"the emission is {words.emission(summary['emission_below'])}"
    )
    if summary["price"] != summary["clearing_price"]:  # A floor or a ceiling sets it.
        return f"{text}."
    return f"{text}, so the true price lies between {below} and {words.rate(summary['price'])}."


def _coarseness_of_path(words: Words, banked: list[Row]) -> str:
    text = "The price moves the demand, so each year takes a swept price"
    gaps = [row["price"] - row["price_below"] for row in banked if row["price_below"] is not None]
    if gaps:
        text += f", and those lie up to {words.rate(max(gaps))} apart"
    return f"{text}. With banking, a price cannot rise to the next one if that is more than the interest allows."


def path_sentences(words: Words, rows: list[Row]) -> list[str]:
    banked, alone = ([row for row in rows if row["banking"] == banking] for banking in (True, False))
    first, last = banked[0], banked[-1]
    texts = [
        f"As the cap goes from {number(first['cap'])} to {words.emission(last['cap'])} over "
        f"{counted(len(banked), 'year')}, "
        f"a permit goes from {words.bare_rate(first['price'], 4)} to {words.rate(last['price'])}, "
        f"with banking."
    ]
    if alone[0]["price"] is None:
        texts.append("Without banking, no known plans meet every year's cap.")
    else:
        text = (
            f"Without banking it goes from {words.bare_rate(alone[0]['price'], 4)} to {words.rate(alone[-1]['price'])}"
        )
        if all(row["discounted_cost"] is not None for row in rows):
            costs = [sum(row["discounted_cost"] for row in each) for each in (banked, alone)]
            text += f", and the discounted abatement cost is {words.money(costs[1])} against {number(costs[0])}"
        texts.append(f"{text}.")
    if first["swept_only"]:
        texts.append(_coarseness_of_path(words, banked))
    if (starts := {row["measured_from"] for row in banked}) != {"no policy"}:
        start = starts.pop() if len(starts) == 1 else "each year's other policies"
        texts.append(f"Costs are measured from the plans under {start}.")
    return texts
