"""A trip table as blocks of text cells, so that no file is ever in memory whole."""

import codecs
import csv
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import IO, Any, NamedTuple

import numpy as np
import polars as pl

from gpu_psmsbr.history.files.trip_columns import NoTripColumnsError, find_columns
from gpu_psmsbr.readers.encodings import decode
from gpu_psmsbr.support.errors import InputError

BLOCK_BYTES = 2**24
_BLOCK_ROWS = 2**17
_MOST_TITLE_LINES = 30
_SEPARATORS = ",;\t|"


class TripTable(NamedTuple):
    """`headers` and the blocks' columns go by the fields of `find_columns`. `first_row` numbers the first trip."""

    headers: dict[str, str]
    blocks: Iterator[pl.DataFrame]
    first_row: int


def text_table(stream: IO[bytes], chosen: Mapping[str, str], encoding: str | None, notes: list[str]) -> TripTable:
    pieces = _utf8_pieces(stream, encoding, notes)
    lines = next(pieces, b"").split(b"\n", _MOST_TITLE_LINES)
    refusal, widest = NoTripColumnsError("the file is empty"), 0
    for number, line in enumerate(lines[:_MOST_TITLE_LINES], 1):
        text = line[: csv.field_size_limit()].decode(errors="replace").strip("\r\ufeff").replace("\r", " ")
        separator = max(_SEPARATORS, key=text.count)
        headers = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
        try:
            columns = find_columns(headers, chosen)
        except NoTripColumnsError as error:
            if (width := sum(map(bool, headers))) > widest:
                refusal, widest = error, width
            continue
        rest = chain([b"\n".join(lines[number:])], pieces)
        blocks = _read_ahead(_split_cells(rest, separator, len(headers), columns, number + 1))
        return TripTable({field: headers[k] for field, k in columns.items()}, blocks, number + 1)
    raise refusal


def is_dataframe(source: Any) -> bool:
    return isinstance(source, pl.DataFrame) or (hasattr(source, "columns") and hasattr(source, "iloc"))


def frame_table(frame: Any, chosen: Mapping[str, str]) -> TripTable:
    """Of a DataFrame of polars or of pandas."""
    is_polars = isinstance(frame, pl.DataFrame)
    if not is_polars and any(frame.index.names) and not set(frame.index.names) & set(frame.columns):
        frame = frame.reset_index()
    headers = [str(header) for header in frame.columns]
    columns = find_columns(headers, chosen)

    def block(rows: slice) -> pl.DataFrame:
        cells = {
            field: frame[rows, k] if is_polars else _from_pandas(frame.iloc[rows, k]) for field, k in columns.items()
        }
        return pl.DataFrame(cells).cast(pl.String)

    blocks = (block(slice(first, first + _BLOCK_ROWS)) for first in range(0, len(frame), _BLOCK_ROWS))
    return TripTable({field: headers[k] for field, k in columns.items()}, blocks, 1)


def _from_pandas(column: Any) -> pl.Series:
    """polars' own conversion would need pyarrow."""
    if column.dtype.kind != "M":
        return pl.Series(column.astype(str).to_numpy(object, na_value="").tolist(), dtype=pl.String)
    times = pl.Series(column.to_numpy("datetime64[ms]"))
    return times if column.dt.tz is None else times.dt.replace_time_zone("UTC")


def _utf8_pieces(stream: IO[bytes], encoding: str | None, notes: list[str]) -> Iterator[bytes]:
    """Pieces of whole lines."""
    is_utf16 = stream.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    stream.seek(0)
    wide_text = codecs.getincrementaldecoder("utf-16")("replace")
    rest = b""
    while True:
        more = stream.read(BLOCK_BYTES)
        piece = rest + (wide_text.decode(more).encode() if is_utf16 else more)
        if b"\n" not in piece and not rest:
            piece = piece.replace(b"\r", b"\n")
        end = _end_of_rows(piece) if more else len(piece)
        piece, rest = piece[:end], piece[end:]
        if len(rest) > BLOCK_BYTES:
            raise InputError(f"a line is longer than {BLOCK_BYTES:,} bytes, so this is not a table")
        if piece:
            yield piece if is_utf16 or piece.isascii() else decode(piece, encoding, notes).encode()
        if not more:
            return


def _end_of_rows(piece: bytes) -> int:
    end = piece.rfind(b"\n") + 1
    if b'"' in piece and _count(piece, '"', end) % 2:  # that line break is within a quoted cell
        return piece.rfind(b"\n", 0, piece.rfind(b'"', 0, end)) + 1 or end
    return end


def _count(piece: bytes, character: str, end: int | None = None) -> int:
    return int(np.count_nonzero(np.frombuffer(piece, np.uint8)[:end] == ord(character)))


def _read_ahead(blocks: Iterator[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    """The next block is unpacked and split while the caller works on this one."""
    with ThreadPoolExecutor(1) as reader:
        coming = reader.submit(next, blocks, None)
        while (block := coming.result()) is not None:
            coming = reader.submit(next, blocks, None)
            yield block


def _split_cells(
    pieces: Iterator[bytes], separator: str, width: int, columns: Mapping[str, int], row: int
) -> Iterator[pl.DataFrame]:
    # A header of our own fixes the number of columns, whatever the first row has.
    header = separator.join(map(str, range(width))).encode() + b"\n"
    for piece in pieces:
        try:
            cells = pl.read_csv(
                header + piece,
                separator=separator,
                columns=[str(k) for k in sorted(set(columns.values()))],
                infer_schema=False,
                truncate_ragged_lines=True,
            )
        except pl.exceptions.PolarsError as error:
            raise _open_quote(piece, row) from error
        lines = _count(piece, "\n")
        if lines - cells.height > max(1, lines // 100):
            raise _open_quote(piece, row)
        row += lines
        yield cells.select(**{field: pl.col(str(k)) for field, k in columns.items()})


def _open_quote(piece: bytes, first_row: int) -> InputError:
    odd = (row for row, line in enumerate(piece.split(b"\n"), first_row) if line.count(b'"') % 2)
    return InputError(f"row {next(odd, f'{first_row} or a later one')}: a quote is left open, or stands within a cell")
