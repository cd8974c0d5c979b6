"""One small town, in the forms that the tests start from."""

import csv
import io
import json

import openpyxl
import pytest

from gpu_psmsbr import InputError
from gpu_psmsbr.readers import StationsLeftOutWarning, read

HEADERS = ["id", "name", "lat", "lon", "bikes", "target", "capacity"]
ROWS = [
    ["0017", "Hôtel de Ville", 48.8566, 2.3522, 8, 3, 10],
    ["B", "Gare, quai", 48.8422, 2.3658, 0, 4, 12],
    ["31", "Opéra", 48.8719, 2.3316, 4, 5, 15],
]
RECORDS = [dict(zip(HEADERS, row, strict=True)) for row in ROWS]


def rows_of(instance):
    counts = (values.tolist() for values in (*instance.lat_lon.T, instance.bikes, instance.target, instance.capacity))
    return [list(row) for row in zip(instance.ids, instance.names, *counts, strict=True)]


def csv_text(rows=(HEADERS, *ROWS), **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return text.getvalue()


def xlsx_bytes(change=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def feature(record):
    properties = {key: value for key, value in record.items() if key not in ("lat", "lon")}
    point = {"type": "Point", "coordinates": [record["lon"], record["lat"]]}
    return {"type": "Feature", "geometry": point, "properties": properties}


def feed(*stations):
    return {"last_updated": 1700000000, "ttl": 10, "data": {"stations": list(stations)}}


def place(id_, **fields):
    return {"station_id": id_, "name": f"Station {id_}", "lat": 59.91, "lon": 10.75} | fields


def status(id_, bikes=5, free=5, **fields):
    flags = {"is_installed": 1, "is_renting": 1, "is_returning": 1}
    return {"station_id": id_, "num_bikes_available": bikes, "num_docks_available": free} | flags | fields


def osm_xml(nodes, ways, node_tags=None):
    """`nodes` maps IDs to (lat, lon); a way is (its nodes, its tags)."""

    def tags(pairs):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in pairs.items())

    lines = [
        f'<node id="{id_}" lat="{lat:.7f}" lon="{lon:.7f}">{tags((node_tags or {}).get(id_, {}))}</node>'
        for id_, (lat, lon) in nodes.items()
    ]
    for id_, (refs, pairs) in enumerate(ways, 1):
        members = "".join(f'<nd ref="{ref}"/>' for ref in refs)
        lines.append(f'<way id="{id_}">{members}{tags({"highway": "residential"} | pairs)}</way>')
    return "\n".join(['<?xml version="1.0"?>', '<osm version="0.6">', *lines, "</osm>"])


def save(path, content):
    if not isinstance(content, str | bytes):
        content = json.dumps(content)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def load(source, **options):
    return read(source, **{"truck_capacity": 10} | options)


def load_without(pattern, source, **options):
    """Read a source that must leave stations out, with a warning and a note that match `pattern`."""
    with pytest.warns(StationsLeftOutWarning) as caught:
        instance = load(source, **options)
    matching = [str(warning.message) for warning in caught if pattern in str(warning.message)]
    assert matching, [str(warning.message) for warning in caught]
    assert matching[0] in instance.notes
    return instance


def refusal(source, **options):
    with pytest.raises(InputError) as caught:
        load(source, **options)
    return str(caught.value)


def noted(instance, words):
    return any(words in note for note in instance.notes)


def warned(instance, words):
    return any(note.startswith("warning: ") and words in note for note in instance.notes)


def table(headers, *rows):
    """Records for stations a, b, c... in a row, with these further columns."""
    return [
        {"id": "abcdefgh"[k], "lat": 59.9 + k / 100, "lon": 10.7} | dict(zip(headers.split(","), row, strict=True))
        for k, row in enumerate(rows)
    ]
