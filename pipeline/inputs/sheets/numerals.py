"""Numbers as people type them: a decimal comma, separators of thousands, a currency or a unit beside them."""

import re
import unicodedata
from collections.abc import Iterable

from conf import InputError
from conf.errors import shown
from pipeline.inputs.sheets.sheet import Cell, Formatted, computed
from pipeline.inputs.units import Label, read_label

BLANKS = {"", "-", "\u2013", "\u2014", "n/a", "na", "null", "none"}
_AS_TEXT = re.compile(r"^'|^=\"|\"$|\s*°$")
_PARTS = re.compile(r"(Rs\.|[^\d+\-.,]*+)\s*+([+-]?[\d.,]++(?:[eE][+-]?\d++)?)(.*)", re.DOTALL)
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


def _split(text: str) -> tuple[str, str]:
    """The digits, and the words around them."""
    text = text if text.isascii() else unicodedata.normalize("NFKC", text).replace("\u2212", "-")
    parts = _PARTS.fullmatch(_SPACED.sub("", _AS_TEXT.sub("", text)))
    if not parts or parts[3].lstrip()[:1].isdigit():
        return "", ""
    return parts[2], f"{parts[1]} {parts[3]}".strip()


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    marks: set[str] = set()
    for text in {cell for cell in cells if isinstance(cell, str) and not cell.isdigit()}:
        digits = _split(text)[0]
        fitting = [mark for mark, form in _FORMS.items() if form.fullmatch(digits)]
        marks.update(fitting if len(fitting) == 1 else ())
    return marks


def read_amount(cell: Cell, marks: set[str], where: str) -> tuple[float, Label]:
    """`marks` are the decimal marks that the surroundings suggest; they matter only if the cell leaves it open."""
    if isinstance(cell, float):
        return float(cell), read_label(cell.label if isinstance(cell, Formatted) else "")
    if not computed(cell, where):
        raise InputError(f"{where} is blank. Fill it in.")
    text, words = _split(cell)
    fitting, label = [mark for mark, form in _FORMS.items() if form.fullmatch(text)], read_label(words)
    if not fitting or label.rest:
        raise InputError(f"{where} is {shown(cell)}, which is not a number. Write it as 12 or 12.5.")
    if _EITHER.fullmatch(text):
        if len(marks) != 1:
            grouped = text.replace(",", "").replace(".", "")
            raise InputError(
                f"{where} is {cell}, which may be {grouped} or {text.replace(',', '.')}. "
                "Pass --decimal . or --decimal , to say which is the decimal mark."
            )
        fitting = list(marks)
    return float(text.replace("," if fitting[0] == "." else ".", "").replace(",", ".")), label
