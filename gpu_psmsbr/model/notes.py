"""An instance's notes: what a reader assumed or left out."""

from collections.abc import Iterable


class StoredNote(str):
    """A note that came with an instance file."""


def checked_notes(notes: Iterable[object] | None) -> tuple[str, ...]:
    lines = [notes] if isinstance(notes, str) else notes or ()
    return tuple(line if isinstance(line, StoredNote) else str(line) for line in lines)
