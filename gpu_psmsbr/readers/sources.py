"""Telling sources apart by their content."""

import os
from pathlib import Path
from typing import Any

from gpu_psmsbr.readers import benchmarks, feeds, instance_json
from gpu_psmsbr.readers.columns import places_of
from gpu_psmsbr.readers.draft import Draft
from gpu_psmsbr.readers.encodings import decode
from gpu_psmsbr.readers.options import Options
from gpu_psmsbr.readers.raw import blaming, check_nesting, looks_like_json, parse_json, read_bytes
from gpu_psmsbr.readers.records import frame_table, is_frame, json_table
from gpu_psmsbr.readers.stations import COUNT_FIELDS, read_stations
from gpu_psmsbr.readers.table import Table, text_table
from gpu_psmsbr.readers.workbook import is_workbook, workbook_table
from gpu_psmsbr.support.errors import InputError


def read_source(source: Any, options: Options) -> Draft:
    if feeds.is_url(source):
        with blaming(source):
            return feeds.read_remote_feed(source, options.encoding)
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
        draft = (
            feeds.read_local_feed(path, None, options.encoding) if os.path.isdir(path) else _from_file(path, options)
        )
    draft.settings.setdefault("name", path.stem)
    return draft


def _from_file(path: Path, options: Options) -> Draft:
    notes: list[str] = []
    content = read_bytes(path)
    if is_workbook(content):
        return _from_table(workbook_table(content, COUNT_FIELDS, options, notes), options, notes)
    text = decode(content, options.encoding, notes)
    del content
    if looks_like_json(text):
        return _from_json(parse_json(text), path, options, notes)
    if benchmarks.is_pdtsp(text):
        return benchmarks.read_pdtsp(text, options)
    if benchmarks.is_city(text):
        draft = benchmarks.read_city(text)
        draft.notes += notes
        return draft
    if text[:4096].lstrip().startswith("<"):
        raise InputError("this is XML or a web page, not a table: save it as CSV, xlsx or JSON")
    return _from_table(text_table(text, options), options, notes)


def _from_json(document: Any, path: Path | None, options: Options, notes: list[str]) -> Draft:
    if instance_json.is_instance(document):
        draft = instance_json.read_instance(document, path.parent if path else Path(), options)
    elif feeds.is_feed(document):
        if path is None:
            raise InputError(
                "this is one file of a GBFS feed: give the path of its folder, or the URL of its gbfs.json"
            )
        draft = feeds.read_local_feed(path, document, options.encoding)
    elif isinstance(document, dict) and "routes" in document and "cost" in document:
        raise InputError("this is a plan, not a list of stations")
    elif isinstance(document, dict) and "code" in document and document.keys() & {"durations", "distances"}:
        raise InputError("this is an OSRM table, which has no bike counts: give it as --matrix, beside the stations")
    else:
        return _from_table(json_table(document, COUNT_FIELDS, options, notes), options, notes)
    draft.notes += notes
    return draft


def _from_table(table: Table, options: Options, notes: list[str]) -> Draft:
    mapped = dict(options.columns or {})
    if options.targets is not None:
        # These two may be meant for the table of targets.
        mapped["target"] = ""
        if mapped.get("id") and not places_of(str(mapped["id"]), table):
            del mapped["id"]
    draft = Draft(notes=notes)
    draft.notes.append(read_stations(table, mapped, options.decimal, draft).describe())
    return draft
