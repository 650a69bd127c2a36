"""Units and currencies, as headings and cells name them."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

MASS, DISTANCE = "mass", "distance"
_SIZES = {
    MASS: {
        "kg kgs kilo kilogram kilogramme": "1",
        "g gr gm gram gramme": "0.001",
        "t mt tonne metricton metrictonne": "1000",
        "quintal qtl": "100",
        "lb lbs pound": "0.45359237",
        "oz ounce": "0.028349523125",
        "shortton": "907.18474",
        "longton": "1016.0469088",
    },
    DISTANCE: {
        "km kms kilometre kilometer": "1",
        "m metre meter": "0.001",
        "mi mile": "1.609344",
        "nmi nauticalmile": "1.852",
        "ft foot feet": "0.0003048",
        "yd yard": "0.0009144",
    },
    "volume": {
        "l lt ltr litre liter": "1",
        "ml millilitre milliliter": "0.001",
        "cl": "0.01",
        "hl": "100",
        "m3": "1000",
    },
    "time": {"s sec second": "1", "min minute": "60", "h hr hour": "3600"},
    "piece": {"piece pc pcs each ea": "1", "dozen doz": "12"},
    # A ton may be metric, short or long, and a container may have any size.
    **{word: {word: "1"} for word in ("ton", "gallon", "bag", "sack", "box", "crate", "carton", "pallet")},
}
_KNOWN = {
    word: (kind, Fraction(size))
    for kind, sizes in _SIZES.items()
    for words, size in sizes.items()
    for word in words.split()
}
_CONTAINER = r"\b(?:bag|sack|box|crate|carton|pack|packet|tin|can|bottle)(?:e?s)?\b(?: of\b)?"
_SIGNS = {
    "EUR": "€ euro euros",
    "GBP": "£",
    "INR": "₹",
    "INR PKR LKR NPR": "rs rs. ₨",
    "USD": "us$",
    "USD CAD AUD NZD SGD HKD MXN ARS CLP COP": "$ dollar dollars",
    "BRL": "r$",
    "JPY CNY": "¥",
    "KES": "ksh",
    "BDT": "৳ tk",
    "NGN": "₦",
    "PLN": "zł",
    "SEK NOK DKK ISK": "kr kr.",
}
_CODES_OF = {sign: frozenset(codes.split()) for codes, signs in _SIGNS.items() for sign in signs.split()}
_CODES = frozenset(
    """AED AFN BDT BIF CDF CHF CZK EGP ETB GHS GTQ HTG HUF IDR ILS IQD IRR JOD KHR KRW KZT LAK LBP MAD MGA MMK MWK MYR
    MZN PEN PHP RON RUB RWF SAR SDG SOS SSP SYP THB TRY TWD TZS UAH UGX VND XAF XOF YER ZAR ZMW""".split()  # noqa: SIM905
).union(*_CODES_OF.values())


class Unit(NamedTuple):
    """`size` is in kg, km or litres. Only units of one `kind` can be converted."""

    kind: str
    size: Fraction
    name: str

    def same_as(self, other: "Unit") -> bool:
        return (self.kind, self.size) == (other.kind, other.size)


KG, KM = Unit(MASS, Fraction(1), "kg"), Unit(DISTANCE, Fraction(1), "km")


class Currency(NamedTuple):
    """`codes` are the ISO codes that `name` may stand for."""

    codes: frozenset[str]
    name: str


class Label(NamedTuple):
    """What the words beside a number say. `rest` is what was not understood."""

    currency: Currency | None = None
    unit: Unit | None = None
    rest: str = ""


def scaled(values: Any, factor: Fraction) -> Any:
    """Multiplies and then divides, so that 165300 m are exactly 165.3 km."""
    return values if factor == 1 else values * float(factor.numerator) / float(factor.denominator)


@lru_cache(4096)
def known_unit(text: str) -> Unit | None:
    """Such as `t`, `90 KG`, `bag (50 kg)` or `12 x 500 ml`."""
    plain = unicodedata.normalize("NFKC", text[:80]).lower().strip()
    if re.search(r"\d", plain):
        plain = re.sub(rf"{_CONTAINER}|[()]", " ", plain).strip(" -,")
    found = re.fullmatch(r"(?:([1-9]\d*) ?[x*\u00d7] ?)?(\d+(?:\.\d+|,\d\d?)?)?[ -]*([a-z][a-z ]*3?)\.?", plain)
    if not found:
        return None
    word = found[3].replace(" ", "")
    forms = (word, word.removesuffix("s"), word.removesuffix("es")) if len(word) > 3 else (word,)
    kind, size = next((_KNOWN[form] for form in forms if form in _KNOWN), ("", Fraction(0)))
    size *= int(found[1] or 1) * Fraction((found[2] or "1").replace(",", "."))
    return Unit(kind, size, text.strip()) if size else None


def any_unit(text: str) -> Unit:
    """A unit that is not known is of a kind of its own."""
    return known_unit(text) or Unit(text.casefold().removesuffix("s"), Fraction(1), text)


def known_currency(word: str) -> Currency | None:
    if codes := _CODES_OF.get(word.lower()):
        return Currency(codes, word)
    if word.upper() in _CODES or (len(word) == 1 and unicodedata.category(word) == "Sc"):
        return Currency(frozenset([word.upper()]), word)
    return None


def any_currency(text: str) -> Currency:
    return read_label(text).currency or Currency(frozenset([text.upper()]), text)


@lru_cache(4096)
def read_label(text: str) -> Label:
    """Such as `EUR`, `€/t`, `in kg` or `KES per 90 kg`."""
    currency = None
    words: list[str] = []
    for word in re.split(r"[\s/_]+|,(?!\d)", text[:200].strip()):
        if currency is None and (currency := known_currency(word)):
            continue
        if word.lower() not in ("", "per", "in", "unit", "units") and (words or word != "x"):
            words.append(word)
    unit = known_unit(rest := " ".join(words))
    return Label(currency, unit, "" if unit else rest)
