"""The hours and days that a plan is for. Days are numbered from 1 January 1970."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from gpu_psmsbr.history.trips import DAY_MS, HOUR_MS, MINUTE_MS
from gpu_psmsbr.readers.phrases import quoted
from gpu_psmsbr.support.errors import InputError

DEFAULT_HOURS, DEFAULT_DAYS = "6-12", "weekdays"
_WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_NAMED_DAYS = {"weekdays": "mon-fri", "weekends": "sat-sun", "all": "mon-sun"}
_EPOCH = date(1970, 1, 1)


@dataclass(frozen=True)
class Period:
    """The same hours on each chosen day. Hours that cross midnight belong to the day on which they begin."""

    start_ms: int
    length_ms: int
    weekdays: frozenset[int]
    date_ranges: tuple[tuple[int, int], ...]
    days_text: str

    def __str__(self) -> str:
        end_ms = (self.start_ms + self.length_ms - 1) % DAY_MS + 1
        return f"{_clock(self.start_ms)} to {_clock(end_ms)}, {self.days_text}"

    def includes(self, days: np.ndarray) -> np.ndarray:
        in_range = [(first <= days) & (days <= last) for first, last in self.date_ranges]
        return np.isin(weekday(days), list(self.weekdays)) & (np.any(in_range, axis=0) if in_range else True)


def parse_period(hours: Any = None, days: Any = None) -> Period:
    """`hours` is text such as "6-12" or "22:30-2", or a pair. `days` lists days of the week, dates, or both."""
    start, length = _parse_hours(DEFAULT_HOURS if hours is None else hours)
    days = DEFAULT_DAYS if days is None else days
    text = ",".join(map(str, days)) if isinstance(days, list | tuple) else str(days)
    weekdays: set[int] = set()
    ranges = []
    for part in (part.strip() for part in text.lower().split(",")):
        if named := _parse_weekdays(_NAMED_DAYS.get(part, part)):
            weekdays |= named
        else:
            ranges.append(_parse_dates(part))
    return Period(start, length, frozenset(weekdays or range(7)), tuple(ranges), "every day" if text == "all" else text)


def weekday(days: np.ndarray) -> np.ndarray:
    """0 is Monday."""
    return (days + _EPOCH.weekday()) % 7


def as_date(day: int) -> date:
    return date.fromordinal(_EPOCH.toordinal() + int(day))


def _clock(ms: int) -> str:
    return f"{ms // HOUR_MS:02}:{ms % HOUR_MS // MINUTE_MS:02}"


def _parse_hours(hours: Any) -> tuple[int, int]:
    parts = hours.split("-") if isinstance(hours, str) else hours if isinstance(hours, Sequence) else ()
    times = [_time_of_day(part) for part in parts]
    if len(times) != 2 or times[0] is None or times[1] is None:
        raise InputError(f"--hours must be two times from 0 to 24, such as 6-12 or 22:30-2, not {quoted(hours)}")
    if times[0] == times[1]:
        raise InputError(f"--hours {quoted(hours)} begins and ends at the same time; a whole day is 0-24")
    return times[0] % DAY_MS, (times[1] - times[0]) % DAY_MS or DAY_MS


def _time_of_day(part: Any) -> int | None:
    if not (match := re.fullmatch(r"(\d\d?)(?::([0-5]\d))?", str(part).strip())):
        return None
    ms = int(match[1]) * HOUR_MS + int(match[2] or 0) * MINUTE_MS
    return ms if ms <= DAY_MS else None


def _parse_weekdays(text: str) -> set[int]:
    ends = [next((k for k, name in enumerate(_WEEK) if part in (name, name[:3])), -1) for part in text.split("-")]
    if len(ends) > 2 or -1 in ends:
        return set()
    return {(ends[0] + k) % 7 for k in range((ends[-1] - ends[0]) % 7 + 1)}


def _parse_dates(text: str) -> tuple[int, int]:
    with suppress(ValueError):
        ends = [(date.fromisoformat(part) - _EPOCH).days for part in text.split("..", 1)]
        if ends[0] <= ends[-1]:
            return ends[0], ends[-1]
    raise InputError(
        "--days takes weekdays, weekends, all, days such as mon-thu, and dates such as 2024-10-01..2024-10-15, "
        f"not {quoted(text)}"
    )
