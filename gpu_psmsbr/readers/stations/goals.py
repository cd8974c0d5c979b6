"""What a table wants of each station: a target, a range, a priority, a penalty curve, or a visit."""

import re
from typing import Any

from gpu_psmsbr.model import validation
from gpu_psmsbr.readers import cells
from gpu_psmsbr.readers.columns import Columns
from gpu_psmsbr.readers.draft import Station
from gpu_psmsbr.readers.headers import STOCK_GOALS, is_per_cent
from gpu_psmsbr.readers.phrases import quoted
from gpu_psmsbr.support.errors import InputError


def settle_maximum(columns: Columns) -> None:
    """Beside a minimum, "max bikes" ends a range. Alone it is the capacity, unless it says target."""
    if columns.mapped.get("target_max") or not (places := columns.candidates("target_max")):
        return
    header = cells.simplified(columns.table.headers[places[0]])
    if "target_min" not in columns and not columns.candidates("target_min") and "target" not in header:
        columns.assign("target_max", [])
        if "capacity" not in columns and "capacity" not in columns.mapped and header == "maxbikes":
            columns.assign("capacity", places[:1])


def read_goals(columns: Columns, stations: list[Station], notes: list[str]) -> None:
    """`stations` has one for each row. A blank cell leaves its station as it is; any stock goal replaces the others."""
    ids = [station.id for station in stations]
    goals: dict[str, list[Any]] = {field: _stocks(columns, field, stations, notes) for field in STOCK_GOALS}
    goals["penalty"] = columns.parsed("penalty", ids, _as_curve)
    for station, *values in zip(stations, *goals.values(), strict=True):
        if values != [None] * len(values):
            for field, value in zip(goals, values, strict=True):
                setattr(station, field, value)
    try:
        priorities = columns.numbers("priority", ids)
    except InputError as error:
        raise InputError(f"{error}: it is what a bike off target costs (--column priority= ignores it)") from None
    visits = columns.parsed("must_visit", ids, cells.as_flag)
    for station, priority, must_visit in zip(stations, priorities, visits, strict=True):
        station.priority = station.priority if priority is None else priority
        station.must_visit = station.must_visit if must_visit is None else must_visit
    if "priority" in columns:
        notes.append(
            f"{quoted(columns.header('priority'))} is what a bike off target costs, so a higher number is served first"
        )


def _stocks(columns: Columns, field: str, stations: list[Station], notes: list[str]) -> list[int | None]:
    ids = [station.id for station in stations]
    if field not in columns:
        return [None] * len(ids)
    header, filled = columns.header(field), [cell for cell in columns.peek(field) if not cells.is_blank(cell)]
    have_signs = bool(filled) and all(str(cell).rstrip().endswith("%") for cell in filled)
    if not have_signs and not is_per_cent(header):
        return columns.counts(field, ids)
    bare = [cell.strip().removesuffix("%") if isinstance(cell, str) else cell for cell in columns.take(field)]
    mark = cells.decimal_mark(bare) or "."
    shares = [cells.as_number(cell, columns.label(field, id_), mark) for id_, cell in zip(ids, bare, strict=True)]
    known = [share for share in shares if share]
    whole = 1 if not have_signs and known and max(known) <= 1 else 100  # a spreadsheet's 40% is 0.4
    notes.append(f"{quoted(header)} is read as a share of each station's docks, with {whole} for full")
    stocks: list[int | None] = []
    for station, share in zip(stations, shares, strict=True):
        docks = station.docks or station.room
        if share is not None and docks is None:
            raise InputError(
                f"{columns.label(field, station.id)} is a share of docks, which are unknown (--column capacity=HEADER)"
            )
        share = share and validation.number(share, columns.label(field, station.id), most=whole)
        stocks.append(None if share is None else int(share * (docks or 0) / whole + 0.5))
    return stocks


def _as_curve(cell: Any, what: str) -> list[Any] | None:
    if isinstance(cell, str) and not cells.is_blank(cell):
        text = cell.strip().strip("[]() ")
        has_decimal_commas = bool(re.search(r"[;|]|\d\s+[-\d]", text))
        parts = re.split(r"\s*[;|]\s*|\s+" if has_decimal_commas else r"\s*,\s*", text)
        cell = [cells.as_number(part.replace(",", "."), what) for part in parts]
    elif hasattr(cell, "tolist"):
        cell = cell.tolist()
    if cells.is_blank(cell):
        return None
    if not isinstance(cell, list | tuple) or len(cell) < 2:
        raise InputError(
            f"{what} must list the cost of ending with 0, 1, 2... bikes, such as '4 1 0 2'; for one weight a station, "
            "say --column priority=HEADER, or --column penalty= to ignore it"
        )
    return [validation.number(value, what, least=-1e12) for value in cell]
