"""Numbers, ids and truths as people and spreadsheets write them in a cell.

A reader raises ValueError, with the cause as it follows the cell in a message.
"""

import math
import re

import numpy as np
from numpy.typing import NDArray

from byway.importers.network import Texts

NUMERIC = re.compile(r"[-+]?[\d.,]*\d([eE][-+]?\d+)?")
NO_VALUE = ["", "na", "n/a", "nan", "null", "none", "\\n", "<na>", "#n/a"]
YES = ["yes", "y", "true", "1", "ja", "j", "oui", "si", "sí", "sim", "tak", "wahr", "vrai"]
NO = ["no", "n", "false", "0", "nein", "nee", "non", "não", "nie", "falsch", "faux"]

_MAY_BE_NAN = float, np.floating, np.datetime64, np.timedelta64
TRUTHS = dict.fromkeys([*YES, "t"], True) | dict.fromkeys([*NO, "f"], False)
# One mark with three digits after it may be a decimal mark, or may set off thousands.
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_OTHER = {".": ",", ",": "."}
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{group} '\u2019\xa0\u202f]\d{{3}})+([{mark}]\d*)?")
    for mark, group in _OTHER.items()
}
_WHOLE = re.compile(r"(-?[1-9]\d*|0)([.,]0{1,2}|[.,]0{4,})?")
_GROUPED_WHOLE = re.compile(r"-?[1-9]\d{0,2}([,. '\u2019\xa0\u202f]\d{3})+")
_SCIENTIFIC = re.compile(r"-?\d([.,]\d+)?[eE]\+\d+")


def is_given(value: object) -> bool:
    """Not None, NaN, NaT (not a time) or pandas' NA."""
    is_nan = isinstance(value, _MAY_BE_NAN) and np.isnan(value)
    return not (value is None or is_nan or type(value).__name__ in ("NAType", "NaTType"))


def without_zero_decimals(cell: str) -> str:
    """A column of 1 and 0 is saved as 1.0 or 1,00 once it has a gap."""
    return re.sub(r"(?<=\d)[.,]0+$", "", cell)


def contains(cells: Texts, marks: str) -> NDArray[np.bool_]:
    """Which cells have any of these characters."""
    return np.asarray(np.any([np.strings.find(cells, mark) >= 0 for mark in marks], axis=0))


def evident_marks(cells: Texts) -> set[str]:
    """The decimal marks of the cells that can be read in one way only."""
    marks = set()
    for cell in cells[contains(cells, ".,")].tolist():
        if NUMERIC.fullmatch(cell) and not _EITHER_WAY.fullmatch(cell):
            last = max(".,", key=cell.rfind)
            if cell.count(last) == 1:
                marks.add(last)
            elif _GROUPED[_OTHER[last]].fullmatch(cell):
                marks.add(_OTHER[last])
    return marks


def read_number(cell: str, mark: str, may_be_missing: bool) -> float:
    text = cell.replace("\u2212", "-")
    if may_be_missing and text.lower() in NO_VALUE:
        return math.nan
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(rf"[^-\d{mark}]", "", text)
    elif _OTHER[mark] in text and NUMERIC.fullmatch(text):
        raise ValueError(f"has {_OTHER[mark]!r} where the decimal mark is {mark!r}")
    try:
        return float(text.replace(mark, ".").replace("_", "?"))
    except ValueError:
        raise ValueError("is not a number") from None


def read_id(cell: str, may_points_group: bool) -> int | None:
    """One that pandas or a spreadsheet has saved as 17.0, 17,00 or 1,017. None if it is text."""
    if _SCIENTIFIC.fullmatch(cell):
        return _exact_scientific(cell)
    if whole := _WHOLE.fullmatch(cell):
        return int(whole[1][:21])
    if _GROUPED_WHOLE.fullmatch(cell) and (may_points_group or "." not in cell):
        return int(re.sub(r"[^-\d]", "", cell)[:21])
    return None


def _exact_scientific(cell: str) -> int:
    mantissa, exponent = re.split(r"[eE]\+", cell)
    digits = len(mantissa.lstrip("-")) - 2
    value = float(cell.replace(",", "."))
    # Excel shortens numbers of twelve digits or more.
    is_shortened = 1e11 <= abs(value) <= 2**53 and digits < int(exponent)
    if is_shortened or abs(value) > 2**53 or not value.is_integer():
        raise ValueError("is an id that was rounded on saving; save it in full")
    return int(value)
