"""Stations that a table lists more than once: in identical rows, or once for each time."""

from collections import defaultdict
from collections.abc import Hashable
from itertools import pairwise
from typing import Any

from gpu_psmsbr.readers import cells
from gpu_psmsbr.readers.columns import Columns
from gpu_psmsbr.readers.phrases import counted, quoted
from gpu_psmsbr.readers.stations.moments import as_moment
from gpu_psmsbr.readers.table import Table
from gpu_psmsbr.support.errors import InputError

_Groups = list[list[int]]  # the rows of each station
_LONGEST_GAP_SECONDS = 16 * 3600  # between the counts of one day


def drop_identical_rows(table: Table, notes: list[str]) -> None:
    """A column with no header, or a DataFrame's index, only numbers the rows."""
    places = [place for place, header in enumerate(table.headers) if header not in ("", "index", "Unnamed: 0")]
    first: dict[str, Any] = {}
    for row in table.rows:
        first.setdefault(repr([row[1][place] for place in places]), row)
    if repeats := len(table.rows) - len(first):
        notes.append(f"merged {counted(repeats, 'record')} that only repeated an earlier one")
        table.rows[:] = first.values()


def keep_latest_rows(columns: Columns, notes: list[str]) -> None:
    """Of a history, each station's last row."""
    rows = columns.table.rows
    places = list(zip(*(map(str, columns.peek(each)) for each in ("lat", "lon", "x", "y", "position")), strict=True))
    groups = _repeated_stations(columns, places)
    if not groups:
        return
    if "time" not in columns:
        if "id" not in columns and "name" in columns:
            first, second = next(group for group in groups if len(group) > 1)[:2]
            raise InputError(
                f"names and positions repeat, as in rows {rows[first][0]} and {rows[second][0]}: for a history, say "
                "--column time=HEADER, and for stations that differ, --column id=HEADER"
            )
        return
    is_history = 2 * sum(len(group) > 1 for group in groups) >= len(groups)
    if not is_history and any(len({places[k] for k in group}) > 1 for group in groups):
        return  # two stations with one ID
    timings = [moments for moments in moments_of(columns) if None not in moments]
    readings = {_latest(groups, moments) for moments in timings}
    header = quoted(columns.header("time"))
    if len(readings) != 1:
        fault = "could have the day or the month first" if readings else "are not all dates and times"
        raise InputError(
            f"stations repeat, but the cells of {header} {fault}: write them as 2025-03-01 22:00, or name another "
            "column with --column time=HEADER"
        )
    if any(map(_may_pass_midnight, timings)):
        raise InputError(f"stations repeat, but the times in {header} may run past midnight: give them their dates")
    latest = readings.pop()
    if len(latest) < len(rows):
        notes.append(
            f"warning: the table is a history, with {counted(len(rows), 'row')} for {counted(len(groups), 'station')}: "
            f"each one's latest by {header} is used"
        )
        rows[:] = [rows[k] for k in latest]


def moments_of(columns: Columns) -> list[list[float | None]]:
    """Each row's time, with the day first and with the month first. A date and a time of day may have a column each."""
    sources = [columns.peek("time")]
    if "time" not in columns.mapped and len(places := columns.candidates("time")) > 1:
        sources = [columns.table.column(place) for place in places]
    readings = []
    for day_first in (True, False):
        parsed = [_moments(source, day_first) for source in sources]
        clocks = [each for each in parsed if any(each) and max(filter(None, each)) < 86400]
        dates = next((each for each in parsed if each not in clocks), None)
        if dates and clocks and all(day is None or day % 86400 == 0 for day in dates):
            readings.append([day and day + (clock or 0) for day, clock in zip(dates, clocks[0], strict=True)])
        else:
            readings.append(dates or parsed[0])
    return readings


def _moments(column: list[Any], day_first: bool) -> list[float | None]:
    known = {text: as_moment(text, day_first=day_first) for text in set(map(cells.as_text, column))}
    return [known[cells.as_text(cell)] for cell in column]


def _repeated_stations(columns: Columns, places: list[tuple[str, ...]]) -> _Groups:
    """Empty if no station repeats. Names and positions outrank IDs that merely number the rows of a history."""
    names = list(map(cells.as_text, columns.peek("name")))
    is_placed = any(field in columns for field in ("lat", "x", "position"))
    by_spot = _grouped(list(zip(names, places, strict=True))) if is_placed or "name" in columns else []
    if "id" not in columns:
        return by_spot if len(by_spot) < len(names) else []
    by_id = _grouped([cells.as_text(cell) or k for k, cell in enumerate(columns.peek("id"))])
    if len(by_id) < len(names):
        return by_id
    if "name" in columns and "time" in columns and all(names) and 2 * len(by_spot) <= len(names):
        return by_spot
    return []


def _grouped(keys: list[Hashable]) -> _Groups:
    groups = defaultdict(list)
    for row, key in enumerate(keys):
        groups[key].append(row)
    return list(groups.values())


def _may_pass_midnight(moments: list[Any]) -> bool:
    """Times of day alone, some late in the evening and the others early in the morning."""
    return max(moments) < 86400 and any(b - a > _LONGEST_GAP_SECONDS for a, b in pairwise(sorted(moments)))


def _latest(groups: _Groups, moments: list[Any]) -> tuple[int, ...]:
    """Rows that tie are all kept."""
    newest = [max(moments[k] for k in group) for group in groups]
    return tuple(k for group, moment in zip(groups, newest, strict=True) for k in group if moments[k] == moment)
