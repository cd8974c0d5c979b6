"""Square tables of numbers: JSON rows, .npy, and text with or without labels."""

import io
import math
import re
import sys
import tokenize
import warnings
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import numpy as np

from gpu_psmsbr.readers import cells
from gpu_psmsbr.readers.delimited import SEPARATORS, Row, split_rows
from gpu_psmsbr.readers.draft import TravelTable
from gpu_psmsbr.readers.matching import match_ids, require_distinct
from gpu_psmsbr.readers.phrases import listing, quoted
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_TEXT_VALUES

MAX_TEXT_SIDE = math.isqrt(MAX_TEXT_VALUES)
_MOST_TITLE_ROWS = 20
_MOST_LABEL_COLUMNS = 4
_JSON_CELLS = frozenset((int, float, type(None)))


def json_matrix(rows: Any, field: str) -> np.ndarray:
    if not isinstance(rows, list) or not rows or not all(isinstance(row, list) for row in rows):
        raise InputError(f"{field} must be a list of rows, each a list of numbers")
    for number, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(f"{field} has the wrong shape: row {number} has {len(row)} cells, row 0 {len(rows[0])}")
        if not _JSON_CELLS.issuperset(map(type, row)):
            cell = next(cell for cell in row if type(cell) not in _JSON_CELLS)
            raise InputError(f"{field}, row {number}: a cell must be a number or null, not {quoted(cell)}")
    _require_square(len(rows), len(rows[0]), field)
    try:
        return np.array(rows, np.float64)
    except OverflowError as error:
        raise InputError(f"{field} holds a number that is far too large") from error


def _require_square(height: int, width: int, what: str = "the matrix") -> None:
    if height != width:
        raise InputError(f"{what} must be square, with a leg from every place to every other, not {height} x {width}")


def npy_matrix(content: bytes) -> np.ndarray:
    """The header is checked against the file's length before anything is allocated, and nothing is unpickled."""
    file = io.BytesIO(content)
    try:
        with warnings.catch_warnings(action="ignore"):
            is_first_version = np.lib.format.read_magic(file) == (1, 0)
            header = np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
            shape, is_fortran, dtype = header(file)
    except (ValueError, TypeError, LookupError, SyntaxError, RecursionError, MemoryError, tokenize.TokenError) as error:
        raise InputError("the .npy header is damaged") from error
    if dtype.kind not in "iuf":
        raise InputError(f"a matrix must hold numbers, not {dtype.name} values (NaN marks a missing leg)")
    if len(shape) != 2 or min(shape) < 2:
        raise InputError(f"a matrix must have two dimensions and at least two rows, not the shape {quoted(shape)}")
    _require_square(*shape)
    if math.prod(shape) * dtype.itemsize != len(content) - file.tell():
        raise InputError(f"the file is cut short or damaged: its length does not fit its shape {quoted(shape)}")
    return np.frombuffer(content, dtype, offset=file.tell()).reshape(shape, order="F" if is_fortran else "C")


def text_matrix(text: str, where: str, decimal: str | None, notes: list[str]) -> TravelTable:
    separator = text_separator(text)
    sample = [row for _, row in islice(matrix_rows(text, separator), 50)]
    if len(sample) < 2:
        raise InputError("a matrix needs at least two rows and two columns")
    if extras := _extra_columns(sample):
        notes.append(f"{where}: skipped the columns of text or totals: {listing(sample[0][k] for k in extras)}")
    top = [_without(row, extras) for row in sample]
    mark = decimal or cells.decimal_mark(cell for row in top[1:] for cell in row[1:])
    if not mark and separator != ",":  # the edges may be labels like 17.0, but not like 17,5
        mark = cells.decimal_mark(cell for cell in (*top[0], *(row[0] for row in top)) if "," in cell)
    mark = mark or (None if separator == ";" or any("," in cell for cell in top[1][1:]) else ".")

    # The corner may hold anything, so the first row and column stay text until the shape is known.
    first_column, body = [], []
    for number, whole_row in islice(matrix_rows(text, separator), 1, None):
        row = _without(whole_row, extras)
        if row[0] not in top[0] and (cells.says_total(row[0]) or cells.says_total(whole_row[0])):
            notes.append(f"{where}: row {number} holds totals and is skipped")
            continue
        if len(row) != len(top[1]):
            raise InputError(
                f"the matrix has the wrong shape: row {number} has {len(row)} cells, not {len(top[1])} "
                "(a matrix with only half filled still needs its empty cells)"
            )
        first_column.append(row[0])
        body.append(_numbers(row[1:], f"row {number}: a cell", mark))
    if not body:
        raise InputError("a matrix needs at least two rows and two columns")
    inner = np.array(body)
    first_row = ["", *top[0]] if len(top[0]) == len(top[1]) - 1 else top[0]
    if len(first_row) != len(top[1]):
        raise InputError(f"the matrix has the wrong shape: its first rows have {len(top[0])} and {len(top[1])} cells")
    if separator != " " and not first_row[-1].strip() and np.isnan(inner[:, -1]).all() and len(inner) < inner.shape[1]:
        first_row, inner = first_row[:-1], inner[:, :-1]  # every line ends with a separator

    height, width = inner.shape
    if height == width and _are_labels(first_row, first_column):
        return _labelled(inner, first_column, first_row[1:], where)
    left = _numbers(first_column, "the first column: a cell", mark) if height >= width else None
    if (
        left is not None
        and height == width + 1
        and _are_distinct(first_row)
        and not _starts_like_costs(first_row, inner)
    ):
        return TravelTable(np.c_[left, inner], where, [cells.as_text(label) for label in first_row])
    if height == width - 1 and _are_distinct([first_row[0], *first_column]) and not inner.diagonal(1).any():
        values = np.vstack([_numbers(first_row[1:], "the first row: a cell", mark), inner])
        return TravelTable(values, where, [cells.as_text(label) for label in (first_row[0], *first_column)])
    _require_square(height + 1, width + 1)
    return TravelTable(np.vstack([_numbers(first_row, "the first row: a cell", mark), np.c_[left, inner]]), where)


def text_separator(text: str) -> str:
    """Judged by the last line, which is never a title. A comma among other separators is a decimal mark."""
    last = text[-(2**21) :].rstrip(" \r\n").replace("\r", "\n").rpartition("\n")[2]
    return next((separator for separator in (*SEPARATORS.replace(",", ""), ",") if separator in last), " ")


def matrix_rows(text: str, separator: str) -> Iterator[Row]:
    """The rows from the first that is more than a title."""
    rows = split_rows(text, separator)
    top = list(islice(rows, _MOST_TITLE_ROWS))
    while top and _is_title(top[0][1], len(top[-1][1])):
        del top[0]
    for count, row in enumerate(chain(top, rows)):
        if max(count, len(row[1]) - 1) > MAX_TEXT_SIDE:
            raise InputError(f"a matrix in text may have at most {MAX_TEXT_SIDE:,} rows and columns; use a .npy file")
        yield row


def _extra_columns(sample: list[list[str]]) -> list[int]:
    """Totals on the right, and columns of text other than the one that labels the rows as the header does."""
    header, *body = sample
    if len(header) < 3 or any(len(row) != len(header) for row in body):
        return []
    edges = [*range(min(len(header) - 1, _MOST_LABEL_COLUMNS)), len(header) - 1]
    texts = [k for k in edges if k == 0 or sum(not _is_cost(row[k]) for row in body) > len(body) / 2]
    across = set(map(cells.simplified, header[1:]))
    labels = max(texts, key=lambda k: sum(cells.simplified(row[k]) in across for row in body))
    if labels == len(header) - 1:
        return []
    # A station may be called Total too, but then its leg to itself is 0 or blank.
    own_legs = [row[-1] for row in body if row[labels] == header[-1]]
    has_totals = cells.says_total(header[-1]) and all(re.search("[1-9]", cell) for cell in own_legs)
    return [k for k in texts if k != labels] + [len(header) - 1] * has_totals


def _without(row: list[str], columns: list[int]) -> list[str]:
    return [cell for k, cell in enumerate(row) if k not in columns] if columns else row


def _is_title(row: list[str], width: int) -> bool:
    has_words = any(map(str.isalpha, row[0])) and not cells.is_blank(row[0]) and not _is_infinite(row[0])
    return row[0].startswith("#") or (has_words and (len(row) < width - 1 or not any(map(str.strip, row[1:]))))


def _numbers(row: list[str], what: str, mark: str | None) -> np.ndarray:
    if mark and "_" not in (joined := "".join(row)) and ",."[mark == ","] not in joined:
        try:
            return np.array([cell.replace(",", ".") for cell in row] if mark == "," else row, np.float64)
        except ValueError:
            pass
    return np.array([as_cost(cell, what, mark) for cell in row], np.float64)


def as_cost(cell: Any, what: str, mark: str | None) -> float | None:
    """None for a leg that cannot be driven."""
    value = None if _is_infinite(str(cell)) else cells.as_number(cell, what, mark)
    return None if value is None or abs(value) > sys.float_info.max else value


def _is_infinite(cell: str) -> bool:
    return cell.strip().lower() in ("inf", "infinity", "\u221e")


def _are_distinct(labels: list[str]) -> bool:
    return all(map(str.strip, labels)) and len(set(labels)) == len(labels)


def _starts_like_costs(first_row: list[str], inner: np.ndarray) -> bool:
    """Whether the zeros lie where they would in a bare matrix that has a row too many."""
    return first_row[0].strip() in ("0", "0.0") and not inner.diagonal().any()


def _are_labels(first_row: list[str], first_column: list[str]) -> bool:
    """A bare matrix has a number in its corner. If its diagonal is blank, so is that of the rest."""
    corner = first_row[0].strip()
    if _is_infinite(corner) or cells.is_blank(corner):
        return not all(map(_is_cost, first_column)) or (not corner and _same_labels(first_row[1:], first_column))
    return not _is_cost(corner) or not all(map(_is_cost, first_column))


def _is_cost(cell: str) -> bool:
    try:
        return _is_infinite(cell) or cells.as_number(cell, "", cells.decimal_mark([cell]) or ".") != ""
    except InputError:
        return False


def _same_labels(across: list[str], down: list[str]) -> bool:
    return _are_distinct(across) and _are_distinct(down) and len(match_ids(down, across)) == len(down)


def _labelled(values: np.ndarray, down: list[str], across: list[str], where: str) -> TravelTable:
    down, across = ([cells.as_text(label) for label in labels] for labels in (down, across))
    require_distinct(down)
    columns = match_ids(down, across)
    if missing := [label for label in down if label not in columns]:
        raise InputError(f"these label a row of the matrix, but no column: {listing(missing)}")
    return TravelTable(values[:, [columns[label] for label in down]], where, down)
