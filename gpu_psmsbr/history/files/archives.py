"""The text files within files, folders, gzip and zip archives, as streams."""

import gzip
import lzma
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath
from typing import IO, NamedTuple, cast

from gpu_psmsbr.readers.raw import blaming
from gpu_psmsbr.support.errors import InputError

_SUFFIXES = (".csv", ".tsv", ".txt", ".gz", ".zip")
_UNREAD_TABLES = (".xlsx", ".xls", ".parquet")
_MOST_NESTING = 4


class TextFile(NamedTuple):
    """`is_member` marks one found in a folder or a zip archive, which may well hold something other than trips."""

    name: str
    stream: IO[bytes]
    is_member: bool


def text_files(path: Path, skipped: list[str]) -> Iterator[TextFile]:
    """A stream is open until the next is asked for. `skipped` gets the tables that are not text."""
    with naming_errors(str(path)):
        is_folder = path.is_dir()
        if path.exists() and not is_folder and not path.is_file():
            raise InputError("it is not a regular file")
        members = sorted(member for member in path.rglob("*") if member.is_file()) if is_folder else [path]
    for member in members:
        if not is_folder or _is_wanted(member.relative_to(path), skipped):
            with naming_errors(str(member)), open(member, "rb") as stream:
                yield from _unpack(TextFile(str(member), stream, is_folder), skipped, 0)


@contextmanager
def naming_errors(name: str) -> Iterator[None]:
    """Turns the ways in which a file or an archive can fail into an `InputError` with its name."""
    with blaming(name):
        try:
            yield
        except (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, NotImplementedError) as error:
            raise InputError(f"cannot read it: {getattr(error, 'strerror', None) or error}") from error


def _is_wanted(path: PurePath, skipped: list[str]) -> bool:
    if any(part.startswith(".") or part == "__MACOSX" for part in path.parts):
        return False
    if path.suffix.lower() in _UNREAD_TABLES:
        skipped.append(path.name)
    return path.suffix.lower() in _SUFFIXES


def _unpack(file: TextFile, skipped: list[str], depth: int) -> Iterator[TextFile]:
    if depth > _MOST_NESTING:
        raise InputError(f"its archives are nested more than {_MOST_NESTING} deep")
    magic = file.stream.read(4)
    file.stream.seek(0)
    if magic.startswith(b"\x1f\x8b"):
        with gzip.open(file.stream) as stream:
            yield from _unpack(file._replace(stream=cast(IO[bytes], stream)), skipped, depth + 1)
    elif magic == b"PK\x03\x04" and depth == 0:
        yield from _zip_members(file, skipped, depth)
    elif magic == b"PK\x03\x04":
        # A zip archive is read from its end, and each step back in a packed stream would unpack it again.
        with tempfile.TemporaryFile() as copy:
            shutil.copyfileobj(file.stream, copy)
            yield from _zip_members(file._replace(stream=copy), skipped, depth)
    else:
        yield file


def _zip_members(file: TextFile, skipped: list[str], depth: int) -> Iterator[TextFile]:
    with zipfile.ZipFile(file.stream) as archive:
        if "xl/workbook.xml" in archive.namelist():
            raise InputError("this is a workbook: save the trips as CSV, or pass a DataFrame")
        for member in sorted(archive.infolist(), key=lambda member: member.filename):
            if not member.is_dir() and _is_wanted(PurePath(member.filename), skipped):
                if member.flag_bits & 1:
                    raise InputError("the archive has a password: unpack it first")
                with archive.open(member) as stream:
                    yield from _unpack(TextFile(f"{file.name}/{member.filename}", stream, True), skipped, depth + 1)
