"""A permit market's outcome in sentences, for the report and the command."""

from analysis.queries.named import Row
from analysis.report.words import NOISE, Words, counted, number, percent


def sentences(words: Words, summary: Row, firms: int) -> list[str]:
    """The market's outcome in words."""
    baseline = summary["baseline_emission"]
    cut = 1 - summary["emission"] / baseline if baseline else 0.0
    who = "The firm then emits" if firms == 1 else f"The {firms:,} firms then emit"
    texts = [
        f"Under a total cap of {words.emission(summary['total_cap'])}, a permit costs {words.rate(summary['price'])}. "
        f"{who} {words.emission(summary['emission'])}, "
        f"{percent(cut)} less than with no policy, for an abatement cost of {words.money(summary['abatement_cost'])}"
        + (f", or {percent(summary['freight_share'])} of their freight bill." if summary["freight_share"] else ".")
    ]
    if summary["net_benefit"] is not None:
        texts.append(f"At the damage given, the net benefit is {words.money(summary['net_benefit'])}.")
    if summary["extra_permits"] > NOISE * summary["emission"]:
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
        f"a permit goes from {words.bare_rate(first['price'], 4)} to {words.rate(last['price'])}, "
        f"with banking."
    ]
    if alone[0]["price"] is None:
        return [*texts, "Without banking, no known plans meet every year's cap."]
    costs = [sum(row["discounted_cost"] for row in each) for each in (banked, alone)]
    return [
        *texts,
        f"Without banking it goes from {words.bare_rate(alone[0]['price'], 4)} to "
        f"{words.rate(alone[-1]['price'])}, "
        f"and the discounted abatement cost is {words.money(costs[1])} against {number(costs[0])}.",
    ]
