"""Bytes and JSON from a file, within the limits."""

import json
import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from gpu_psmsbr.readers.encodings import decode
from gpu_psmsbr.readers.phrases import quoted
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_FILE_BYTES, MAX_JSON_CONTAINERS, MAX_NESTING, MAX_TEXT_VALUES

_CONTAINERS = frozenset((list, dict))


@contextmanager
def blaming(where: object) -> Iterator[None]:
    """Put the file's name before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(f"{where}: "):
            raise
        raise InputError(f"{where}: {error}") from error.__cause__


def read_bytes(path: Path, most: int = MAX_FILE_BYTES) -> bytes:
    """The file's first `most` bytes. Pipes and devices are refused: they may never end."""
    try:
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode):
            raise InputError("it is a folder" if stat.S_ISDIR(status.st_mode) else "it is not a regular file")
        if status.st_size > MAX_FILE_BYTES:
            raise InputError(f"the file has {status.st_size:,} bytes; the limit is {MAX_FILE_BYTES // 2**20} MiB")
        with open(path, "rb") as file:
            content = file.read(min(most, status.st_size))
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', None) or error}") from error
    if not content:
        raise InputError("the file is empty")
    return content


def looks_like_json(text: str) -> bool:
    """A table may open with a bracket too, as in "[id],[bikes]"."""
    start = re.sub(r"^(```|//|/\*).*", "", text[:4096].lstrip()).lstrip()  # not JSON, but meant to be
    return start[:1] == "{" or (start[:1] == "[" and start[1:].lstrip()[:1] in '{["]-0123456789')


def read_json(path: Path, encoding: str | None, notes: list[str]) -> Any:
    with blaming(path):
        return parse_json(decode(read_bytes(path), encoding, notes))


def parse_json(text: str) -> Any:
    """JSON Lines, an object on each line, gives a list."""
    # Counted before parsing, since three bytes of JSON can take a hundred in memory.
    if text.count("[") + text.count("{") > MAX_JSON_CONTAINERS:
        raise InputError(f"the JSON has too many lists and objects; the limit is {MAX_JSON_CONTAINERS:,}")
    if text.count(",") > MAX_TEXT_VALUES:
        raise InputError(
            f"the JSON has too many values; the limit is {MAX_TEXT_VALUES:,} (a matrix can be a .npy file)"
        )
    if re.match(r"\s*\{[^\r\n]*\}[ \t]*[\r\n]\s*\{", text[:65536]):
        text = "[" + re.sub(r"\}(?=[ \t]*[\r\n]\s*\{)", "},", text) + "]"
    try:
        document = json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}") from error
    except RecursionError:
        raise _too_deep() from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError("the JSON holds a number with thousands of digits") from error
    check_nesting(document)
    return document


def check_nesting(document: Any) -> None:
    level = [document] if isinstance(document, list | dict) else []
    for _ in range(MAX_NESTING):
        members = (parent.values() if isinstance(parent, dict) else parent for parent in level)
        level = [
            child
            for children in members
            if not _CONTAINERS.isdisjoint(map(type, children))
            for child in children
            if type(child) in _CONTAINERS
        ]
    if level:
        raise _too_deep()


def _too_deep() -> InputError:
    return InputError(f"the JSON is nested too deeply; the limit is {MAX_NESTING} levels")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        for key, value in pairs:
            if members[key] is not value and members[key] != value:
                raise InputError(f"the key {quoted(key)} stands twice in one JSON object, with different values")
    return members
