"""Which column of a table holds which field, and its cells as values."""

import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

from gpu_psmsbr.model import validation
from gpu_psmsbr.readers import cells
from gpu_psmsbr.readers.headers import meanings
from gpu_psmsbr.readers.phrases import listing, quoted
from gpu_psmsbr.readers.table import Table
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_BIKES

_HARMLESS_TO_GUESS = ("name", "renting")
_NUMBERS = ("bikes", "target", "surplus", "shortage", "capacity", "free", "lat", "lon", "x", "y")


class Columns:
    """`mapped` gives some fields' headers, "" for none; the other `fields` go by their usual names."""

    def __init__(self, table: Table, fields: Collection[str], mapped: Mapping[str, Any], mark: str | None) -> None:
        self.table = table
        self._mark = mark
        self._places = {field: self._place(field, str(header)) for field, header in mapped.items() if header != ""}
        self._open = [field for field in fields if field not in mapped]
        self._taken = set(self._places.values())
        self._used: dict[str, int] = {}

    def __contains__(self, field: str) -> bool:
        if field in self._open:
            self._open.remove(field)
            if (place := self._recognise(field)) is not None:
                self._places[field] = place
        return field in self._places

    def header(self, field: str) -> str:
        return self.table.headers[self._places[field]]

    def peek(self, field: str) -> list[Any]:
        """The field's cells, all None if no column has it."""
        return self.table.column(self._places[field]) if field in self else [None] * len(self.table.rows)

    def take(self, field: str) -> list[Any]:
        """Like `peek`, but `describe` lists the column as used."""
        if field in self:
            self._used[field] = self._places[field]
        return self.peek(field)

    def numbers(self, field: str, ids: list[str]) -> list[float | None]:
        mark = self._mark or cells.decimal_mark(self.peek(field)) or self._shared_mark()
        return self.parsed(field, ids, lambda cell, what: cells.as_number(cell, what, mark))

    def parsed(self, field: str, ids: list[str], parse: Callable[[Any, str], Any]) -> list[Any]:
        """Each cell through `parse(cell, what)`. The label `what` is slow to make, so only an error gets it."""
        values = []
        for id_, cell in zip(ids, self.take(field), strict=True):
            try:
                values.append(None if cell is None else parse(cell, ""))
            except InputError as error:
                raise InputError(f"{self.label(field, id_)}{error}") from None
        return values

    def counts(self, field: str, ids: list[str], *, least: int = 0) -> list[int | None]:
        return [
            value
            if value is None or (type(value) is int and least <= value <= MAX_BIKES)
            else validation.whole_number(value, self.label(field, id_), least=least)
            for id_, value in zip(ids, self.numbers(field, ids), strict=True)
        ]

    def label(self, field: str, id_: str) -> str:
        header = self.header(field)
        return f"station {quoted(id_)}: {field}" + (f" (column {quoted(header)})" if header.lower() != field else "")

    def describe(self) -> str:
        used = ", ".join(f"{field} from {quoted(self.header(field))}" for field in self._used)
        rest = [header for k, header in enumerate(self.table.headers) if header and k not in self._used.values()]
        return f"columns: {used}" + (f"; not used: {listing(rest, 8)} (--column)" if rest else "")

    def lacks(self, what: str, field: str) -> InputError:
        found = listing(filter(None, self.table.headers), 20) or "none"
        return InputError(f"the table has no {what} (columns: {found}); if one holds them, say --column {field}=HEADER")

    def _shared_mark(self) -> str | None:
        numeric = (k for k, header in enumerate(self.table.headers) if meanings(header).keys() & _NUMBERS)
        return cells.decimal_mark(row[k] for k in numeric for _, row in self.table.rows[:100]) or self.table.mark

    def _place(self, field: str, header: str) -> int:
        places = places_of(header, self.table)
        if not places:
            raise InputError(f"--column {field}: there is no column {quoted(header)} in {listing(self.table.headers)}")
        return self._only(field, places)

    def _recognise(self, field: str) -> int | None:
        ranks = {
            place: meanings(header)[field]
            for place, header in enumerate(self.table.headers)
            if field in meanings(header)
            and (place not in self._taken or field == "name")
            and not all(cells.is_blank(row[place]) for _, row in self.table.rows)
        }
        places = [place for place, rank in ranks.items() if rank == min(ranks.values())]
        return self._only(field, places) if places else None

    def _only(self, field: str, places: list[int]) -> int:
        first = self.table.column(places[0])
        if field not in _HARMLESS_TO_GUESS and any(self.table.column(place) != first for place in places[1:]):
            headers = [self.table.headers[place] for place in places]
            remedy = f"choose with --column {field}=HEADER" if len(set(headers)) > 1 else "rename one"
            raise InputError(f"the columns {listing(headers)} differ, and each could be the {field}: {remedy}")
        return places[0]


def places_of(header: str, table: Table) -> list[int]:
    """The columns with this header: to the letter, or else without case, accents and punctuation."""
    word = cells.simplified(header)
    exact = [place for place, each in enumerate(table.headers) if each == header.strip()]
    return exact or [place for place, each in enumerate(table.headers) if word and cells.simplified(each) == word]


def read_ids(columns: Columns, field: str = "id") -> list[str]:
    """Each row's ID as text, "" for none."""
    ids = []
    for (number, _), cell in zip(columns.table.rows, columns.take(field), strict=True):
        if isinstance(cell, list | dict | bool):
            raise InputError(f"row {number}: id must be text, not {quoted(cell)}")
        ids.append(cells.as_text(cell))
        if (isinstance(cell, float) and abs(cell) >= 2**53) or re.fullmatch(r"\d[.,]\d+E\+\d\d", ids[-1]):
            raise InputError(f"row {number}: the id {quoted(cell)} has lost digits as a number; save the IDs as text")
    return ids
