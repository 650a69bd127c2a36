"""Dates as people and spreadsheets write them."""

import datetime
import re
from functools import lru_cache

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "day first", "month first", "year first"
_MONTHS = (
    "january february march april may june july august september october november december",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_TIME = re.compile(r"(?<=\d)(t[\d:.]+|,? \d\d?[:.][\d:.]+|(?<=[-/]\d\d) \d+)( ?[ap]m)?( ?(z|utc|[+-]\d\d(:?\d\d)?))?$")
_SERIAL_ZERO, _SERIALS = datetime.date(1899, 12, 30), range(20_000, 73_051)
"""A spreadsheet counts days. Those from 1954 to 2099 are taken for dates."""
_FIRST_SHORT_YEAR = 1969
"""A year of two digits lies in the hundred years from this one."""


@lru_cache(4096)
def readings(text: str) -> dict[str, str]:
    """Each date that a text may mean, as 2024-11-15 or 2024-11, by the order of its numbers where that is open."""
    text = _TIME.sub("", _WEEKDAY.sub("", text[:60].strip().lower()))
    if re.fullmatch(r"\d{5}([.,]\d+)?", text) and int(text[:5]) in _SERIALS:
        return {"": (_SERIAL_ZERO + datetime.timedelta(int(text[:5]))).isoformat()}
    dates = {order: _iso(*parts) for order, parts in _parts(text).items()}
    return {order: date for order, date in dates.items() if date}


def _parts(text: str) -> dict[str, tuple[str | None, ...]]:
    """The year, the month and any day."""
    for form in (r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", r"(\d{4})[-/m](\d\d?)", r"((?:19|20)\d\d)(\d\d)(\d\d)"):
        if found := re.fullmatch(form, text):
            return {"": found.groups()}
    if found := re.fullmatch(r"(\d\d?)[-/](\d{4})", text):
        return {"": (found[2], found[1])}
    if found := re.fullmatch(r"(\d\d?)([-/.]) ?(\d\d?)[-/.] ?(\d{4}|\d\d)", text):
        first, separator, second, last = found.groups()
        orders: dict[str, tuple[str | None, ...]] = {
            DAY_FIRST: (last, second, first),
            MONTH_FIRST: (last, first, second),
        }
        if separator == "-" and len(first) == len(last) == 2:
            orders[YEAR_FIRST] = (first, second, last)
        return orders
    words = re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\b(of|de)\b", " ", text)
    gap, month, day = r"[-/., ]*", r"(?P<month>[^\W\d_]{3,})", r"(?P<day>\d\d?)"
    for form in (
        rf"{day}{gap}{month}{gap}(?P<year>\d{{4}}|\d\d)",
        rf"{month}{gap}(?:{day}[-/., ]+)?(?P<year>\d{{4}})",
        rf"(?P<year>\d{{4}}){gap}{month}(?:{gap}{day})?",
        rf"{month}(?:-| ?')(?P<year>\d\d)",  # May-21 is how a spreadsheet shows a month. May 21 may be a day.
    ):
        if found := re.fullmatch(form, words):
            return {"": (found["year"], _month(found["month"]), found.groupdict().get("day"))}
    return {}


def _month(word: str) -> str | None:
    numbers = {number for names in _MONTHS for number, name in enumerate(names.split(), 1) if name.startswith(word)}
    return str(numbers.pop()) if len(numbers) == 1 else None


def _iso(year: str | None, month: str | None, day: str | None = None) -> str | None:
    if not (year and month):
        return None
    whole_year = int(year) if len(year) == 4 else _FIRST_SHORT_YEAR + (int(year) - _FIRST_SHORT_YEAR) % 100
    try:
        date = datetime.date(whole_year, int(month), int(day or 1)).isoformat()
    except ValueError:
        return None
    return date if day else date[:7]
