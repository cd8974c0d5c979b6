"""Telling sources apart by their content."""

import os
from pathlib import Path
from typing import Any

from gpu_psmsbr.readers import benchmarks, feeds, instance_json
from gpu_psmsbr.readers.columns import places_of
from gpu_psmsbr.readers.draft import Draft
from gpu_psmsbr.readers.encodings import decode
from gpu_psmsbr.readers.headers import STOCK_GOALS
from gpu_psmsbr.readers.markup import is_markup, parse_xml
from gpu_psmsbr.readers.options import Options
from gpu_psmsbr.readers.raw import blaming, check_nesting, looks_like_json, parse_json, read_bytes
from gpu_psmsbr.readers.records import frame_table, is_frame, json_table
from gpu_psmsbr.readers.stations.rows import COUNT_FIELDS, read_stations
from gpu_psmsbr.readers.table import Expected, Table, text_table
from gpu_psmsbr.readers.targets.given import sets_stocks, target_columns
from gpu_psmsbr.readers.workbook import is_workbook, workbook_table
from gpu_psmsbr.support.errors import InputError

_ROUTER_KEYS = {"durations", "distances", "sources_to_targets", "origin_addresses"}


def read_source(source: Any, options: Options) -> Draft:
    if feeds.is_url(source):
        with blaming(source):
            return feeds.read_remote_feed(source, options)
    if is_frame(source):
        return _from_table(frame_table(source), options, [])
    if isinstance(source, list | dict):
        check_nesting(source)
        return _from_json(source, None, options, [])
    if not isinstance(source, str | os.PathLike) or source == "":
        raise InputError(
            f"a source is a path, a URL, a DataFrame or parsed JSON, not {type(source).__name__} {source!r:.40}"
        )
    path = Path(source)
    with blaming(path):
        draft = feeds.read_local_feed(path, None, options) if os.path.isdir(path) else _from_file(path, options)
    draft.settings.setdefault("name", path.stem)
    return draft


def _from_file(path: Path, options: Options) -> Draft:
    notes: list[str] = []
    content = read_bytes(path)
    if is_workbook(content):
        return _from_table(workbook_table(content, _expected(options), notes), options, notes, "sheet")
    text = decode(content, options.encoding, notes)
    del content
    if looks_like_json(text):
        draft = _from_json(parse_json(text), path, options, notes)
    elif is_markup(text):
        draft = _from_table(json_table(parse_xml(text), _expected(options), notes), options, notes, "sheet")
    elif benchmarks.is_pdtsp(text):
        draft = benchmarks.read_pdtsp(text, options)
    elif benchmarks.is_city(text):
        draft = benchmarks.read_city(text, options)
        draft.notes += notes
    else:
        draft = _from_table(text_table(text, _expected(options)), options, notes)
    draft.heeded.add("encoding")
    return draft


def _from_json(document: Any, path: Path | None, options: Options, notes: list[str]) -> Draft:
    if instance_json.is_instance(document):
        draft = instance_json.read_instance(document, path.parent if path else Path(), options)
    elif feeds.is_feed(document):
        if path is None:
            raise InputError(
                "this is one file of a GBFS feed: give the path of its folder, or the URL of its gbfs.json"
            )
        draft = feeds.read_local_feed(path, document, options)
    elif isinstance(document, dict) and "routes" in document and "cost" in document:
        raise InputError("this is a plan, not a list of stations")
    elif isinstance(document, dict) and document.keys() & _ROUTER_KEYS and "stations" not in document:
        raise InputError("this is a router's table, which has no bike counts: give it as --matrix, beside the stations")
    else:
        return _from_table(json_table(document, _expected(options), notes), options, notes, "sheet")
    draft.notes += notes
    return draft


def _expected(options: Options) -> Expected:
    return Expected(COUNT_FIELDS, options.table_columns(), options.sheet)


def _from_table(table: Table, options: Options, notes: list[str], *heeded: str) -> Draft:
    mapped = options.table_columns()
    if options.targets is not None:
        # The goals and the IDs may be meant for the table of targets.
        own = {field: header for field, header in mapped.items() if not header or places_of(header, table)}
        mapped = own | options.station_columns()
        if sets_stocks(target_columns(options, [])):
            mapped |= dict.fromkeys((*STOCK_GOALS, "penalty"), "")
    draft = Draft(notes=notes, heeded={"columns", "decimal", *heeded})
    draft.notes.append(read_stations(table, mapped, options.decimal, draft).describe())
    return draft
