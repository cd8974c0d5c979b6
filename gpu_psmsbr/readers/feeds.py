"""Finding a GBFS feed's two station files, on disk or on the web."""

import re
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urljoin, urlsplit

from gpu_psmsbr.readers.draft import Draft
from gpu_psmsbr.readers.encodings import decode
from gpu_psmsbr.readers.gbfs import INFORMATION, STATUS, Part, feed_urls, part_kind, read_feed
from gpu_psmsbr.readers.phrases import listing, quoted
from gpu_psmsbr.readers.raw import blaming, looks_like_json, parse_json, read_json
from gpu_psmsbr.support.errors import InputError

_OTHER = {INFORMATION: STATUS, STATUS: INFORMATION}
_WORD = {INFORMATION: "information", STATUS: "status"}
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


def read_local_feed(path: Path, document: Any, encoding: str | None) -> Draft:
    files = feed_files(path, document)
    notes: list[str] = []
    information, status = (
        Part(document if files[kind] == path else read_json(files[kind], encoding, notes), str(files[kind]))
        for kind in (INFORMATION, STATUS)
    )
    draft = read_feed(information, status, notes)
    draft.settings["name"] = files[INFORMATION].absolute().parent.resolve().name
    with suppress(InputError):
        system = read_json(files[INFORMATION].with_name("system_information.json"), encoding, [])
        draft.time_zone = str(system["data"]["timezone"]) if "timezone" in system.get("data", ()) else None
    return draft


def read_remote_feed(url: str, encoding: str | None) -> Draft:
    notes: list[str] = []
    fetch = partial(_fetch, encoding=encoding, notes=notes)
    first = fetch(url)
    if (kind := part_kind(first.document)) is not None and kind in url:
        parts = {kind: first, _OTHER[kind]: fetch(_OTHER[kind].join(url.rsplit(kind, 1)))}
    elif (urls := feed_urls(first.document)) is None:
        raise InputError("a URL must be that of a feed's gbfs.json, and this lists no feeds")
    elif missing := [kind for kind in _OTHER if kind not in urls]:
        raise InputError(f"the feed has no {' or '.join(missing)}, so it has no stations; it lists {listing(urls)}")
    else:
        parts = {kind: fetch(urls[kind], url) for kind in _OTHER}
    draft = read_feed(parts[INFORMATION], parts[STATUS], notes)
    draft.settings["name"] = urlsplit(url).hostname
    return draft


def _fetch(link: str, base: str = "", *, encoding: str | None, notes: list[str]) -> Part:
    from gpu_psmsbr.readers.download import download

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
