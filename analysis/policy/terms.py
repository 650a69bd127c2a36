"""The parameters of named queries as checked values, and among them the terms of a permit market."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from analysis.run.axes import Axes
from analysis.run.columns import FIRM
from conf import InputError, limits

ALLOCATIONS = ("grandfathered", "equal", "auctioned", "benchmark")
FLOOR_KINDS = ("buyback", "withhold")
MOST_YEARS = 200


class Terms(NamedTuple):
    """`caps` has one for each year. `free_share` of each is allocated, and the rest is auctioned.

    With `swept_only`, the firms' emission is known at the swept prices, and not between them.
    """

    caps: list[float]
    floor: float = 0.0
    ceiling: float = math.inf
    interest: float = 0.0
    withholds: bool = False
    allocation: str = ALLOCATIONS[0]
    free_share: float = 1.0
    firms: tuple[str, ...] = FIRM[:2]
    swept_only: bool = False


def read_number(text: str, name: str) -> float:
    try:
        if 0 <= float(text) <= limits.NUMBER:
            return float(text)
    except ValueError:
        pass
    raise InputError(f"{name} must be a number of at least 0, not {text!r}.")


def read_share(text: str, name: str) -> float:
    if (share := read_number(text, name)) > 1:
        raise InputError(f"{name} is a share from 0 to 1, not {text}. For 50% write {name}=0.5.")
    return share


def read_terms(axes: Axes, given: Mapping[str, str]) -> Terms:
    caps = given.get("total_cap", "").strip("[]").split(",")
    if any(re.fullmatch(r"0\d\d", cap) for cap in caps) or len(caps) > MOST_YEARS:
        raise InputError(
            f"total_cap takes one cap for each year, up to {MOST_YEARS}, with commas between. Write 9000, not 9,000."
        )
    floor, ceiling = (axes.price(given[name], name) if given.get(name) else None for name in ("floor", "ceiling"))
    if floor and ceiling is not None and floor > ceiling:
        raise InputError(f"--floor {floor:g} is above --ceiling {ceiling:g}.")
    allocation, kind = given.get("allocation") or ALLOCATIONS[0], given.get("floor_kind") or FLOOR_KINDS[0]
    for name, value, allowed in (("allocation", allocation, ALLOCATIONS), ("floor_kind", kind, FLOOR_KINDS)):
        if value not in allowed:
            raise InputError(f"{name} must be one of {', '.join(allowed)}, not {value!r}.")
    usual_share = "0" if allocation == "auctioned" else "1"
    free_share = read_share(given.get("free_share") or usual_share, "free_share")
    if allocation == "auctioned" and free_share:
        raise InputError("allocation=auctioned leaves no free share. For a mix, name how the free permits are shared.")
    if kind == "withhold" and free_share == 1:
        raise InputError("A floor that withholds permits needs an auction. Give allocation=auctioned, or a free_share.")
    return Terms(
        caps=[read_number(cap, "total_cap") for cap in caps],
        floor=floor or 0.0,
        ceiling=math.inf if ceiling is None else ceiling,
        interest=read_share(given.get("interest") or "0", "interest"),
        withholds=kind == "withhold",
        allocation=allocation,
        free_share=free_share,
        firms=tuple(axes.firms(given.get("firms", ""), FIRM)),
    )
