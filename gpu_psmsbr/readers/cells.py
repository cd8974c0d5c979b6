"""Numbers, flags and IDs as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any

from gpu_psmsbr.readers.phrases import quoted
from gpu_psmsbr.support.errors import InputError

_BLANKS = {"", "-", "\u2013", "\u2014", "na", "n/a", "#n/a", "nan", "null", "none", "\\n"}
_YES = {"1", "true", "t", "yes", "y", "oui", "vrai", "ja", "wahr", "si", "sim", "verdadero", "vero"}
_NO = {"0", "false", "f", "no", "n", "non", "faux", "nein", "nee", "falsch", "nao", "falso"}
_CLOSED = _NO | {"closed", "offline", "inactive", "outofservice", "notinservice", "maintenance", "ferme", "fermee"}
_EITHER_MARK = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN_DEGREES = re.compile(r"-?\d{1,3}\.\d+")
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(\d+|[1-9]\d{{0,2}}([{group} '\u2019]\d{{3}})+|(?=[{mark}]\d))([{mark}]\d*)?([eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_LONGEST_NUMBER = 100


def is_blank(cell: Any) -> bool:
    if isinstance(cell, str):
        return cell.strip().lower() in _BLANKS
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def simplified(text: Any) -> str:
    """Lower-case letters and digits only, without accents."""
    letters = "".join(filter(str.isalnum, unicodedata.normalize("NFKD", str(text)[:200].casefold())))
    return unicodedata.normalize("NFC", letters)


def as_text(cell: Any) -> str:
    """An ID or a name. A number that a spreadsheet holds as 17.0 is "17"."""
    if isinstance(cell, str):
        return printable(cell.strip().strip("\0"))
    if is_blank(cell):
        return ""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else printable(str(cell))


def printable(text: str) -> str:
    """JSON can spell half of a surrogate pair, which no file or terminal takes."""
    return text if text.isascii() else text.encode("utf-8", "replace").decode()


def as_flag(cell: Any, what: str) -> bool | None:
    if is_blank(cell):
        return None
    word = simplified(as_text(cell).removesuffix(".0"))
    if word not in _YES and word not in _NO:
        raise InputError(f"{what} must be yes or no, not {quoted(cell)}")
    return word in _YES


def says_closed(cell: Any) -> bool:
    return cell is not None and simplified(as_text(cell)) in _CLOSED


def as_number(cell: Any, what: str, mark: str | None = ".") -> float | None:
    """None for a blank. With no decimal `mark`, a number like 1,234 is refused as ambiguous."""
    if type(cell) is int or (type(cell) is str and cell.isdecimal() and len(cell) < 16):
        return int(cell)
    if is_blank(cell):
        return None
    if isinstance(cell, Real) and not isinstance(cell, bool):
        return int(cell) if isinstance(cell, Integral) else float(cell)
    text = re.sub(r"^\((.+)\)$|^(.+)-$", r"-\1\2", _plain(str(cell)))  # as accountants write -3
    if mark is None and _EITHER_MARK.fullmatch(text):
        raise InputError(f"{what}: {quoted(cell)} may have decimals or thousands; give --decimal . or --decimal ,")
    mark = mark or "."
    if len(text) > _LONGEST_NUMBER or not _NUMBER[mark].fullmatch(text):
        raise InputError(f"{what} must be a number{' with a decimal comma' * (mark == ',')}, not {quoted(cell)}")
    value = float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", "."))
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def as_degrees(cell: Any, what: str) -> float | None:
    """Degrees never have thousands, so either mark is the decimal one."""
    if isinstance(cell, str) and _PLAIN_DEGREES.fullmatch(cell):
        return float(cell)
    if isinstance(cell, str) and not is_blank(cell):
        text = _plain(cell).replace(",", ".")
        if len(text) < _LONGEST_NUMBER and (match := re.fullmatch(r"([\d.]+) ?°? ?([NSEW])", text)):
            text = ("-" if match[2] in "SW" else "") + match[1]
        cell = text.removesuffix("°")
    return as_number(cell, what)


def decimal_mark(cells: Iterable[Any]) -> str | None:
    """The mark that the first telling number uses."""
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell) and len(cell) <= _LONGEST_NUMBER:
            marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(_plain(cell))]
            if len(marks) == 1:
                return marks[0]
    return None


def _plain(text: str) -> str:
    """Without odd spaces, a typographic minus, or the apostrophe that marks text in a spreadsheet."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("\u2013", "-")
    return text.strip().removeprefix("'")
