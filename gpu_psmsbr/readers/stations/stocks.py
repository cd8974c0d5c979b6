"""The bikes at each station of a table, and its room."""

from statistics import median_low
from typing import Any, NamedTuple

from gpu_psmsbr.readers import cells
from gpu_psmsbr.readers.columns import Columns
from gpu_psmsbr.readers.draft import Draft, Station
from gpu_psmsbr.readers.headers import BARE_DOCKS, FREE_OR_ALL
from gpu_psmsbr.readers.phrases import quoted
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_BIKES

_MANY = 0.25  # of the rows
_NO_LIMIT = 999  # and above, as a count of docks
_ROWS_THAT_PROVE = 20


class _Docks(NamedTuple):
    bikes: int
    free: int | None
    capacity: int | None
    blocked: int


def add_up_kinds_of_bike(columns: Columns, ids: list[str], draft: Draft) -> None:
    """E-bikes in a column of their own are among the bikes in some operators' files, and beside them in others'."""
    electric, classic = (_count_columns(columns, field) for field in ("electric_bikes", "classic_bikes"))
    if "bikes" in columns.mapped or not electric + classic:
        return
    if "bikes" not in columns:
        if not any(field in columns for field in ("surplus", "shortage")):
            columns.assign("bikes", classic[:1] + electric[:1])
        return
    if not electric:
        return
    total, part = columns.header("bikes"), columns.table.headers[electric[0]]
    is_beside = _is_beside(columns, ids, electric[0], classic)
    if is_beside:
        columns.assign("bikes", [columns.table.headers.index(total), electric[0]])
        draft.warn(
            f"the counts show that {quoted(part)} is not part of {quoted(total)}, so the two are added "
            "(--column bikes=HEADER)"
        )
    elif is_beside is None:
        draft.warn(
            f"{quoted(part)} is taken to be part of {quoted(total)}: say so with --column bikes={total}, or add them "
            f"with --column bikes={total}+{part}"
        )


def set_rooms(columns: Columns, stations: list[Station], draft: Draft) -> None:
    """Give each row's station its room and docks, where the table tells them."""
    ids = [station.id for station in stations]
    capacity, free = columns.counts("capacity", ids), columns.counts("free", ids, least=-MAX_BIKES)
    broken, disabled = (
        _optional_counts(columns, field, ids, None in free) for field in ("disabled_bikes", "disabled_docks")
    )
    rows = [_Docks(station.bikes, free[k], capacity[k], broken[k] + disabled[k]) for k, station in enumerate(stations)]
    if _is_capacity_useless(rows):
        draft.warn(f"{quoted(columns.header('capacity'))} contradicts the free docks in most rows, and is not used")
        rows = [row if row.free is None else row._replace(capacity=None) for row in rows]
    elif "capacity" in columns:
        _check_against_capacity(columns, rows, ids, draft)
    rackless = _rackless(rows, columns.peek("virtual"))
    for station, row, is_rackless, broken_bikes in zip(stations, rows, rackless, broken, strict=True):
        station.room = None if is_rackless else _room(row)
        station.docks, station.broken_bikes = row.capacity or None, broken_bikes
    _cap_rooms(stations, rows, "target" in columns, draft)


def _room(row: _Docks) -> int | None:
    """Capacity counts broken docks, and is often stale or 0, so free docks come first."""
    if row.free is not None:
        return row.bikes + max(row.free, 0)
    return None if row.capacity is None else max(row.bikes, row.capacity - row.blocked)


def _is_capacity_useless(rows: list[_Docks]) -> bool:
    """Whether most stations have more free docks than docks."""
    return 2 * sum(row.capacity is not None and (row.free or 0) > row.capacity for row in rows) > len(rows)


def _rackless(rows: list[_Docks], virtual: list[Any]) -> list[bool]:
    """No docks and none free is a painted patch of ground, a full station of unknown size, or one that is shut."""
    is_bare = [not row.capacity and not row.free for row in rows]
    holds_bikes = any(bare and row.bikes and row.capacity == 0 for bare, row in zip(is_bare, rows, strict=True))
    all_bare = all(is_bare) and len(rows) > 1 and any(row.bikes for row in rows)
    return [
        bare and (all_bare or bool(cells.says_yes(flag)) or (row.capacity == 0 and holds_bikes))
        for bare, row, flag in zip(is_bare, rows, virtual, strict=True)
    ]


def _cap_rooms(stations: list[Station], rows: list[_Docks], has_targets: bool, draft: Draft) -> None:
    """Valet stations and parking zones report 999 free docks or more, to say that they turn nobody away."""
    usual = median_low([station.room for station in stations if station.room] or [0])
    capped = []
    for station, row in zip(stations, rows, strict=True):
        if row.capacity and row.free is not None and row.free > 2 * row.capacity + 5:
            station.room = _room(row._replace(free=None))
            capped.append(station.id)
        elif (station.room or 0) - station.bikes >= max(_NO_LIMIT - station.bikes, 10 * usual) and not has_targets:
            station.room = station.docks = None
    draft.warn_stations(capped, "with far more free docks than their capacity, which is used instead")


def _check_against_capacity(columns: Columns, rows: list[_Docks], ids: list[str], draft: Draft) -> None:
    header, sized = columns.header("capacity"), [row for row in rows if row.capacity is not None]
    if "free" not in columns and "capacity" not in columns.mapped:
        _refuse_if_free_docks(header, sized, draft)
    overfull = [id_ for id_, row in zip(ids, rows, strict=True) if row.capacity and row.bikes > row.capacity]
    report = draft.warn_stations if len(overfull) >= _MANY * len(rows) else draft.note_stations
    report(overfull, f"with more bikes than {quoted(header)} allows, counted at that size")
    dead = [id_ for id_, row in zip(ids, rows, strict=True) if row.capacity and row.free == row.bikes == 0]
    draft.note_stations(dead, "with no bikes and no free docks, taken to have no room")
    totals = [
        (row.bikes + row.free + row.blocked) / row.capacity
        for row in sized
        if row.capacity and row.free is not None and (row.free or row.bikes < row.capacity)
    ]
    if (odd := sum(not 0.7 <= total <= 1.3 for total in totals)) >= max(2, _MANY * len(rows)):
        draft.warn(
            f"bikes and free docks are far from adding up to {quoted(header)} at {odd:,} of {len(rows):,} stations; "
            "the room is taken as their sum. Is a kind of bike missing? (--column bikes=HEADER+HEADER, or free=)"
        )


def _refuse_if_free_docks(header: str, rows: list[_Docks], draft: Draft) -> None:
    word = cells.simplified(header)
    exceeded = sum(row.bikes > (row.capacity or 0) for row in rows)
    choice = f"--column free={header} or --column capacity={header}"
    sums_agree = len({row.bikes + (row.capacity or 0) for row in rows}) == 1 and len({row.bikes for row in rows}) > 2
    if FREE_OR_ALL.fullmatch(word):
        is_doubtful = exceeded > len(rows) / 20 or sums_agree
        if not is_doubtful:
            draft.warn(f"{quoted(header)} is read as all the docks, not the free ones: settle it with {choice}")
    else:
        is_doubtful = bool(BARE_DOCKS.fullmatch(word)) and (
            exceeded >= max(2, _MANY * len(rows)) or (exceeded > 0 and sums_agree)
        )
        is_doubtful &= any(row.capacity for row in rows)
    if is_doubtful:
        raise InputError(
            f"by its counts, the column {quoted(header)} could be the free docks or all of them: say {choice}"
        )


def _is_beside(columns: Columns, ids: list[str], electric: int, classic: list[int]) -> bool | None:
    """Whether the e-bikes come on top of the bikes; None if nothing shows it."""
    header = columns.table.headers[electric]
    bikes, parts = columns.counts("bikes", ids), _whole_numbers(columns, electric)
    is_known_part = "." in header or cells.simplified(header) == "numebikesavailable"
    if classic or is_known_part or not any(parts):
        return False
    docks = zip(columns.counts("free", ids, least=-MAX_BIKES), columns.counts("capacity", ids), strict=True)
    rows = [
        (stock, part, *rest)
        for stock, part, rest in zip(bikes, parts, docks, strict=True)
        if stock is not None and part
    ]
    beside = among = 0
    for stock, part, free, capacity in rows:
        if part > stock or (free is not None and stock + part + free == capacity):
            beside += 1
        elif capacity and stock + part + (free or 0) > capacity:
            among += 1
    if beside > max(among, len(rows) / 20):
        return True
    return False if among or len(rows) >= _ROWS_THAT_PROVE or "total" in columns.header("bikes").lower() else None


def _count_columns(columns: Columns, field: str) -> list[int]:
    """Not those that only say yes or no."""
    return [
        place
        for place in columns.candidates(field)
        if all(
            cells.says_yes(cell) is None or cells.as_text(cell)[:1].isdecimal() for cell in columns.table.column(place)
        )
    ]


def _optional_counts(columns: Columns, field: str, ids: list[str], is_needed: bool) -> list[int]:
    """Where the room does not depend on them, nonsense in these counts is no reason to refuse the table."""
    if is_needed:
        return [count or 0 for count in columns.counts(field, ids)]
    return [_whole_number(cell) for cell in columns.peek(field)]


def _whole_numbers(columns: Columns, place: int) -> list[int]:
    return [_whole_number(cell) for cell in columns.table.column(place)]


def _whole_number(cell: Any) -> int:
    text = cells.as_text(cell).removesuffix(".0")
    return int(text) if text.isdecimal() and len(text) < 7 else 0
