"""Telling files of travel costs and times apart by their content."""

from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from gpu_psmsbr.readers import cells
from gpu_psmsbr.readers.delimited import split_rows
from gpu_psmsbr.readers.draft import SnappedPoints, TravelTable
from gpu_psmsbr.readers.encodings import decode
from gpu_psmsbr.readers.matrices.grids import json_matrix, matrix_rows, npy_matrix, text_matrix, text_separator
from gpu_psmsbr.readers.matrices.leg_lists import LegList, Measure, end_columns, read_leg_list
from gpu_psmsbr.readers.matrices.routers import router_reply
from gpu_psmsbr.readers.options import Options
from gpu_psmsbr.readers.raw import blaming, looks_like_json, parse_json, read_bytes
from gpu_psmsbr.readers.units import METRES, SECONDS, in_base_unit
from gpu_psmsbr.support.errors import InputError

_SAMPLE_ROWS = 50


def read_legs(path: Path, field: str, options: Options, notes: list[str]) -> dict[str, TravelTable]:
    """The file's table as `field`, "matrix" or "durations". A router's reply or a list of legs may bring both."""
    where = str(path)
    with blaming(path):
        content = read_bytes(path)
        if content.startswith(np.lib.format.MAGIC_PREFIX):
            return {field: TravelTable(npy_matrix(content), where)}
        text = decode(content, options.encoding, notes)
        if not looks_like_json(text):
            if (listed := _text_list(text, options.decimal)) is None:
                return {field: text_matrix(text, where, options.decimal, notes)}
            return _tables(listed, None, field, where, options, notes)
        document = parse_json(text)
        if (reply := router_reply(document)) is not None:
            costs = None if reply.distances is None else Measure(reply.distances, reply.distance_unit)
            times = None if reply.durations is None else Measure(reply.durations, "s")
            return _tables(LegList([], costs, times), reply.snapped, field, where, options, notes)
        if (listed := _json_list(document)) is not None:
            return _tables(listed, None, field, where, options, notes)
        if isinstance(document, dict):
            raise InputError(
                "this JSON has no distances or durations; it may be rows of numbers, a list of legs, or a matrix "
                "reply of OSRM, Valhalla, openrouteservice, GraphHopper or Google"
            )
        return {field: TravelTable(json_matrix(document, field), where)}


def _text_list(text: str, decimal: str | None) -> LegList | None:
    separator = text_separator(text)
    top = list(islice(matrix_rows(text, separator), _SAMPLE_ROWS))
    if len(top) < 2:
        return None
    (start, headers), body = top[0], [row for _, row in top[1:]]
    ends = end_columns(headers)
    if ends is not None and cells.simplified(headers[ends[1]]) in {cells.simplified(row[0]) for row in body}:
        return None  # a matrix with a station called A or End
    if ends is None:
        # Three columns are no matrix if they go on for more rows than one could have, and name places again.
        if {len(row) for _, row in top} != {3} or len(body) <= len({row[0] for row in body}) or len(top) < 5:
            return None
        ends = (0, 1)
        if not any(map(str.isalpha, headers[2])):
            start, headers = 0, ["from", "to", "cost"]
    mark = decimal or cells.decimal_mark(cell for row in body for k, cell in enumerate(row) if k not in ends)
    rows = (row for row in split_rows(text, separator) if row[0] > start)
    return read_leg_list(headers, rows, ends, mark or (None if separator == ";" else "."))


def _json_list(document: Any) -> LegList | None:
    if not isinstance(document, list) or not all(isinstance(record, dict) for record in document):
        return None
    headers = list(dict.fromkeys(chain.from_iterable(document[:_SAMPLE_ROWS])))
    if (ends := end_columns(headers)) is None:
        return None
    rows = ((number, [record.get(key) for key in headers]) for number, record in enumerate(document, 1))
    return read_leg_list(headers, rows, ends, ".")


def _tables(
    found: LegList, snapped: SnappedPoints | None, field: str, where: str, options: Options, notes: list[str]
) -> dict[str, TravelTable]:
    """In metres or seconds where the file names its unit, unless an option does: `set_travel` applies that."""

    def table(measure: Measure, option: str | None) -> TravelTable:
        if snapped is not None and len(measure.values) != len(snapped.lat_lon):
            raise InputError(f"the table does not have a row for each of its {len(snapped.lat_lon)} sources")
        values = measure.values if option or not measure.unit else in_base_unit(measure.values, measure.unit)
        return TravelTable(
            values, where, found.labels or None, snapped, measure.unit in METRES, measure.unit in SECONDS
        )

    costs, times = found.costs, found.times
    if field == "durations":
        if (measure := times or costs) is None or measure.unit in METRES:
            raise InputError("it has no durations: give distances as --matrix")
        return {field: table(measure, options.durations_unit)}
    if costs is not None:
        tables = {field: table(costs, options.matrix_unit)}
        return tables if times is None else tables | {"durations": table(times, options.durations_unit)}
    if times is None:
        raise InputError("it has no distances or durations")
    notes.append(f"{where} has no distances, so costs are seconds of driving")
    return dict.fromkeys((field, "durations"), table(times, options.matrix_unit or options.durations_unit))
