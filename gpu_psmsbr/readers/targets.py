"""How many bikes each station should end with."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from statistics import median_high
from typing import Any

import numpy as np

from gpu_psmsbr.model import validation
from gpu_psmsbr.model.generator import proportional_targets
from gpu_psmsbr.readers.cells import is_blank
from gpu_psmsbr.readers.columns import Columns, places_of, read_ids
from gpu_psmsbr.readers.draft import Draft, Station
from gpu_psmsbr.readers.encodings import decode
from gpu_psmsbr.readers.matching import match_ids
from gpu_psmsbr.readers.options import Options
from gpu_psmsbr.readers.phrases import counted, listing, quoted
from gpu_psmsbr.readers.raw import blaming, looks_like_json, parse_json, read_bytes
from gpu_psmsbr.readers.records import frame_table, is_frame, json_table
from gpu_psmsbr.readers.table import Table, check_size, text_table
from gpu_psmsbr.readers.workbook import is_workbook, workbook_table
from gpu_psmsbr.support.errors import InputError


def set_targets(draft: Draft, options: Options) -> None:
    """Give every station its target and its room."""
    if options.targets is not None:
        with blaming(options.targets if isinstance(options.targets, str | os.PathLike) else "targets"):
            _take_targets(_target_table(options.targets, options, draft.notes), options, draft)
    is_shared = all(station.target is None for station in draft.stations)
    if is_shared:
        _share_out(draft.stations)
        unknown = [station.id for station in draft.stations if station.room is None]
        rule = "equally" if len(unknown) == len(draft.stations) else "in proportion to usable room"
        bikes = counted(sum(station.bikes for station in draft.stations), "bike")
        draft.notes.append(f"no targets are given: the {bikes} present are shared out {rule} (--targets)")
        if len(unknown) < len(draft.stations):
            draft.note_stations(unknown, "with no count of docks, taken to be of the median size")
    else:
        _fit_targets(draft)
    if options.tolerance is not None:
        _tolerate(draft, validation.whole_number(options.tolerance, "tolerance"), is_shared)
    for station in draft.stations:
        if station.room is None:
            station.room = max(station.bikes, station.target or 0)


def _target_table(source: Any, options: Options, notes: list[str]) -> Table:
    options = replace(options, sheet=None)
    if is_frame(source):
        return frame_table(source)
    if isinstance(source, str | os.PathLike):
        content = read_bytes(Path(source))
        if is_workbook(content):
            return workbook_table(content, {"target"}, options, [])
        text = decode(content, options.encoding, notes)
        if not looks_like_json(text):
            return text_table(text, options)
        source = parse_json(text)
    if isinstance(source, Mapping) and not any(isinstance(value, list | dict) for value in source.values()):
        check_size(len(source), 2)
        return Table(["id", "target"], [(k, list(pair)) for k, pair in enumerate(source.items(), 1)])
    if not isinstance(source, list | dict):
        raise InputError("it must be the path of a table, a DataFrame, or a mapping from IDs to targets")
    return json_table(source, {"target"}, options, [])


def _take_targets(table: Table, options: Options, draft: Draft) -> None:
    mapped = {
        field: header
        for field, header in (options.columns or {}).items()
        if header and (field == "target" or (field == "id" and places_of(str(header), table)))
    }
    columns = Columns(table, ("id", "name", "target"), mapped, options.decimal)
    if "target" not in columns:
        raise columns.lacks("targets", "target")
    if "id" not in columns and "name" not in columns:
        raise columns.lacks("station IDs", "id")
    labels = read_ids(columns, "id" if "id" in columns else "name")
    for (number, _), label, cell in zip(table.rows, labels, columns.peek("target"), strict=True):
        if not label and not is_blank(cell):
            raise InputError(f"row {number} has a target, but no id")
    pairs = [pair for pair in zip(labels, columns.counts("target", labels), strict=True) if pair[1] is not None]
    rows = match_ids(draft.listed, [label for label, _ in pairs])
    if not any(station.id in rows for station in draft.stations):
        ours = listing((station.id for station in draft.stations), 3)
        raise InputError(f"none of its IDs ({listing(labels, 3)}) is a station's ({ours}); see --column id=HEADER")
    for station in draft.stations:
        if station.id in rows:
            station.target = pairs[rows[station.id]][1]
    matched = set(rows.values())
    unknown = [label for row, (label, _) in enumerate(pairs) if row not in matched]
    draft.note_stations(unknown, "with a target, but not in the source")


def _share_out(stations: list[Station]) -> None:
    stations = sorted(stations, key=lambda station: station.id)  # so that ties do not depend on the rows' order
    known = [station.room for station in stations if station.room]
    typical = median_high(known) if known else None
    weights = [
        station.room if station.room is not None else max(typical, station.bikes) if typical else 1
        for station in stations
    ]
    bikes = sum(station.bikes for station in stations)
    targets = proportional_targets(bikes, np.array(weights)).tolist() if bikes else [0] * len(stations)
    for station, target in zip(stations, targets, strict=True):
        station.target = target


def _fit_targets(draft: Draft) -> None:
    """A target above the docks is a mistake. One above the docks that work today is not."""
    untargeted, lowered = [], []
    for station in draft.stations:
        if station.target is None:
            station.target = station.bikes
            untargeted.append(station.id)
        elif station.room is not None and station.target > station.room:
            docks = station.room if draft.is_exact else station.docks
            if docks is not None and station.target > docks:
                raise InputError(f"station {quoted(station.id)}: target {station.target} is above its capacity {docks}")
            station.target = station.room
            lowered.append(station.id)
    draft.note_stations(untargeted, "with no target, left as found")
    draft.note_stations(lowered, "with a target above the usable room, lowered to it")


def _tolerate(draft: Draft, tolerance: int, is_shared: bool) -> None:
    far, spared = [], 0
    for station in draft.stations:
        assert station.target is not None
        if abs(station.bikes - station.target) > tolerance:
            far.append(station)
        elif station.bikes != station.target:
            station.target = station.bikes
            spared += 1
    if is_shared and spared:
        _share_out(far)  # or the depot would have to make up the difference
    draft.notes.append(f"left alone {counted(spared, 'station')} within {counted(tolerance, 'bike')} of the target")
