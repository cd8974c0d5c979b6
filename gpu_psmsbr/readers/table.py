"""A table of any origin, and the search for its header row."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice
from typing import Any, Literal, NamedTuple

from gpu_psmsbr.readers.cells import as_text, is_blank, simplified
from gpu_psmsbr.readers.delimited import SEPARATORS, Row, split_rows
from gpu_psmsbr.readers.headers import STATION_HEADERS, Vocabulary
from gpu_psmsbr.readers.phrases import listing, quoted
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_STATIONS, MAX_TABLE_CELLS, MAX_TABLE_COLUMNS

_MOST_TITLE_ROWS = 50
_SAMPLE_CHARACTERS = 2**16


class Table(NamedTuple):
    """Every row is as long as `headers`. `mark` is the decimal mark to assume where no number shows it."""

    headers: list[str]
    rows: list[Row]
    mark: str | None = "."

    def column(self, place: int) -> list[Any]:
        return [cells[place] for _, cells in self.rows]


class Expected(NamedTuple):
    """The table to look for in a file: one with any of the `wanted` fields. The user gives `mapped` and `sheet`."""

    wanted: frozenset[str]
    mapped: Mapping[str, str]
    sheet: str | None = None
    vocabulary: Vocabulary = STATION_HEADERS

    def fields_named(self, headers: Sequence[Any]) -> set[str]:
        mapped = {
            simplified(part): field
            for field, header in self.mapped.items()
            if header
            for part in (header, *header.split("+"))
        }
        texts = [header for header in headers[:MAX_TABLE_COLUMNS] if isinstance(header, str) and header]
        return {field for text in texts for field in self.vocabulary.meanings(text)} | {
            mapped[word] for word in map(simplified, texts) if word in mapped
        }


def check_size(rows: int, columns: int) -> None:
    if rows > MAX_STATIONS:
        raise InputError(f"the table has too many rows; the limit is {MAX_STATIONS:,} stations")
    if columns > MAX_TABLE_COLUMNS:
        raise InputError(f"the table has too many columns; the limit is {MAX_TABLE_COLUMNS:,}")
    if rows * columns > MAX_TABLE_CELLS:
        raise InputError(f"the table has too many cells; the limit is {MAX_TABLE_CELLS:,}")


def text_table(text: str, expected: Expected) -> Table:
    """The separator is the one that brings out the best header."""
    separator = max((*SEPARATORS, " "), key=lambda each: _best_header(_sample(text, each), expected)[0][0])
    top = _sample(text, separator)
    if not _best_header(top, expected)[0][0]:
        separator = max(SEPARATORS, key=text[:_SAMPLE_CHARACTERS].count)
    if separator != " " and text.count(separator) > MAX_TABLE_CELLS:
        raise InputError(f"the table has too many cells; the limit is {MAX_TABLE_CELLS:,}")
    rows = ((number, [_unwrapped(cell) for cell in cells]) for number, cells in split_rows(text, separator))
    return grid_table(rows, expected, "." if separator == "," else None, "words" if separator == " " else "text")


def grid_table(
    grid: Iterable[Row], expected: Expected, mark: str | None, kind: Literal["cells", "text", "words"]
) -> Table:
    """The rows below the header.

    A row of "text" with too many cells, or of "words" with too few, may have slipped sideways. "cells" cannot.
    """
    remaining = iter(grid)
    top = list(islice(remaining, _MOST_TITLE_ROWS))
    if not top:
        return Table([], [])
    start = _best_header(top, expected)[1]
    headers = [as_text(cell) for cell in top[start][1]]
    check_size(0, len(headers))
    rows = []
    for number, cells in chain(top[start + 1 :], remaining):
        if cells == top[start][1] or all(map(is_blank, cells)):
            continue
        is_long = kind != "cells" and not all(map(is_blank, cells[len(headers) :]))
        if is_long or (kind == "words" and len(cells) < len(headers)):
            raise InputError(
                f"row {number} has {len(cells)} cells, but the header (row {top[start][0]}) has {len(headers)}; "
                "every column needs a header, and a cell that holds the separator needs quotes"
            )
        rows.append((number, cells[: len(headers)] + [None] * (len(headers) - len(cells))))
        check_size(len(rows), len(headers))
    return Table(headers, rows, mark)


def choose_sheet(headers: dict[str, Sequence[Any]], expected: Expected, notes: list[str]) -> str:
    """Of a workbook's sheets, or the lists in a JSON file, the one with any of the wanted fields."""
    if expected.sheet is not None:
        for name in sorted(headers, key=lambda name: name != expected.sheet):
            if name.strip().casefold() == expected.sheet.strip().casefold():
                return name
        raise InputError(f"--sheet: there is no {quoted(expected.sheet)}, only {listing(headers)}")
    fields = {name: expected.fields_named(row) for name, row in headers.items()}
    fitting = [name for name in headers if fields[name] & expected.wanted and len(fields[name]) > 1]
    if len(fitting) > 1:
        raise InputError(f"there are several tables of stations, {listing(fitting)}: choose one with --sheet")
    name = fitting[0] if fitting else max(headers, key=lambda name: len(fields[name]))
    if len(headers) > 1:
        notes.append(f"read {quoted(name)}, not {listing(other for other in headers if other != name)} (--sheet)")
    return name


def header_row(grid: Iterable[Row], expected: Expected) -> list[Any]:
    top = list(islice(grid, _MOST_TITLE_ROWS))
    return top[_best_header(top, expected)[1]][1] if top else []


def _best_header(top: list[Row], expected: Expected) -> tuple[tuple[int, int], int]:
    """The score and place of the first row that names the most fields, or else of the first full row."""
    scores = []
    for _, cells in top:
        filled = sum(not is_blank(cell) for cell in cells)
        scores.append((len(expected.fields_named(cells)) * (filled > 1), filled))
    best = max(scores, default=(0, 0))
    return best, scores.index(best) if scores else 0


def _sample(text: str, separator: str) -> list[Row]:
    rows: list[Row] = []
    try:
        for row in islice(split_rows(text[:_SAMPLE_CHARACTERS], separator), _MOST_TITLE_ROWS):
            rows.append(row)
    except InputError:
        pass  # the wrong separator, or the sample ends inside quotes
    return rows


def _unwrapped(cell: str) -> str:
    """Exports write ="0017" to make a spreadsheet keep the zeros."""
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2 else cell
