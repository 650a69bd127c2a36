"""Numbers as people type them: a decimal comma, separators of thousands, a currency or a degree sign."""

import re
import unicodedata
from collections.abc import Iterable

from conf import InputError
from conf.errors import shown
from pipeline.inputs.sheets import Cell

BLANKS = {"", "-", "\u2013", "\u2014", "n/a", "na", "null", "none"}
_CURRENCY = r"(?:[$€£₹¥]|Rs\.?|EUR|USD|GBP|INR)"
_DRESSING = re.compile(rf"^'|^=\"|\"$|^{_CURRENCY}\s*|\s*(?:{_CURRENCY}|°|km|kg)$")
_SPACED = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
"""1,234 may be a thousand and more, or a little over one."""
_FORMS = {
    mark: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}({other}\d\d\d?)*{other}\d{{3}})({own}\d*)?|{own}\d+)([eE][+-]?\d+)?", re.ASCII
    )
    for mark, own, other in ((".", r"\.", ","), (",", ",", r"\."))
}


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in BLANKS


def _bare(text: str) -> str:
    text = text if text.isascii() else unicodedata.normalize("NFKC", text).replace("\u2212", "-")
    return _SPACED.sub("", _DRESSING.sub("", text))


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    marks: set[str] = set()
    for text in {cell for cell in cells if isinstance(cell, str) and not cell.isdigit()}:
        fitting = [mark for mark, form in _FORMS.items() if form.fullmatch(_bare(text))]
        marks.update(fitting if len(fitting) == 1 else ())
    return marks


def read_number(cell: Cell, marks: set[str], where: str) -> float:
    """`marks` are the decimal marks that the surroundings suggest; they matter only if the cell leaves it open."""
    if isinstance(cell, float):
        return cell
    text = _bare(cell)
    fitting = [mark for mark, form in _FORMS.items() if form.fullmatch(text)]
    if not fitting:
        if not cell:
            raise InputError(f"{where} is blank. Fill it in.")
        remedy = (
            "Open and save the workbook, so that the formula has a value."
            if cell[0] == "="
            else "Write it as 12 or 12.5."
        )
        raise InputError(f"{where} is {shown(cell)}, which is not a number. {remedy}")
    if _EITHER.fullmatch(text):
        if len(marks) != 1:
            grouped = text.replace(",", "").replace(".", "")
            raise InputError(
                f"{where} is {cell}, which may be {grouped} or {text.replace(',', '.')}. "
                "Pass --decimal . or --decimal , to say which is the decimal mark."
            )
        fitting = list(marks)
    return float(text.replace("," if fitting[0] == "." else ".", "").replace(",", "."))
