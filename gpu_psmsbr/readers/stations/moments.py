"""Dates and times in a column, as POSIX seconds. They are only compared, so one with no zone counts as UTC."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time
from numbers import Real
from typing import Any

from gpu_psmsbr.readers.cells import is_blank

_CLOCK = re.compile(r"(\d{1,2})[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)
_DATE = re.compile(r"(\d{1,4})([./-])(\d{1,2})\2(\d{1,4})[,T ]*(.*)")
_NAMED_MONTH = re.compile(
    r"(?:(?P<day>\d\d?)[ -](?P<after>[A-Za-z]{3,9})\.?|(?P<before>[A-Za-z]{3,9})\.? (?P<late_day>\d\d?),?)"
    r"[ -](?P<year>\d{4}),? ?(?P<rest>.*)"
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_SPREADSHEET_EPOCH_DAYS = 25569  # its number for 1 January 1970
_EARLIEST_POSIX = 10**8  # feeds write 0, 1 or 86400 for "never"


def as_moment(cell: Any, *, day_first: bool = True) -> float | None:
    """None for what is no date or time. A time of day alone counts from midnight."""
    if is_blank(cell) or isinstance(cell, bool):
        return None
    text = str(cell)[:60].strip()
    with suppress(ValueError, OverflowError):
        if re.fullmatch(r"[3-6]\d{4}([.,]\d+)?", text):
            return round((float(text.replace(",", ".")) - _SPREADSHEET_EPOCH_DAYS) * 86400)
        if named := _NAMED_MONTH.fullmatch(text):
            month = _MONTHS.index((named["after"] or named["before"])[:3].lower()) + 1
            text = f"{named['year']}/{month}/{named['day'] or named['late_day']} {named['rest']}"
        if isinstance(cell, Real) or re.fullmatch(r"\d{9,}(\.\d+)?", text):
            if re.fullmatch(r"20\d{10}(\d\d)?", text):
                return as_moment(f"{text[:8]}T{text[8:]}")
            seconds = float(text)
            while 1e11 < seconds < 1e20:  # milliseconds and finer
                seconds /= 1000
            return seconds if _EARLIEST_POSIX < seconds <= 1e11 else None
        if clock := _CLOCK.fullmatch(text):
            return _seconds_of_day(clock)
        if (parts := _DATE.fullmatch(text)) and not re.match(r"\d{4}-\d\d-\d\d($|.\d\d:\d\d(?!.*[AaPp][Mm]))", text):
            return _spelled_out(parts, day_first)
        moment = datetime.fromisoformat(text.removesuffix(" UTC"))
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    return None


def _spelled_out(parts: re.Match[str], day_first: bool) -> float | None:
    first, middle, last = int(parts[1]), int(parts[3]), int(parts[4])
    if len(parts[1]) == 4:
        day = date(first, middle, last)
    else:
        year = last + 2000 * (last < 100)
        day = date(year, middle, first) if day_first or parts[2] == "." else date(year, first, middle)
    if not (clock := _CLOCK.match(parts[5] or "0:00")):
        return None
    return datetime.combine(day, time(), UTC).timestamp() + _seconds_of_day(clock)


def _seconds_of_day(clock: re.Match[str]) -> int:
    hour = int(clock[1]) if not clock[4] else int(clock[1]) % 12 + 12 * (clock[4] in "pP")
    return 3600 * hour + 60 * int(clock[2]) + int(clock[3] or 0)
