"""Finding a GBFS feed's two station files, on disk or on the web."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urljoin, urlsplit

from gpu_psmsbr.readers.cells import as_text
from gpu_psmsbr.readers.draft import Draft
from gpu_psmsbr.readers.encodings import decode
from gpu_psmsbr.readers.feeds.gbfs import (
    INFORMATION,
    STATUS,
    Part,
    feed_urls,
    lists_vehicle_types,
    part_kind,
    read_feed,
)
from gpu_psmsbr.readers.options import Options
from gpu_psmsbr.readers.phrases import listing, quoted
from gpu_psmsbr.readers.raw import blaming, looks_like_json, parse_json, read_json
from gpu_psmsbr.support.errors import InputError

_OTHER = {INFORMATION: STATUS, STATUS: INFORMATION}
_WORD = {INFORMATION: "information", STATUS: "status"}
_VEHICLE_TYPES, _SYSTEM = "vehicle_types", "system_information"
_MOST_FILES_OPENED = 20


def is_url(source: Any) -> bool:
    return isinstance(source, str) and bool(re.match(r"[A-Za-z][A-Za-z\d+.-]+://", source))


def is_feed(document: Any) -> bool:
    return part_kind(document) is not None or feed_urls(document) is not None


def feed_files(path: Path, document: Any = None) -> dict[str, Path]:
    """The station files in a folder, or beside the file that holds `document`. Nothing is downloaded."""
    folder = path if document is None else path.parent
    if (kind := part_kind(document)) is None:
        return {kind: _find(folder, kind) for kind in (INFORMATION, STATUS)}
    twin = folder / path.name.replace(_WORD[kind], _WORD[_OTHER[kind]])
    return {kind: path, _OTHER[kind]: twin if twin != path and twin.is_file() else _find(folder, _OTHER[kind])}


def side_files(station_file: Path) -> dict[str, Path]:
    """The feed's optional files that lie beside it."""
    paths = {kind: station_file.with_name(f"{kind}.json") for kind in (_VEHICLE_TYPES, _SYSTEM)}
    return {kind: path for kind, path in paths.items() if path.is_file()}


def read_local_feed(path: Path, document: Any, options: Options) -> Draft:
    files = feed_files(path, document)
    notes: list[str] = []
    parts = {
        kind: Part(document if file == path else read_json(file, options.encoding, notes), str(file))
        for kind, file in files.items()
    }
    readers = {kind: partial(read_json, file, options.encoding, []) for kind, file in side_files(files[STATUS]).items()}
    draft = _draft(parts, readers, options, notes)
    draft.settings["name"] = files[INFORMATION].absolute().parent.resolve().name
    return draft


def read_remote_feed(url: str, options: Options) -> Draft:
    notes: list[str] = []
    fetch = partial(_fetch, encoding=options.encoding, notes=notes)
    first = fetch(url)
    if (kind := part_kind(first.document)) is not None and kind in url:
        urls = {other: other.join(url.rsplit(kind, 1)) for other in (_OTHER[kind], _VEHICLE_TYPES, _SYSTEM)}
        parts = {kind: first, _OTHER[kind]: fetch(urls[_OTHER[kind]])}
    elif not (urls := feed_urls(first.document) or {}):
        raise InputError("a URL must be that of a feed's gbfs.json, and this lists no feeds")
    elif missing := [kind for kind in _OTHER if kind not in urls]:
        raise InputError(f"the feed has no {' or '.join(missing)}, so it has no stations; it lists {listing(urls)}")
    else:
        parts = {kind: fetch(urls[kind], url) for kind in _OTHER}
    # Downloads are spared where nothing would use them.
    is_needed = {_VEHICLE_TYPES: lists_vehicle_types(parts[STATUS]), _SYSTEM: options.trips is not None}
    readers = {
        kind: partial(lambda link: fetch(link, url).document, urls[kind])
        for kind in is_needed
        if is_needed[kind] and kind in urls
    }
    draft = _draft(parts, readers, options, notes)
    draft.settings["name"] = urlsplit(url).hostname
    return draft


def _draft(
    parts: dict[str, Part], readers: Mapping[str, Callable[[], Any]], options: Options, notes: list[str]
) -> Draft:
    """`readers` gives the optional files. The stations can be planned without them, so a fault there is only noted."""
    documents = {}
    for kind, read in readers.items():
        try:
            documents[kind] = read()
        except InputError as error:
            notes.append(f"the feed's {kind} is not used: {error}")
    draft = read_feed(
        parts[INFORMATION], parts[STATUS], documents.get(_VEHICLE_TYPES), options.station_columns(), notes
    )
    with suppress(TypeError, LookupError):
        draft.time_zone = as_text(documents[_SYSTEM]["data"]["timezone"]) or None
    return draft


def _fetch(link: str, base: str = "", *, encoding: str | None, notes: list[str]) -> Part:
    from gpu_psmsbr.readers.feeds.download import download

    try:
        url = urljoin(base, link)
    except ValueError as error:
        raise InputError(f"{quoted(link)} is not a valid URL") from error
    if not url.lower().startswith(("http://", "https://")) or not url.isprintable():
        raise InputError(f"only http and https URLs are read, not {quoted(url)}")
    with blaming(url):
        text = decode(download(url), encoding, notes)
        if not looks_like_json(text):
            raise InputError(f"the reply is not JSON; it begins {quoted(text[:60])}")
        return Part(parse_json(text), url)


def _find(folder: Path, kind: str) -> Path:
    """By its standard name, else by a name like it, else by its content."""
    if (standard := folder / f"{kind}.json").is_file():
        return standard
    try:
        files = sorted(path for path in folder.iterdir() if not path.name.startswith(".") and path.is_file())
    except OSError as error:
        raise InputError(f"cannot read the folder: {error.strerror}") from error
    found = [path for path in files if re.search(f"station.?{_WORD[kind]}", path.name, re.IGNORECASE)]
    if not found:
        for path in [path for path in files if path.suffix.lower() == ".json"][:_MOST_FILES_OPENED]:
            with suppress(InputError):
                found += [path] * (part_kind(read_json(path, None, [])) == kind)
    if not found:
        raise InputError(
            f"there is no {kind}.json in the folder; a GBFS feed needs {INFORMATION}.json for positions and "
            f"{STATUS}.json for bike counts, or the URL of its gbfs.json"
        )
    if len(found) > 1:
        raise InputError(f"{listing(path.name for path in found)} could each be the {kind}: give one as the source")
    return found[0]
