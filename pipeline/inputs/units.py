"""Units and currencies, as headings and cells name them."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

MASS, DISTANCE, VOLUME, PIECE, TIME = "mass", "distance", "volume", "piece", "time"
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
    VOLUME: {
        "l lt ltr litre liter dm3": "1",
        "ml millilitre milliliter cc cm3 cubiccentimetre cubiccentimeter": "0.001",
        "cl centilitre centiliter": "0.01",
        "dl decilitre deciliter": "0.1",
        "hl hectolitre hectoliter": "100",
        "m3 cbm cum cubicm cubicmetre cubicmeter kl kilolitre kiloliter": "1000",
        "ft3 cuft cubicfoot cubicfeet": "28.316846592",
        "usgal usgallon": "3.785411784",
        "impgal ukgallon imperialgallon": "4.54609",
    },
    TIME: {"s sec second": "1", "min minute": "60", "h hr hrs hour": "3600"},
    PIECE: {"piece pc pcs each ea": "1", "dozen doz dz": "12"},
    # A ton may be metric, short or long, and a container may have any size.
    "gallon": {"gallon gal": "1"},
    **{word: {word: "1"} for word in ("ton", "bag", "sack", "box", "crate", "carton", "pallet")},
}
_KNOWN = {
    word: (kind, Fraction(size))
    for kind, sizes in _SIZES.items()
    for words, size in sizes.items()
    for word in words.split()
}
_CONTAINER = r"\b(?:bag|sack|box|crate|carton|pack|packet|tin|can|bottle)(?:e?s)?\b(?: of\b)?"
_PIECES = {"unit", "item", "tuber", "egg", "head", "fruit"}
"""Words that count single things, where they stand for the unit of a good."""
_NUMBER = r"\d{1,9}/[1-9]\d?|\d{1,9}(?:\.\d{1,9}|,\d\d?)?"
_WORDS = r"[^\W\d_][^\d()]*?"
_COUNTED = re.compile(rf"(?:({_NUMBER}) ?[x*\u00d7] ?)?({_NUMBER})?[ -]*({_WORDS}(?:3| ?\(\D*\))?)\.?")
"""As `100 tubers` or `2 x 6 rolls`."""
_HOLDERS = (
    re.compile(rf"(?:(?P<count>{_NUMBER}) )?{_WORDS}[ (/,-]+(?P<content>\d[^()]*)\)?"),
    re.compile(rf"(?P<content>(?:{_NUMBER}) ?[^\W\d]+) {_WORDS}"),
)
"""Something that states what it holds, as `tray (30 eggs)`, `2 bags of 50 kg` or `20 l jerrycan`."""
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
    """`size` is in kg, km, litres or seconds. Only units of one `kind` can be converted."""

    kind: str
    size: Fraction
    name: str

    def same_as(self, other: "Unit") -> bool:
        return (self.kind, self.size) == (other.kind, other.size)


KG, KM = Unit(MASS, Fraction(1), "kg"), Unit(DISTANCE, Fraction(1), "km")
LITRE, HOUR = Unit(VOLUME, Fraction(1), "litre"), Unit(TIME, Fraction(3600), "hour")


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


def _plain(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text[:80]).lower().replace("_", " ").replace("\u2044", "/").strip()
    return re.sub(r"(?<=\d)[, ](?=000\b)|(?<=m)\^(?=3)", "", plain)


def _number(text: str | None) -> Fraction:
    return Fraction((text or "1").replace(",", "."))


def _singular(word: str) -> str:
    word = re.sub(r"(?<=loa)ves$", "f", word)
    return re.sub(r"(?<=ch|sh|ss)es$|(?<=x)es$|(?<=[^\Ws])s$", "", word) if len(word) > 3 else word


@lru_cache(4096)
def known_unit(text: str) -> Unit | None:
    """Such as `t`, `90 KG`, `bag (50 kg)` or `12 x 500 ml`."""
    plain = _plain(text)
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


@lru_cache(4096)
def any_unit(text: str) -> Unit:
    """The unit of a good. One that is not known is of a kind of its own, and `12 bunches` are 12 of those."""
    if unit := known_unit(text):
        return unit
    plain = re.sub(r"^half( an?)?[ -]", "1/2 ", re.sub(r"^per ", "", _plain(text)))
    for holder in _HOLDERS:
        if found := holder.fullmatch(plain):
            content = _counted(found["content"])
            if content and content.kind in (MASS, VOLUME, PIECE):
                size = content.size * _number(found.groupdict().get("count"))
                return Unit(content.kind, size or content.size, text)
    if found := re.fullmatch(r"(?:tray|pack|carton) of ([1-9]\d{0,8})", plain):  # A bag of 50 may hold kg.
        return Unit(PIECE, Fraction(found[1]), text)
    return (_counted(plain) or Unit(plain, Fraction(1), text))._replace(name=text)


def _counted(plain: str) -> Unit | None:
    """A number of something, named as one of them is."""
    if not (found := _COUNTED.fullmatch(plain)):
        return None
    noun, count = _singular(found[3].strip()), _number(found[1]) * _number(found[2])
    one = known_unit(found[3]) or Unit(PIECE if noun in _PIECES else noun, Fraction(1), noun)
    return Unit(one.kind, one.size * count, noun) if count else None


def single(unit: Unit) -> Unit:
    """What a price list counts in, where it quotes for this unit: a kg, a litre, or one of whatever it names."""
    if unit.kind in (MASS, VOLUME):
        return KG if unit.kind == MASS else LITRE
    found = _COUNTED.fullmatch(_plain(unit.name))
    noun = _singular(found[3].strip()) if found else ""
    if unit.kind == PIECE:
        return Unit(PIECE, Fraction(1), noun if noun in _PIECES - {"unit", "item"} else "piece")
    is_multiple = found and (found[1] or found[2]) and any_unit(noun).kind == unit.kind
    return any_unit(noun) if is_multiple else unit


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
