"""From bytes to text."""

import codecs
import re

from gpu_psmsbr.support.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password: save it as plain xlsx or CSV",
    b"\x1f\x8b": "a gzip archive: unpack it first",
    b"PK\x03\x04": "a workbook or a zip archive, where text is needed: save it as CSV",
    b"PAR1\x15": "a Parquet file: save it as CSV, or pass a DataFrame",
    b"%PDF-": "a PDF document, not a table",
}
_LATIN_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")
_OTHER_PAGES = ["cp949", "cp932", "gb18030", "cp950", "euc_jp", "cp1251", "cp1253", "cp1255", "cp1256", "cp874"]
_PUNCTUATION = "\u2018\u2019\u201c\u201d\u2013\u2014\u00ab\u00bb\u00b0\u00b7\u00a0\u20ac"
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_SAMPLE_BYTES = 2**18


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    """A byte-order mark decides, then `encoding`, then UTF-8. A legacy code page is a guess, so it gets a note."""
    for start, kind in _OTHER_FILES.items():
        if content.startswith(start):
            raise InputError(f"this is {kind}")
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), encoding) or _unmarked_utf16(content)
    if not encoding and len(re.findall(rb"[\x00-\x08]", content[:4096])) > len(content[:4096]) / 50:
        raise InputError("this is not a text file, nor any other kind that can be read here")
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError as error:
        raise InputError(f"--encoding: there is no text encoding named {encoding!r}") from error
    except UnicodeError as error:
        if encoding:
            raise InputError(f"the text is not valid {encoding}: {error}") from error
        if _is_mostly_utf8(content):
            guess, text = "UTF-8 mixed with cp1252", content.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES)
        else:
            guess = _code_page(content)
            text = content.decode(guess, "replace")
        notes.append(f"the text is not valid UTF-8 and was read as {guess}; if names look wrong, give --encoding")
    return text.lstrip("\ufeff").removesuffix("\x1a")


def _is_mostly_utf8(content: bytes) -> bool:
    sample = content[:_SAMPLE_BYTES].decode("utf-8", "surrogateescape")
    strays = len(re.findall("[\udc80-\udcff]", sample))
    return len(re.findall(r"[^\x00-\x7f]", sample)) > 3 * strays


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[:4096:2], content[1:4096:2]
    for high, low, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 3 and low.count(0) < len(low) / 20:
            return name
    return None


def _code_page(content: bytes) -> str:
    start = max(re.search(rb"[\x80-\xff]|$", content).start() - 1, 0)  # type: ignore[union-attr]
    sample = b"\n".join(line for line in content[start : start + _SAMPLE_BYTES].splitlines() if not line.isascii())
    # Accents stand alone among ASCII letters; other scripts come in runs.
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    if in_runs > len(re.findall(rb"[\x80-\xff]", sample)) / 3:
        from charset_normalizer import from_bytes

        if match := from_bytes(sample.rpartition(b"\n")[0] or sample, cp_isolation=_OTHER_PAGES).best():
            return match.encoding
    # Statistical detectors need more text than a list of names has, and often take cp1252 for a rarer page.
    return min(_LATIN_PAGES, key=lambda page: _oddities(sample.decode(page, "replace")))


def _oddities(text: str) -> int:
    return sum(
        not (letter.isalpha() or letter in _PUNCTUATION) or (letter.isupper() and before.islower())
        for before, letter in zip(" " + text, text, strict=False)
        if not letter.isascii()
    )
