"""Writing a file whole or not at all."""

import os
import secrets
import shutil
import tempfile
import time
from collections.abc import Iterable
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path

from gpu_psmsbr.support.errors import InputError

_OLDEST_LIVE_DRAFT_SECONDS = 600


def write_atomically(path: str | os.PathLike[str], content: str | bytes | Iterable[str]) -> None:
    """Replace `path` in one step, so that a crash or a full disk never leaves half a file."""
    try:
        final = Path(path).resolve()
        if final.exists() and not final.is_file():
            raise OSError("it is not a regular file")
        draft = final.with_name(f".{secrets.token_hex(8)}.part")
        try:
            with draft.open("xb") as file:
                for piece in [content] if isinstance(content, str | bytes) else content:
                    file.write(piece.encode("utf-8", "backslashreplace") if isinstance(piece, str) else piece)
                file.flush()
                os.fsync(file.fileno())
            with suppress(OSError):  # it may be new, or on a disk with no modes
                shutil.copymode(final, draft)
            draft.replace(final)
        finally:
            draft.unlink(missing_ok=True)
    except (OSError, RuntimeError, ValueError) as error:  # the last two: a loop of links, a NUL in the name
        raise InputError(f"cannot write {path}: {getattr(error, 'strerror', None) or error}") from error


def remove_dead_drafts(folder: Path) -> None:
    """What `write_atomically` leaves when it is killed. A recent one may be another sweep's."""
    with os.scandir(folder) as entries:
        for entry in entries:
            if fnmatchcase(entry.name, f".{'[0-9a-f]' * 16}.part"):
                with suppress(OSError):
                    if time.time() - entry.stat().st_mtime > _OLDEST_LIVE_DRAFT_SECONDS:
                        os.unlink(entry)


def try_writing_in(folder: Path) -> None:
    """Permission bits do not tell of read-only disks or access lists; making a file does."""
    tempfile.TemporaryFile(dir=folder).close()


def is_same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except (OSError, ValueError):
        return False
