"""Tables from xlsx workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Container, Iterator
from contextlib import closing
from typing import Any

from gpu_psmsbr.readers.cells import UnsavedFormula, is_blank
from gpu_psmsbr.readers.delimited import Row
from gpu_psmsbr.readers.table import Expected, Table, choose_sheet, grid_table, header_row
from gpu_psmsbr.support import extras
from gpu_psmsbr.support.errors import InputError, MissingExtraError
from gpu_psmsbr.support.limits import MAX_TABLE_CELLS, MAX_TABLE_ROWS, MAX_WORKBOOK_BYTES


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def workbook_table(content: bytes, expected: Expected, notes: list[str]) -> Table:
    try:
        has_formulas, awaits_calculation = _inspect_archive(content)
        openpyxl = extras.require("openpyxl", extra="excel", purpose="reading an xlsx workbook")
        with (
            warnings.catch_warnings(action="ignore"),  # about styles and extensions, which are not read
            closing(openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)) as book,
        ):
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            if expected.sheet is None:
                sheets = {name: sheet for name, sheet in sheets.items() if sheet.sheet_state == "visible"} or sheets
            scanner = _Scanner()
            headers: dict[str, Any] = {
                name: header_row(scanner.rows(sheet), expected) for name, sheet in sheets.items()
            }
            sheet = sheets[choose_sheet(headers, expected, notes)]
            unsaved: set[tuple[int, int]] = set()
            if has_formulas:
                with closing(openpyxl.load_workbook(io.BytesIO(content), read_only=True)) as formulas:
                    unsaved = _unsaved_formulas(formulas[sheet.title], sheet, awaits_calculation)
            return grid_table(_Scanner().rows(sheet, unsaved), expected, None, "cells")
    except (InputError, MissingExtraError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip, XML and number parsers raise
        raise InputError(f"the workbook is damaged ({type(error).__name__}: {str(error)[:100]!r})") from error


def _inspect_archive(content: bytes) -> tuple[bool, bool]:
    """Whether the workbook has formulas, and whether it asks to be calculated when it is opened."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = [name for name in archive.namelist() if name.startswith("xl/") and name.endswith(".xml")]
        if not names:
            raise InputError("this zip archive is not an xlsx workbook: unpack it, or save the sheet as xlsx or CSV")
        # zipfile never unpacks more of a part than its declared size.
        if sum(part.file_size for part in archive.infolist()) > MAX_WORKBOOK_BYTES:
            raise InputError(f"the workbook is too large unpacked; the limit is {MAX_WORKBOOK_BYTES // 2**20} MiB")
        has_formulas = any(re.search(rb"[<:]f[ >]", archive.read(name)) for name in names if "sheet" in name)
        return has_formulas, any(b'fullCalcOnLoad="1"' in archive.read(name) for name in names if "workbook" in name)


def _unsaved_formulas(formulas: Any, results: Any, awaits_calculation: bool) -> set[tuple[int, int]]:
    """By row and column. Programs that cannot calculate save no result, or 0 for every one."""
    saved = {
        (number, place): result
        for (number, row), (_, result_row) in zip(_Scanner().cells(formulas), _Scanner().cells(results), strict=True)
        for place, (cell, result) in enumerate(zip(row, result_row, strict=True))
        if cell.data_type == "f"
    }
    if awaits_calculation and not any(result.value for result in saved.values()):
        return set(saved)
    return {address for address, result in saved.items() if result.value is None and result.data_type == "n"}


class _Scanner:
    """Reads sheets' rows against one allowance, since a few bytes can stand for a row of thousands of cells."""

    def __init__(self) -> None:
        self._rows = self._cells = 0

    def rows(self, sheet: Any, unsaved: Container[tuple[int, int]] = ()) -> Iterator[Row]:
        from openpyxl.utils import get_column_letter

        for number, row in self.cells(sheet):
            filled = {place: _shown(cell) for place, cell in enumerate(row) if cell.value is not None}
            for place in range(len(row) if unsaved else 0):
                if (number, place) in unsaved:
                    filled[place] = UnsavedFormula(f"{get_column_letter(place + 1)}{number}")
            if not all(map(is_blank, filled.values())):
                yield number, [filled.get(place) for place in range(max(filled) + 1)]

    def cells(self, sheet: Any) -> Iterator[tuple[int, Any]]:
        sheet.reset_dimensions()  # some programs record a wrong size
        for number, row in enumerate(sheet.iter_rows(), 1):
            self._rows += 1
            self._cells += len(row)
            if self._rows > MAX_TABLE_ROWS or self._cells > MAX_TABLE_CELLS:
                limit = f"{MAX_TABLE_ROWS:,} rows and {MAX_TABLE_CELLS:,} cells"
                raise InputError(f"the sheet is too large; the limit is {limit}, empty ones included")
            yield number, row


def _shown(cell: Any) -> Any:
    """The format 0000 shows the ID 17 as 0017, and 0% shows a share that is no count."""
    if type(cell.value) in (int, float):
        if type(cell.value) is int and re.fullmatch("0{2,30}", cell.number_format or ""):
            return str(cell.value).zfill(len(cell.number_format))
        if (cell.number_format or "").endswith("%"):
            return f"{100 * cell.value:.10g}%"
    return cell.value
