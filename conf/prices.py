"""Carbon prices as people say them, such as 100/t."""

import logging
import re
from decimal import Decimal

from conf import limits
from conf.errors import InputError

log = logging.getLogger("greentpp")
_IN_KG = {"g": Decimal("0.001"), "kg": Decimal(1), "t": Decimal(1000), "tonne": Decimal(1000), "tonnes": Decimal(1000)}
PER_UNIT = re.compile(r"(?i) ?/ ?(g|kg|t|tonnes?)(?: ?CO2e?)?\b")
_NUMBER = re.compile(r"(?<![\w.])(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?")


def size_in_kg(unit: str | None) -> Decimal | None:
    """None if the unit is no mass."""
    word = re.match(r"(?i)(g|kg|tonnes?|t)(?= |CO2|$)", unit or "")
    return _IN_KG[word[1].lower()] if word else None


def without_units(text: str, unit: str | None, where: str) -> str:
    """The text with each price in it, such as `100/t`, as a bare number for each `unit` of emission.

    A unit after a closing bracket, as in `range(0,200,50)/t`, holds for all the numbers.
    """
    if not PER_UNIT.search(text):
        return text
    if (size := size_in_kg(unit)) is None:
        raise InputError(
            f"{where}: {text} needs fleets whose emission is all in one of g, kg or t. Give a bare number."
        )
    common = re.fullmatch(rf"(.*[)\]]){PER_UNIT.pattern[4:]}", text.strip(), re.IGNORECASE)

    def bare(found: re.Match[str]) -> str:
        number, own = Decimal(found[1] + (found[2] or "")), found[3] or (common and common[2])
        if number and not own:
            raise InputError(f"{where}: in {text}, give every price a unit, or put one after them all: choice(1,2)/t.")
        return f"{number * size / _IN_KG[own.lower()] if own else number:f}"

    priced = re.compile(rf"{_NUMBER.pattern}(?:{PER_UNIT.pattern[4:]})?", re.IGNORECASE)
    return priced.sub(bare, common[1] if common else text)


def warn_if_absurd(price: float, unit: str | None, where: str) -> None:
    """Of a bare number that would be above 10,000 a tonne, or below 0.5."""
    size = size_in_kg(unit)
    per_tonne = price * float(1000 / size) if size else 0.0
    if per_tonne > 10_000 and size != 1000:
        log.warning(
            "%s %g counts for each %s, so it is %s a tonne. For %g a tonne, write %g/t.",
            *(where, price, unit, f"{per_tonne:,.0f}", price, price),
        )
    elif 0 < per_tonne < 0.5 and size == 1000:
        log.warning("%s %g counts for each tonne. For %g a kg, write %g/kg.", where, price, price, price)


def read_price(text: str, unit: str | None, where: str) -> float:
    try:
        price = float(without_units(text, unit, where))
    except InputError:
        raise
    except ValueError:
        price = -1
    if not 0 <= price <= limits.NUMBER:
        raise InputError(f"{where} must be a number of at least 0, or a price such as 100/t, not {text!r}.")
    if not PER_UNIT.search(text):
        warn_if_absurd(price, unit, where)
    return price
