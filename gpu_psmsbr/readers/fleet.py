"""The trucks of a fleet, from a table with a row for each."""

import re
from dataclasses import asdict, is_dataclass
from typing import Any

from gpu_psmsbr.model import validation
from gpu_psmsbr.model.truck import Location, checked_fleet
from gpu_psmsbr.readers import cells
from gpu_psmsbr.readers.columns import Columns
from gpu_psmsbr.readers.draft import Draft
from gpu_psmsbr.readers.headers import LAT, LON, Vocabulary
from gpu_psmsbr.readers.matching import match_ids
from gpu_psmsbr.readers.options import Options
from gpu_psmsbr.readers.phrases import listing, quoted
from gpu_psmsbr.readers.places import require_near_stations
from gpu_psmsbr.readers.raw import blaming
from gpu_psmsbr.readers.side_tables import named, side_table
from gpu_psmsbr.readers.stations.coordinates import split_pair
from gpu_psmsbr.readers.table import Expected
from gpu_psmsbr.readers.units import ANY_TIME_UNIT, SECONDS, unit_in
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_TRUCKS

_TRUCK = "(?:truck|van|vehicle|camion|camionnette|vehicule|vehiculo|fahrzeug|lkw|wagen)"
_START = "(?:start|starts|starting|from|origin|current|depart|inicio|origen|von)(?:at)?"
_END = "(?:end|ends|ending|finish|to|destination|arrivee|fin|destino|ziel|ende|nach)(?:at)?"
_PLACE = "(?:station|stationid|id|position|location|point)?"
_SPAN = f"(?:length|duration|time|limit)?(?:in|en)?{ANY_TIME_UNIT}?"
_BREAK = "(?:break|pause|rest|lunch|descanso|pausa)"
TRUCK_HEADERS = Vocabulary(
    "truck",
    {
        "name": (f"{_TRUCK}?(?:name|nom|nombre|naam)", f"{_TRUCK}?(?:id|no|nr|number)|{_TRUCK}", "driver|plate"),
        "capacity": (
            f"(?:{_TRUCK}|bike|max)?(?:capacity|capacite|capacidad|capacidade|capacita|kapazitae?t|capaciteit)(?:bikes)?",
            "size|cap|maxbikes|maxload",
        ),
        "shift_seconds": (f"(?:max)?(?:shift|schicht|turno|service|working|work){_SPAN}", "(?:max)?(?:hours|minutes)"),
        "load": (
            "(?:start|starting|initial|current)?(?:load|loaded|charge|chargement|carga|ladung|beladung)|(?:bikes)?(?:onboard|loaded)",
            "bikes",
        ),
        "start": (f"{_START}{_PLACE}", "position|location|station|standort"),
        "start_lat": (f"{_START}{LAT}|{LAT}{_START}", LAT),
        "start_lon": (f"{_START}{LON}|{LON}{_START}", LON),
        "end": (f"{_END}{_PLACE}",),
        "end_lat": (f"{_END}{LAT}|{LAT}{_END}",),
        "end_lon": (f"{_END}{LON}|{LON}{_END}",),
        "open_end": ("open(?:end|ended|route)|endsanywhere",),
        "may_end_loaded": ("(?:may|can)?endloaded",),
        "break_seconds": (f"{_BREAK}{_SPAN}",),
        "break_after_seconds": (f"{_BREAK}(?:after|apres|nach|tras){_SPAN}",),
    },
)
_DURATIONS = ("shift_seconds", "break_seconds", "break_after_seconds")
_FLAGS = ("open_end", "may_end_loaded")
_WEIGHT_OR_VOLUME = {"kg", "t", "tons", "tonnes", "lb", "lbs", "m3", "m³", "cbm", "l", "litres", "liters"}


def read_fleet(options: Options, draft: Draft) -> None:
    """Set the draft's "fleet" from --fleet."""
    source = options.fleet
    if isinstance(source, list | tuple):
        source = [asdict(each) if is_dataclass(each) and not isinstance(each, type) else each for each in source]
    with blaming(where := named(source, "fleet")):
        expected = Expected(frozenset({"capacity", "load", "start", "shift_seconds"}), {}, None, TRUCK_HEADERS)
        table = side_table(source, expected, options.encoding, draft.notes)
        table.rows[:] = [(number, row) for number, row in table.rows if not _is_remark(row, len(table.headers))]
        if not table.rows or not expected.fields_named(table.headers):
            raise InputError(
                "the fleet needs a header row, then a row for each truck, with columns among "
                f"{', '.join(TRUCK_HEADERS.fields)}"
            )
        validation.whole_number(len(table.rows), "the number of trucks", most=MAX_TRUCKS)
        columns = Columns(table, {}, options.decimal, TRUCK_HEADERS)
        trucks = _trucks(columns, draft)
        checked_fleet(trucks)
    draft.settings.pop("trucks", None)
    draft.settings["fleet"] = trucks
    draft.notes.append(f"{where}: {columns.describe().partition('; not used')[0]}")
    if unused := [
        each for each in columns.unused() if not all(map(cells.is_blank, table.column(table.headers.index(each))))
    ]:
        draft.warn(f"{where}: these columns are not used: {listing(unused)} (known: {', '.join(TRUCK_HEADERS.fields)})")


def _is_remark(row: list[Any], width: int) -> bool:
    first, *rest = [cell for cell in row if not cells.is_blank(cell)] or [""]
    return cells.says_total(first) or (width > 1 and not rest and bool(re.search(r"^[#`]|:\s|(\s\S+){3}", str(first))))


def _trucks(columns: Columns, draft: Draft) -> list[dict[str, Any]]:
    names = [cells.as_text(cell) for cell in columns.take("name")]
    labels = [name or str(number) for number, name in enumerate(names, 1)]
    fields: dict[str, list[Any]] = {"name": names}
    fields |= {field: _bikes(columns, field, labels) for field in ("capacity", "load")}
    fields |= {field: _seconds(columns, field, labels) for field in _DURATIONS}
    fields |= {field: columns.parsed(field, labels, cells.as_flag) for field in _FLAGS}
    fields |= {field: _locations(columns, field, labels, draft) for field in ("start", "end")}
    return [dict(zip(fields, values, strict=True)) for values in zip(*fields.values(), strict=True)]


def _bikes(columns: Columns, field: str, labels: list[str]) -> list[int | None]:
    if field in columns and _WEIGHT_OR_VOLUME.intersection(re.findall(r"\w+", columns.header(field).lower())):
        raise InputError(f"the column {quoted(columns.header(field))} is a weight or volume: give the {field} in bikes")
    return columns.counts(field, labels)


def _seconds(columns: Columns, field: str, labels: list[str]) -> list[float | None]:
    """The unit stands in the cell or in the header. 8 could be hours and 480 minutes, so neither is guessed."""
    if field not in columns:
        return [None] * len(labels)
    header_unit, mark = unit_in(columns.header(field)), columns.mark(field)

    def parse(cell: Any, what: str) -> float | None:
        if hasattr(cell, "total_seconds"):
            return float(cell.total_seconds())
        text = str(cell)[:100].strip()
        if clock := re.fullmatch(r"(\d{1,3})(?::| ?h ?)([0-5]\d)(?::([0-5]\d)| ?min)?", text):
            return 3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3] or 0)
        unit = header_unit
        if (stated := re.fullmatch(r"([\d.,]+) ?([^\W\d]+)", text)) and unit_in(stated[2]):
            cell, unit = stated[1], unit_in(stated[2])
        value = cells.as_number(cell, what, cells.decimal_mark([cell]) or mark)
        unit = "min" if unit == "m" else unit
        if value and unit not in SECONDS:
            stem = field.removesuffix("_seconds")
            raise InputError(
                f"{what}: {quoted(cell)} has no unit; call the column {stem}_seconds, {stem}_minutes or {stem}_hours"
            )
        return value and value * SECONDS[unit or "s"]

    return columns.parsed(field, labels, parse)


def _locations(columns: Columns, field: str, labels: list[str], draft: Draft) -> list[Location]:
    """A station's ID or name, the depot, "lat, lon" in one cell, or the two in a column each."""
    lats, lons = (columns.parsed(f"{field}_{axis}", labels, cells.as_degrees) for axis in ("lat", "lon"))
    locations: list[Location] = []
    for label, cell, *pair in zip(labels, columns.take(field), lats, lons, strict=True):
        what = f"truck {quoted(label)}: {field}"
        if pair != [None, None] and not cells.is_blank(cell):
            raise InputError(f"{what} is given both as {quoted(cell)} and as a lat and lon: keep one")
        location = (
            _location(cell, what, draft) if pair == [None, None] else validation.position(pair, what, ("lat", "lon"))
        )
        if isinstance(location, tuple):
            require_near_stations(location, what, draft)
        locations.append(location)
    return locations


def _location(cell: Any, what: str, draft: Draft) -> Location:
    text = cells.as_text(cell)
    if rows := match_ids([text], [station.id for station in draft.stations]):
        return draft.stations[rows[text]].id
    if cells.is_blank(cell) or cells.simplified(text) == "depot":
        return None
    if len(called := [station.id for station in draft.stations if station.name.casefold() == text.casefold()]) == 1:
        return called[0]
    if (pair := split_pair(cell)) is None:
        raise InputError(f"{what} must be the ID of a station that is kept, 'depot' or LAT,LON, not {quoted(cell)}")
    degrees = [cells.as_degrees(part, what) for part in pair]
    return validation.position(degrees[::-1] if "POINT" in text.upper() else degrees, what, ("lat", "lon"))
