"""XML as the JSON that says the same: an element is an object of its attributes and children."""

import re
from collections import Counter
from typing import Any

from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_JSON_CONTAINERS, MAX_NESTING


def is_markup(text: str) -> bool:
    return text[:4096].lstrip().startswith("<")


def parse_xml(text: str) -> dict[str, Any]:
    from xml.etree import ElementTree

    if re.search(r"<(!doctype\s+)?html|<table|urn:schemas-microsoft-com:office", text[:4096], re.IGNORECASE):
        raise InputError("this is a web page or an office document, not a table: save it as CSV, xlsx or JSON")
    if "<!ENTITY" in text:  # a few entities can stand for gigabytes
        raise InputError("XML that declares entities is not read")
    if text.count("<") > MAX_JSON_CONTAINERS:
        raise InputError(f"the XML has too many tags; the limit is {MAX_JSON_CONTAINERS:,}")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"not valid XML: {error}") from error
    repeated = {
        tag for parent in root.iter() for tag, uses in Counter(child.tag for child in parent).items() if uses > 1
    }
    return {_local(root.tag): _value(root, repeated | {child.tag for child in root}, MAX_NESTING // 2)}


def _value(element: Any, listed_tags: set[str], depth: int) -> Any:
    if depth == 0:
        raise InputError(f"the XML is nested too deeply; the limit is {MAX_NESTING // 2} levels")
    text = (element.text or "").strip()
    if not len(element) and (text or not element.attrib):
        return {"name": element.get("name"), "value": text} if element.get("name") else text
    members: dict[str, Any] = {_local(key): value for key, value in element.items()}
    for child in element:
        key, value = _local(child.tag), _value(child, listed_tags, depth - 1)
        if child.tag not in listed_tags:
            members[key] = value
        elif isinstance(members.get(key), list):
            members[key].append(value)
        else:
            members[key] = [value]
    return members


def _local(tag: str) -> str:
    return tag.rpartition("}")[2]
