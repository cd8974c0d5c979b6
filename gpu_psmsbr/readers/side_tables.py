"""A table that an option names, in any form that a table of stations may have."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gpu_psmsbr.readers.encodings import decode
from gpu_psmsbr.readers.markup import is_markup, parse_xml
from gpu_psmsbr.readers.raw import check_nesting, looks_like_json, parse_json, read_bytes
from gpu_psmsbr.readers.records import frame_table, is_frame, json_table
from gpu_psmsbr.readers.table import Expected, Table, check_size, text_table
from gpu_psmsbr.readers.workbook import is_workbook, workbook_table
from gpu_psmsbr.support.errors import InputError


def side_table(
    source: Any, expected: Expected, encoding: str | None, notes: list[str], pair_headers: list[str] | None = None
) -> Table:
    """With `pair_headers`, a mapping of plain values is a table of those two columns."""
    if is_frame(source):
        return frame_table(source)
    if isinstance(source, str | os.PathLike):
        content = read_bytes(Path(source))
        if is_workbook(content):
            return workbook_table(content, expected, notes)
        text = decode(content, encoding, notes)
        if not looks_like_json(text) and not is_markup(text):
            return text_table(text, expected)
        source = parse_xml(text) if is_markup(text) else parse_json(text)
    if isinstance(source, Mapping) and not any(isinstance(value, list | dict) for value in source.values()):
        if pair_headers is None:
            return json_table([dict(source)], expected, [])
        check_size(len(source), 2)
        return Table(pair_headers, [(k, list(pair)) for k, pair in enumerate(source.items(), 1)])
    if not isinstance(source, list | dict):
        raise InputError("it must be the path of a table, a DataFrame, a list of records or a mapping")
    check_nesting(source)
    return json_table(source, expected, [])


def named(source: Any, option: str) -> Any:
    """What to call the table in an error."""
    return source if isinstance(source, str | os.PathLike) else option
