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
_YES = re.compile("1|true|t|yes|y|x|oui|vrai|ja|wahr|si|sim|verdadero|vero|是|예|да")
_NO = re.compile("0|false|f|no|n|non|faux|nein|nee|falsch|nao|falso|否|아니오|нет")
_OPEN = re.compile(
    "open|opn|online|active|acti(?:f|v[ao])|attiv[ao]|a[ck]tie?[fv]|ativ[ao]|inservice|ok|normal|available|enabled"
    "|operati(?:onal|ve|ng|v[ao])|working|installed|ouverte?|enservice|abiert[ao]|enservicio|emoperacao|inbetrieb"
    "|geo?e?ffnet|offen|apert[ao]|abert[ao]|inservizio|full|empty|正常|運用中|운영"
)
_CLOSED = re.compile(
    "(?:temp(?:orarily)?)?(?:closed|cls|offline|inactive|out(?:of)?(?:service|order)|notin(?:service|use|operation)"
    "|notactive|notinstalled|unavailable|disabled|suspended)|(?:in|under|en)?maintenance|planned|endoflife|removed"
    "|decommissioned|fermee?|horsservice|inacti(?:f|v[ao]|ef)|ina[kt]tiv[ao]?|inativ[ao]|cerrad[ao]|fueradeservicio"
    "|(?:en)?mantenimiento|geschlossen|ausserbetrieb|(?:in)?wartung|gesperrt|chius[ao]|fuoriservizio|fechad[ao]"
    "|gesloten|buiten(?:dienst|gebruik)|stengt|stangd|停用|暫停營運|休止"
)
_TOTAL = re.compile("(grand|sub)?totals?|totale|totaal|totaux|totalgeneral|sum|summe|gesamt|somme|suma")
_EITHER_MARK = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN_DEGREES = re.compile(r"-?\d{1,3}\.\d+")
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(\d+|[1-9]\d{{0,2}}([{group} '\u2019]\d{{3}})+|(?=[{mark}]\d))([{mark}]\d*)?([eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_LONGEST_NUMBER = 100


class UnsavedFormula(str):
    """The address of a workbook's cell whose formula was saved without its result."""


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


def words(text: Any) -> list[str]:
    """Of a header such as "Shift (min)", "shift_min" or "shiftMin"."""
    return [simplified(word) for word in re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", str(text)[:200]))]


def as_flag(cell: Any, what: str) -> bool | None:
    if is_blank(cell):
        return None
    if (flag := _says(cell, _YES, _NO)) is None:
        raise InputError(f"{what} must be yes or no, not {quoted(cell)}")
    return flag


def says_yes(cell: Any) -> bool | None:
    """None for anything but a yes or a no."""
    return _says(cell, _YES, _NO)


def says_open(cell: Any) -> bool | None:
    """From a yes or no, or a status such as "Not In Service". None if it is neither."""
    return _says(cell, _OPEN, _CLOSED) if (flag := says_yes(cell)) is None else flag


def says_total(cell: Any) -> bool:
    return bool(_TOTAL.fullmatch(simplified(cell)))


def _says(cell: Any, yes: re.Pattern[str], no: re.Pattern[str]) -> bool | None:
    if cell is None or isinstance(cell, bool):
        return cell
    word = simplified(as_text(cell).removesuffix(".0"))
    return True if yes.fullmatch(word) else False if no.fullmatch(word) else None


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
