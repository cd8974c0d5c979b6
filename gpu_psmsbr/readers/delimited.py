"""Rows of cells from CSV, TSV and their like."""

import csv
import re
from collections.abc import Iterator

from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_TABLE_ROWS

SEPARATORS = "\t;,|"
Row = tuple[int, list]  # its number in the file, and its cells


def split_rows(text: str, separator: str) -> Iterator[Row]:
    """The rows that hold anything. The separator " " stands for any run of white space."""
    lines = _Lines(text)
    reader = (
        (line.split() for line in lines)
        if separator == " "
        else csv.reader(lines, delimiter=separator, skipinitialspace=True)
    )
    try:
        for cells in reader:
            if len(lines.taken) > 1 or lines.ended:
                # A stray quote would swallow the rows after it; only a well-formed cell may span lines.
                list(csv.reader(lines.taken, delimiter=separator, skipinitialspace=True, strict=True))
            if any(map(str.strip, cells)):
                yield lines.first_taken, cells
            lines.taken.clear()
    except csv.Error as error:
        raise InputError(f"row {lines.first_taken}: a quote is left open, or a cell is too long ({error})") from error


class _Lines:
    """Lines with any ending. It skips blank ones at C speed, and keeps those of the row being read."""

    _LONGEST_ROW = 2**21

    def __init__(self, text: str) -> None:
        self._text = text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
        if self._text.count("\n") > MAX_TABLE_ROWS:
            raise InputError(f"the text has too many lines; the limit is {MAX_TABLE_ROWS:,}")
        self.taken: list[str] = []
        self.first_taken = 1
        self.ended = False

    def __iter__(self) -> Iterator[str]:
        row_start = 0
        for match in re.finditer(r"[^\n]+\n?", self._text):
            if not self.taken:
                self.first_taken += self._text.count("\n", row_start, match.start())
                row_start = match.start()
            if match.end() - row_start > self._LONGEST_ROW:
                raise InputError(f"row {self.first_taken} is too long; the limit is {self._LONGEST_ROW:,} characters")
            self.taken.append(match[0])
            yield match[0]
        self.ended = True
