"""Which column of a table holds which field, and its cells as values."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from gpu_psmsbr.model import validation
from gpu_psmsbr.readers import cells
from gpu_psmsbr.readers.headers import STATION_HEADERS, Vocabulary
from gpu_psmsbr.readers.phrases import listing, quoted
from gpu_psmsbr.readers.table import Table
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_BIKES

SUMMABLE = ("bikes", "capacity", "free", "target", "surplus", "shortage", "disabled_bikes", "disabled_docks")
_HARMLESS_TO_GUESS = ("name", "renting", "returning", "time", "closed", "virtual", "loose", "fixed", "kind")
_COUNTS_OR_WORDS = ("low", "high", "weight", "importance", "broken", "defective", "damaged")
_NUMBERS = ("bikes", "target", "surplus", "shortage", "capacity", "free", "lat", "lon", "x", "y")


class Columns:
    """`mapped` gives some fields' headers, "" for none; the other fields go by their usual names.

    A count may be mapped to a sum of columns, "classic+electric".
    """

    def __init__(
        self, table: Table, mapped: Mapping[str, str], mark: str | None, vocabulary: Vocabulary = STATION_HEADERS
    ) -> None:
        self.table = table
        self.mapped = mapped
        self.vocabulary = vocabulary
        self._mark = mark
        self._places = {field: self._mapped_places(field, header) for field, header in mapped.items() if header}
        self._open = [field for field in vocabulary.fields if field not in mapped]
        self._taken = {place for places in self._places.values() for place in places}
        self._used: dict[str, list[int]] = {}

    def __contains__(self, field: str) -> bool:
        if field in self._open:
            self._open.remove(field)
            if places := self.candidates(field):
                self._places[field] = [self._only(field, places)]
        return field in self._places

    def candidates(self, field: str) -> list[int]:
        """The columns whose headers name the field most surely."""
        meanings = self.vocabulary.meanings
        ranks = {
            place: meanings(header)[field]
            for place, header in enumerate(self.table.headers)
            if field in meanings(header)
            and (place not in self._taken or field == "name")
            and not all(cells.is_blank(row[place]) for _, row in self.table.rows)
            and not self._only_describes(place)
        }
        return [place for place, rank in ranks.items() if rank == min(ranks.values())]

    def assign(self, field: str, places: list[int]) -> None:
        """Take the field from the sum of these columns, or from none."""
        self._open = [each for each in self._open if each != field]
        self._places.pop(field, None)
        if places:
            self._places[field] = places

    def header(self, field: str) -> str:
        return "+".join(self.table.headers[place] for place in self._places[field])

    def peek(self, field: str) -> list[Any]:
        """The field's cells, all None if no column has it."""
        return self.table.column(self._places[field][0]) if field in self else [None] * len(self.table.rows)

    def take(self, field: str) -> list[Any]:
        """Like `peek`, but `describe` lists the column as used."""
        if field in self:
            self._used[field] = self._places[field]
        if unsaved := [cell for cell in self.peek(field) if isinstance(cell, cells.UnsavedFormula)]:
            raise InputError(
                f"the cells {listing(unsaved, 5)} of the column {quoted(self.header(field))} hold formulas with no "
                "saved value: open the workbook in a spreadsheet program and save it, or write the values in"
            )
        return self.peek(field)

    def mark(self, field: str) -> str | None:
        return self._mark or cells.decimal_mark(self.peek(field)) or self._shared_mark()

    def numbers(self, field: str, ids: list[str]) -> list[float | None]:
        if field in self and len(places := self._places[field]) > 1:
            parts = []
            for place in places:
                self._places[field] = [place]
                parts.append(self.counts(field, ids))
            self._places[field] = self._used[field] = places
            return [None if set(row) == {None} else sum(filter(None, row)) for row in zip(*parts, strict=True)]
        mark = self.mark(field) if field in self else None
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
        column = f" (column {quoted(header)})" if header.lower() != field else ""
        return f"{self.vocabulary.noun} {quoted(id_)}: {field}{column}"

    def describe(self) -> str:
        used = ", ".join(f"{field} from {quoted(self.header(field))}" for field in self._used)
        rest = self.unused()
        return f"columns: {used}" + (f"; not used: {listing(rest, 8)} (--column)" if rest else "")

    def unused(self) -> list[str]:
        used = {place for places in self._used.values() for place in places}
        return [header for place, header in enumerate(self.table.headers) if header and place not in used]

    def lacks(self, what: str, field: str) -> InputError:
        found = listing(filter(None, self.table.headers), 20) or "none"
        return InputError(f"the table has no {what} (columns: {found}); if one holds them, say --column {field}=HEADER")

    def _only_describes(self, place: int) -> bool:
        """A column such as "low" or "broken" may hold words about a station, and no counts."""
        return cells.simplified(self.table.headers[place]) in _COUNTS_OR_WORDS and not any(
            isinstance(cell, cells.UnsavedFormula) or re.search(r"\d", str(cell)) for cell in self.table.column(place)
        )

    def _shared_mark(self) -> str | None:
        meanings = self.vocabulary.meanings
        numeric = (k for k, header in enumerate(self.table.headers) if meanings(header).keys() & _NUMBERS)
        return cells.decimal_mark(row[k] for k in numeric for _, row in self.table.rows[:100]) or self.table.mark

    def _mapped_places(self, field: str, header: str) -> list[int]:
        is_sum = field in SUMMABLE and header.strip() not in self.table.headers
        return list(dict.fromkeys(self._place(field, part) for part in (header.split("+") if is_sum else [header])))

    def _place(self, field: str, header: str) -> int:
        places = places_of(header, self.table)
        if not places:
            raise InputError(f"--column {field}: there is no column {quoted(header)} in {listing(self.table.headers)}")
        return self._only(field, places)

    def _only(self, field: str, places: list[int]) -> int:
        first = self.table.column(places[0])
        if field not in _HARMLESS_TO_GUESS and any(self.table.column(place) != first for place in places[1:]):
            headers = [self.table.headers[place] for place in places]
            can_choose = len(set(headers)) > 1 and self.vocabulary is STATION_HEADERS
            remedy = f"choose with --column {field}=HEADER" if can_choose else "rename one"
            remedy += ", or add them with HEADER+HEADER" * (can_choose and field in SUMMABLE)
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
