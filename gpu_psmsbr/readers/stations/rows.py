"""From a table to stations."""

import re
from collections.abc import Mapping
from itertools import compress

from gpu_psmsbr.readers import cells
from gpu_psmsbr.readers.columns import Columns, read_ids
from gpu_psmsbr.readers.draft import Draft, Station
from gpu_psmsbr.readers.headers import NO_BICYCLE, UNCLEAR, hints_at_targets, is_alias
from gpu_psmsbr.readers.matching import require_distinct
from gpu_psmsbr.readers.phrases import quoted
from gpu_psmsbr.readers.stations.closures import absences, closures, silent_days
from gpu_psmsbr.readers.stations.coordinates import read_positions
from gpu_psmsbr.readers.stations.goals import read_goals, settle_maximum
from gpu_psmsbr.readers.stations.repeats import drop_identical_rows, keep_latest_rows
from gpu_psmsbr.readers.stations.stocks import add_up_kinds_of_bike, set_rooms
from gpu_psmsbr.readers.table import Table
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_BIKES

COUNT_FIELDS = frozenset({"bikes", "surplus", "shortage", "electric_bikes", "classic_bikes"})


def read_stations(
    table: Table, mapped: Mapping[str, str], mark: str | None, draft: Draft, now: float | None = None
) -> Columns:
    """Add the table's stations to `draft`, and return the columns that were used. `now` is when it was made."""
    if not table.rows:
        raise InputError("the table has no stations: it needs a header row, then a row for each")
    columns = Columns(table, mapped, mark)
    settle_maximum(columns)
    _require_counts(columns, mapped)
    _drop_remarks(columns, draft)
    if "id" in columns or "name" in columns:
        drop_identical_rows(table, draft.notes)
    keep_latest_rows(columns, draft.notes)
    ids = _ids(columns, draft)
    draft.listed = list(ids)
    # A station that is not on the street may have any nonsense for counts.
    reasons = absences(columns, ids)
    for reason in dict.fromkeys(filter(None, reasons)):
        draft.leave_out([id_ for id_, each in zip(ids, reasons, strict=True) if each == reason], reason)
    is_present = [not reason for reason in reasons]
    table.rows[:], ids = compress(table.rows, is_present), list(compress(ids, is_present))

    stations = _named_stations(columns, ids)
    is_counted = _set_counts(columns, stations, draft)
    axes, positions = read_positions(columns, ids, {field for field in mapped if mapped[field]}, draft.notes)
    uncounted, unplaced = [], []
    for station, position, closure, silence, has_count in zip(
        stations, positions, closures(columns, draft), silent_days(columns, now), is_counted, strict=True
    ):
        station.closure, station.silent_days = closure, silence
        if axes:
            setattr(station, axes, position)
        if station.id.casefold() in ("depot", "dépôt") and not station.target and None not in draft.listed:
            _take_as_depot(station, draft)
        elif not has_count:
            uncounted.append(station.id)
        elif axes and position is None:
            unplaced.append(station.id)
        else:
            draft.stations.append(station)
    if "target" not in mapped and not any(station.has_goal for station in stations):
        for header in filter(hints_at_targets, columns.unused()):
            draft.warn(f"no targets are taken from the column {quoted(header)} (--column target=HEADER, or target=)")
    if "bikes" in columns and "bikes" not in mapped and "vehicle" in (counted := columns.header("bikes")).lower():
        for header in filter(NO_BICYCLE.search, columns.unused()):
            draft.warn(f"all of {quoted(counted)} count as bikes, though they may include {quoted(header)} (--column)")
    draft.leave_out(uncounted, "with no count of bikes")
    draft.leave_out(unplaced, "with no position")
    return columns


def _require_counts(columns: Columns, mapped: Mapping[str, str]) -> None:
    if not any(field in columns or field in mapped for field in ("target", "surplus", "shortage")):
        for header in columns.table.headers:
            if UNCLEAR.fullmatch(cells.simplified(header)):
                raise InputError(
                    f"the column {quoted(header)} could be bikes to end with, to bring, or to take away: say "
                    "--column target=HEADER, shortage=HEADER or surplus=HEADER, or --column target= to ignore it"
                )
    has_kinds = "bikes" not in mapped and any(map(columns.candidates, ("electric_bikes", "classic_bikes")))
    if not has_kinds and not any(field in columns for field in ("bikes", "surplus", "shortage")):
        raise columns.lacks("bike counts", "bikes")


def _drop_remarks(columns: Columns, draft: Draft) -> None:
    """Totals and footnotes. With a position, a row called Total is a station unless it adds up the others."""
    rows, kept = columns.table.rows, []
    places = zip(*map(columns.peek, ("lat", "x", "position")), strict=True)
    for (number, row), id_, place in zip(rows, columns.peek("id"), places, strict=True):
        is_placed = not all(map(cells.is_blank, place))
        if not is_placed or number == rows[-1][0]:
            first, *rest = [cell for cell in row if not cells.is_blank(cell)] or [""]
            label = first if cells.is_blank(id_) else id_
            is_total = cells.says_total(label) and (not is_placed or _last_row_adds_up(columns))
            is_footnote = not rest and (cells.is_blank(id_) or re.search(r"^[#`]|\S\s+\S", str(first)[:200]))
            if is_total or is_footnote:
                draft.notes.append(f"row {number} is not a station and is skipped: {quoted(first)}")
                continue
        kept.append((number, row))
    rows[:] = kept


def _last_row_adds_up(columns: Columns) -> bool:
    labels = [f"in row {number}" for number, _ in columns.table.rows]
    field = next(field for field in ("bikes", "surplus", "shortage", *sorted(COUNT_FIELDS)) if field in columns)
    *others, last = columns.counts(field, labels, least=-MAX_BIKES)
    return len(others) > 1 and last == sum(filter(None, others))


def _ids(columns: Columns, draft: Draft) -> list[str]:
    if "id" in columns:
        ids = read_ids(columns)
        for (number, _), id_ in zip(columns.table.rows, ids, strict=True):
            if not id_:
                raise InputError(f"row {number} has no id in the column {quoted(columns.header('id'))}")
        require_distinct(ids)
        return ids
    names = [cells.as_text(name) for name in columns.peek("name")]
    if all(names) and len(set(names)) == len(names):
        draft.notes.append("there is no column of IDs, so the stations go by their names (--column id=HEADER)")
        return names
    draft.notes.append("there is no column of IDs, so the stations are numbered from 1 (--column id=HEADER)")
    return [str(k) for k in range(1, len(names) + 1)]


def _named_stations(columns: Columns, ids: list[str]) -> list[Station]:
    table = columns.table
    alias_columns = {header: place for place, header in enumerate(table.headers) if is_alias(header)}
    stations = []
    for id_, name, (_, row) in zip(ids, columns.take("name"), table.rows, strict=True):
        aliases = {header: cells.as_text(row[place]) for header, place in alias_columns.items()}
        known = {header: alias for header, alias in aliases.items() if alias not in ("", id_)}
        stations.append(Station(id_, 0, name=cells.as_text(name), aliases=known))
    return stations


def _set_counts(columns: Columns, stations: list[Station], draft: Draft) -> list[bool]:
    """Set each row's bikes, room and goals, and tell whether it has a count of bikes."""
    ids = [station.id for station in stations]
    add_up_kinds_of_bike(columns, ids, draft)
    bikes = columns.counts("bikes", ids)
    surpluses: list[int | None] = [None] * len(ids)
    if "bikes" not in columns or "target" not in columns:
        surpluses = _surpluses(columns, ids, draft)
    if "bikes" not in columns:
        for k, (target, surplus) in enumerate(zip(columns.counts("target", ids), surpluses, strict=True)):
            bikes[k] = None if surplus is None else max(surplus, 0) if target is None else target + surplus
    for station, stock, surplus in zip(stations, bikes, surpluses, strict=True):
        station.bikes = stock or 0
        if stock is not None and surplus is not None:
            if min(stock, stock - surplus) < 0:
                raise InputError(f"station {quoted(station.id)}: a surplus of {surplus} leaves fewer than 0 bikes")
            station.target = stock - surplus
    # With the stock unknown, so is the room left, however many docks there are.
    draft.has_stocks = "bikes" in columns or "target" in columns
    if draft.has_stocks:
        set_rooms(columns, stations, draft)
    read_goals(columns, stations, draft.notes)
    return [stock is not None for stock in bikes]


def _surpluses(columns: Columns, ids: list[str], draft: Draft) -> list[int | None]:
    over, under = (columns.counts(field, ids, least=-MAX_BIKES) for field in ("surplus", "shortage"))
    if "surplus" in columns and "shortage" not in columns:
        draft.notes.append(
            f"{quoted(columns.header('surplus'))} above 0 is read as bikes to take away, below 0 as bikes to bring "
            "(--column shortage=HEADER for the reverse)"
        )
    elif "surplus" in columns and any(value < 0 for value in filter(None, over + under)):
        raise InputError("with both a surplus and a shortage column, neither may be negative: --column shortage=")
    return [None if a is None and b is None else (a or 0) - (b or 0) for a, b in zip(over, under, strict=True)]


def _take_as_depot(station: Station, draft: Draft) -> None:
    """Zeros in a depot's row only fill the cells."""
    draft.listed[draft.listed.index(station.id)] = None
    draft.put_depot_at(station)
    draft.depot_station = None
    stock = {"bikes": station.bikes, "capacity": station.room if station.docks else None}
    draft.depot |= {key: value for key, value in stock.items() if value}
    holding = "".join(f", with {key} {value}" for key, value in stock.items() if value)
    draft.notes.append(f"the row {quoted(station.id)} is the depot{holding}")
