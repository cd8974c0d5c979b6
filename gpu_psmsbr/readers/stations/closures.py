"""Stations that are closed, silent, blocked or no stations at all, and those that the user leaves out."""

import re
from collections.abc import Iterable
from typing import Any

from gpu_psmsbr.readers import cells
from gpu_psmsbr.readers.columns import Columns
from gpu_psmsbr.readers.draft import Draft
from gpu_psmsbr.readers.matching import match_ids
from gpu_psmsbr.readers.phrases import counted, listing, quoted
from gpu_psmsbr.readers.stations.repeats import moments_of
from gpu_psmsbr.support.errors import InputError

_STALE_DAYS = 2
_LOOSE = re.compile("(?:free|loose|single|dockless)(?:bike|vehicle)|(?:free)?floating(?:bike)?")
_CLOSED = "closed to riders"
_NOT_RETURNING = "not taking returns"
_NEVER_REPORTED = "that never reported"
_NEVER = ("0", "1", "86400")  # as a time of the last report


def absences(columns: Columns, ids: list[str]) -> list[str]:
    """Why each row is no station on the street, or "" if it is one."""
    installed = columns.parsed("installed", ids, _as_installed)
    has_both = "loose" in columns and "fixed" in columns
    reasons = []
    for is_installed, loose, fixed, name, kind in zip(
        installed, *map(columns.peek, ("loose", "fixed", "name", "kind")), strict=True
    ):
        # A lone column of numbers called "bike" or "spot" may as well count or number them.
        is_loose, is_fixed = (
            cells.says_yes(flag) if has_both or not cells.as_text(flag).isdecimal() else None for flag in (loose, fixed)
        )
        is_loose = is_loose or bool(re.fullmatch(r"BIKE \d+", str(name)) or _LOOSE.fullmatch(cells.simplified(kind)))
        if is_fixed is False or (is_loose and not is_fixed):
            reasons.append("that are only loose bikes")
        else:
            reasons.append("not installed" if is_installed is False else "")
    return reasons


def closures(columns: Columns, draft: Draft) -> list[str]:
    """Each row's `Station.closure`."""
    places = [] if "renting" in columns.mapped else _status_columns(columns)
    statuses = [columns.take("renting"), *map(columns.table.column, places)]
    is_closed = [any(cells.says_open(cell) is False for cell in row) for row in zip(*statuses, strict=True)]
    for place in columns.candidates("closed"):
        is_closed = [a or bool(cells.says_yes(b)) for a, b in zip(is_closed, columns.table.column(place), strict=True)]
    unknown = {cells.as_text(cell) for cell in statuses[0] if cells.says_open(cell) is None} - {""}
    if unknown and len(set(map(str, statuses[0]))) > 1 and cells.simplified(columns.header("renting")) != "state":
        draft.warn(
            f"the column {quoted(columns.header('renting'))} has statuses that are not known, and taken as open: "
            f"{listing(sorted(unknown), 5)} (--skip)"
        )
    return [
        _CLOSED if closed else _NOT_RETURNING if cells.says_open(returning) is False else _NEVER_REPORTED * never
        for closed, returning, never in zip(is_closed, columns.take("returning"), _never_reported(columns), strict=True)
    ]


def _never_reported(columns: Columns) -> list[bool]:
    """Only where most other rows have a POSIX time: some feeds keep no times at all."""
    texts = list(map(cells.as_text, columns.peek("time")))
    keeps_times = 2 * sum(text.isdecimal() and len(text) >= 10 for text in texts) > len(texts)
    return [keeps_times and text in _NEVER for text in texts]


def silent_days(columns: Columns, now: float | None) -> list[float]:
    """Against the newest reports, so that an old file is not stale as a whole, and one wrong clock does no harm.

    `now` is when the source was made, if it says.
    """
    columns.take("time")
    readings = moments_of(columns)
    fewest_unknown = min(moments.count(None) for moments in readings)
    ages = []
    for moments in (moments for moments in readings if moments.count(None) == fewest_unknown):
        known = sorted(filter(None, moments)) or [0]
        newest = min(known[len(known) * 9 // 10], now or known[-1])
        ages.append([0 if moment is None else (newest - moment) / 86400 for moment in moments])
    return [min(row) for row in zip(*ages, strict=True)]


def skip_stations(draft: Draft, skip: Any) -> None:
    """`skip` is a list of IDs, or a text with commas between them."""
    if isinstance(skip, str) or not isinstance(skip, Iterable):
        skip = [skip]
    texts = [cells.as_text(each) for each in skip]
    ids = [id_.strip() for text in texts for id_ in ([text] if text in draft.listed else text.split(","))]
    ids = list(dict.fromkeys(filter(None, ids)))
    rows = match_ids(ids, draft.listed)
    if unknown := [id_ for id_ in ids if id_ not in rows]:
        raise InputError(f"--skip: the source has no station with the ID {listing(unknown)}")
    chosen = {draft.listed[row] for row in rows.values()}
    draft.leave_out([each.id for each in draft.stations if each.id in chosen], "named by --skip", on_request=True)


def settle_closures(draft: Draft, *, skip_closed: bool) -> None:
    """Leave closed stations out, or warn that they are planned. Broken bikes are only reported."""
    reasons = {
        closure: [station.id for station in draft.stations if station.closure == closure]
        for closure in (_CLOSED, _NOT_RETURNING, _NEVER_REPORTED)
    }
    if stale := [station for station in draft.stations if station.silent_days > _STALE_DAYS]:
        stale.sort(key=lambda station: -station.silent_days)
        longest = f"{'up to ' * (len(stale) > 1)}{stale[0].silent_days:,.0f} days"
        reasons[f"with a stale count, last reported {longest} ago"] = [station.id for station in stale]
    for closure, ids in reasons.items():
        if skip_closed and ids:
            draft.heeded.add("skip_closed")
            kept = {station.id for station in draft.stations}
            draft.leave_out([id_ for id_ in ids if id_ in kept], closure, on_request=True)
        else:
            draft.warn_stations(ids, f"{closure}, but planned like the others (--skip-closed)")
    if not draft.stations:
        raise InputError("--skip, --skip-closed or --area leaves no station to plan for")
    if broken := sum(station.broken_bikes for station in draft.stations):
        draft.notes.append(f"the plan neither moves the {counted(broken, 'broken bike')} nor uses the docks blocked")
        blocked = [each.id for each in draft.stations if each.broken_bikes > max(each.room or each.bikes, 2)]
        draft.warn_stations(blocked, "with most docks blocked by broken bikes")


def _as_installed(cell: Any, what: str) -> bool | None:
    if (is_open := cells.says_open(cell)) is None and not cells.is_blank(cell):
        raise InputError(f"{what} must be yes or no, or a status such as open or closed, not {quoted(cell)}")
    return is_open


def _status_columns(columns: Columns) -> list[int]:
    meanings = columns.vocabulary.meanings
    return [place for place, header in enumerate(columns.table.headers) if "renting" in meanings(header)]
