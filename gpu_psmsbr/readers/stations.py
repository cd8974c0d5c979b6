"""From a table to stations."""

import re
from collections.abc import Mapping
from itertools import compress
from typing import Any

from gpu_psmsbr.readers import cells
from gpu_psmsbr.readers.columns import Columns, read_ids
from gpu_psmsbr.readers.coordinates import read_positions
from gpu_psmsbr.readers.draft import Draft, Station
from gpu_psmsbr.readers.headers import FIELDS, UNCLEAR, is_alias
from gpu_psmsbr.readers.matching import require_distinct
from gpu_psmsbr.readers.phrases import quoted
from gpu_psmsbr.readers.table import Table
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_BIKES

COUNT_FIELDS = {"bikes", "surplus", "shortage"}
_TOTAL = re.compile("(grand|sub)?totals?|totale|totaal|totaux|totalgeneral|sum|summe|gesamt|somme|suma")


def read_stations(table: Table, mapped: Mapping[str, Any], mark: str | None, draft: Draft) -> Columns:
    """Add the table's stations to `draft`, and return the columns that were used."""
    if not table.rows:
        raise InputError("the table has no stations: it needs a header row, then a row for each")
    columns = Columns(table, FIELDS, mapped, mark)
    _require_counts(columns, mapped)
    _drop_remarks(columns, draft)
    ids = _ids(columns, draft)
    names = [cells.as_text(name) for name in columns.take("name")]
    draft.listed = list(ids)
    is_installed = [flag is not False for flag in columns.parsed("installed", ids, cells.as_flag)]
    # A station that is not on the street may have any nonsense for counts.
    draft.leave_out([id_ for id_, kept in zip(ids, is_installed, strict=True) if not kept], "not installed")
    table.rows[:] = compress(table.rows, is_installed)
    ids, names = list(compress(ids, is_installed)), list(compress(names, is_installed))

    counts = _counts(columns, ids, draft)
    axes, positions = read_positions(columns, ids, {field for field in mapped if mapped[field] != ""}, draft.notes)
    uncounted, unplaced = [], []
    alias_columns = {header: place for place, header in enumerate(table.headers) if is_alias(header)}
    for id_, name, position, (bikes, target, room, docks), (_, row) in zip(
        ids, names, positions, counts, table.rows, strict=True
    ):
        station = Station(id_, bikes or 0, target, room, docks, name)
        aliases = {header: cells.as_text(row[place]) for header, place in alias_columns.items()}
        station.aliases = {header: alias for header, alias in aliases.items() if alias}
        if axes:
            setattr(station, axes, position)
        if id_.casefold() in ("depot", "dépôt") and not target and None not in draft.listed:
            _take_as_depot(station, draft)
        elif bikes is None:
            uncounted.append(id_)
        elif axes and position is None:
            unplaced.append(id_)
        else:
            draft.stations.append(station)
    draft.leave_out(uncounted, "with no count of bikes")
    draft.leave_out(unplaced, "with no position")
    closed = [id_ for id_, cell in zip(ids, columns.take("renting"), strict=True) if cells.says_closed(cell)]
    draft.note_stations(closed, "closed to riders, but planned like the others")
    return columns


def _require_counts(columns: Columns, mapped: Mapping[str, Any]) -> None:
    if not any(field in columns or field in mapped for field in ("target", "surplus", "shortage")):
        for header in columns.table.headers:
            if UNCLEAR.fullmatch(cells.simplified(header)):
                raise InputError(
                    f"the column {quoted(header)} could be bikes to end with, to bring, or to take away: say "
                    "--column target=HEADER, shortage=HEADER or surplus=HEADER, or --column target= to ignore it"
                )
    if not any(field in columns for field in COUNT_FIELDS):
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
            is_total = _TOTAL.fullmatch(cells.simplified(label)) and (not is_placed or _last_row_adds_up(columns))
            is_footnote = not rest and (cells.is_blank(id_) or re.search(r"^[#`]|\S\s+\S", str(first)[:200]))
            if is_total or is_footnote:
                draft.notes.append(f"row {number} is not a station and is skipped: {quoted(first)}")
                continue
        kept.append((number, row))
    rows[:] = kept


def _last_row_adds_up(columns: Columns) -> bool:
    labels = [f"in row {number}" for number, _ in columns.table.rows]
    field = next(field for field in ("bikes", "surplus", "shortage") if field in columns)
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


def _counts(columns: Columns, ids: list[str], draft: Draft) -> list[tuple[int | None, ...]]:
    """Each row's bikes, target, room and docks."""
    bikes, targets = columns.counts("bikes", ids), columns.counts("target", ids)
    if "bikes" not in columns or "target" not in columns:
        for k, surplus in enumerate(_surpluses(columns, ids, draft)):
            stock, target = bikes[k], targets[k]
            if surplus is None or (stock is None and "bikes" in columns):
                continue
            if stock is None:
                stock = bikes[k] = max(surplus, 0) if target is None else target + surplus
            if min(stock, stock - surplus) < 0:
                raise InputError(f"station {quoted(ids[k])}: a surplus of {surplus} leaves fewer than 0 bikes")
            targets[k] = stock - surplus
    if "bikes" not in columns and "target" not in columns:
        # With the stock unknown, so is the room left, however many docks there are.
        return [(stock, target, None, None) for stock, target in zip(bikes, targets, strict=True)]

    capacity, free = columns.counts("capacity", ids), columns.counts("free", ids, least=-MAX_BIKES)
    blocked = [0] * len(ids)
    if None in free:
        disabled = (columns.counts(field, ids) for field in ("disabled_bikes", "disabled_docks"))
        blocked = [(first or 0) + (second or 0) for first, second in zip(*disabled, strict=True)]
    rooms = [_room(stock or 0, *rest) for stock, *rest in zip(bikes, free, capacity, blocked, strict=True)]
    return list(zip(bikes, targets, rooms, [docks or None for docks in capacity], strict=True))


def _room(bikes: int, free: Any, capacity: Any, blocked: Any) -> int | None:
    """Capacity counts broken docks, and is often stale or 0, so free docks come first."""
    if free is not None:
        return bikes + max(free, 0)
    if capacity is None or (capacity == 0 and bikes):
        return None
    return max(bikes, capacity - blocked)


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
