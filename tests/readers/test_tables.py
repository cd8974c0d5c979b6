"""The same three stations, however they were saved, and the tables that must be refused."""

import json

import pandas as pd
import pytest

from tests.readers.samples import (
    HEADERS,
    RECORDS,
    ROWS,
    csv_text,
    feature,
    load,
    load_without,
    noted,
    refusal,
    rows_of,
    xlsx_bytes,
)

TEXT = csv_text()
FRAME = pd.DataFrame(RECORDS)
SAVED = {
    "plain": TEXT,
    **{name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman")},
    "one byte of cp1252": TEXT.replace("Opéra", "Op@ra").encode().replace(b"@", b"\xe9") + "é é é".encode(),
    "crlf": TEXT.replace("\n", "\r\n"),
    "cr": TEXT.replace("\n", "\r"),
    "tabs": csv_text(delimiter="\t"),
    "bars": csv_text(delimiter="|"),
    "all quoted": csv_text(quoting=1),
    "decimal commas": csv_text(delimiter=";").replace(".", ","),
    "sep line": "sep=;\n" + csv_text(delimiter=";"),
    "titles": "Bikes, by station\nExported,Monday\n\n" + TEXT,
    "empty rows": TEXT.replace("\nB", "\n\n,,,,,,\n  \nB") + ",,,,,,\n",
    "trailing separators": TEXT.replace("\n", ",\n"),
    "header repeated": csv_text([HEADERS, ROWS[0], HEADERS, *ROWS[1:]]),
    "total and footnote": TEXT + "Total,,,,12,12,37\nSource: the night shift\n",
    "total of every column": TEXT + "Total,,146.5707,7.0496,12,12,37\n",
    "id kept as a formula": TEXT.replace("0017", '="0017"'),
    "columns reversed": csv_text([row[::-1] for row in (HEADERS, *ROWS)]),
    "xlsx": xlsx_bytes(Stations=[HEADERS, *ROWS]),
    "xlsx, titles and a cover": xlsx_bytes(
        Cover=[["Report"]], Data=[["Monday"], [], *([None, *r] for r in (HEADERS, *ROWS))]
    ),
    "records": RECORDS,
    "wrapped records": {"network": {"name": "x", "operators": [{"name": "y"}], "stations": RECORDS}},
    "records by id": {row[0]: dict(zip(HEADERS[1:], row[1:], strict=True)) for row in ROWS},
    "numbers as text": [{key: str(value) for key, value in record.items()} for record in RECORDS],
    "json lines": "".join(json.dumps(record) + "\n" for record in RECORDS),
    "json rows": [HEADERS, *ROWS],
    "json columns": FRAME.to_dict("list"),
    **{f"pandas {layout}": FRAME.to_json(orient=layout) for layout in ("columns", "index", "split", "table")},
    "geojson": {"type": "FeatureCollection", "features": [feature(record) for record in RECORDS]},
}


@pytest.mark.parametrize("form", SAVED)
def test_every_form_gives_the_same_stations(file, form):
    assert rows_of(load(file(SAVED[form]))) == ROWS


@pytest.mark.parametrize("source", [FRAME, FRAME.set_index("id"), FRAME.convert_dtypes(), RECORDS])
def test_frames_and_lists_are_read_like_files(source):
    assert rows_of(load(source)) == ROWS


def test_missing_value_in_a_frame_is_a_blank():
    frame = FRAME.convert_dtypes()
    frame.loc[1, "bikes"] = pd.NA
    assert load_without("no count of bikes: 'B'", frame).ids == ("0017", "31")


@pytest.mark.parametrize(
    "headers",
    [
        "STATION_ID;Station Name;LATITUDE;Longitude;Bikes available;Target bikes;Total docks",
        "stationId;stationName;Lat (deg);Lng (deg);numBikesAvailable;desired;dock_count",
        "Identifiant station;Nom station;lat;long;Nombre total vélos disponibles;Objectif;Capacité de la station",
        "Nr.;Name;Breitengrad;Längengrad;Bestand;Soll;Kapazität",
        "number;Station;y;x;Current bikes;Bikes (target);bike_stands",
        "id;name;x_coord;y_coord;stock;target;slots",
    ],
)
def test_usual_headers(file, headers):
    # In Sydney a longitude is no latitude, so x and y cannot be taken the wrong way round.
    rows = [[*row[:2], round(row[2] - 82, 4), round(row[3] + 149, 4), *row[4:]] for row in ROWS]
    assert rows_of(load(file(csv_text([headers.split(";"), *rows], delimiter=";")))) == rows


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Coordonnées géographiques", "{}, {}"),
        ("position", "({} {})"),
        ("lon_lat", "{1};{0}"),
        ("geometry", "POINT ({1} {0})"),
        ("GPS", "{}°N, {}°E"),
    ],
)
def test_position_in_one_column(file, header, form):
    rows = [[*row[:2], form.format(*row[2:4]), *row[4:]] for row in ROWS]
    assert rows_of(load(file(csv_text([["id", "name", header, *HEADERS[4:]], *rows])))) == ROWS


def test_nested_position():
    records = [{"number": 7, "position": {"lat": 53.3, "lng": -6.2}, "available_bikes": 2, "available_bike_stands": 3}]
    assert rows_of(load(records)) == [["7", "", 53.3, -6.2, 2, 2, 5]]


def test_geojson_takes_the_point_over_properties_and_the_feature_id_as_a_last_resort():
    point = feature({"lat": 48.5, "lon": 2.5, "bikes": 1}) | {"id": 9}
    point["properties"]["lat"] = 5_400_000
    assert rows_of(load({"features": [point]})) == [["9", "", 48.5, 2.5, 1, 1, 1]]
    assert "WGS 84" in refusal({"crs": {"properties": {"name": "EPSG:2154"}}, "features": [point]})


def test_x_and_y_are_a_plane_unless_they_look_like_a_city(file):
    plane = load(file("id x y bikes\na 0 0 2\nb 3 4 0\n"))
    assert plane.lat_lon is None and plane.travel_cost(1, 2) == 5
    city = file("id,x,y,bikes\na,24.9403,60.1658,2\nb,24.9274,60.1715,0\n")
    assert load(city).lat_lon[0].tolist() == [60.1658, 24.9403]
    assert noted(load(city), "'y' is read as latitude")
    assert load(city, columns={"lat": "x", "lon": "y"}).lat_lon[0].tolist() == [24.9403, 60.1658]
    assert load(city, columns={"x": "x", "y": "y"}).lat_lon is None


def test_other_headers_are_mapped_and_unused_ones_listed(file):
    path = file(TEXT.replace("bikes", "Parked").replace("target", "Morning"))
    assert "no bike counts" in refusal(path) and "'Parked'" in refusal(path)
    assert noted(load(path, columns={"bikes": "parked"}), "not used: 'Morning'")
    assert rows_of(load(path, columns={"bikes": "Parked", "target": "Morning"})) == ROWS
    assert "no column 'Evening'" in refusal(path, columns={"bikes": "Evening"})
    assert "no field 'bike'" in refusal(path, columns={"bike": "Parked"})


def test_code_page_is_guessed_with_a_note_or_given(file):
    korean = "서울특별시 양천구 목동서로 목동아파트 상가동"
    guessed = load(file(TEXT.replace("Hôtel de Ville", korean).replace("é", "e").encode("cp949")))
    assert guessed.names[0] == korean and noted(guessed, "--encoding")
    assert load(file(TEXT.replace("Hôtel", "Łódź").encode("cp1250")), encoding="cp1250").names[0] == "Łódź de Ville"


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("delta", ("3.0", "-5.0"), ([3, 0], [0, 5], [3, 5])),
        ("surplus", ("+3", "(5)"), ([3, 0], [0, 5], [3, 5])),
        ("shortage", ("-3", "5"), ([3, 0], [0, 5], [3, 5])),
        ("surplus,shortage", ("3,", ",5"), ([3, 0], [0, 5], [3, 5])),
        ("surplus,capacity", ("3,20", "-5,20"), ([3, 0], [0, 5], [3, 5])),
        ("bikes,surplus", ("7,3", "1,-5"), ([7, 1], [4, 6], [7, 6])),
        ("target,surplus", ("4,3", "6,-5"), ([7, 1], [4, 6], [7, 6])),
        ("bikes,capacity,free docks", ("5,0,5", "1,0,1"), ([5, 1], [5, 1], [10, 2])),
        ("bikes,capacity", ("14,10", "0,14"), ([14, 0], [6, 8], [14, 14])),
        ("bikes", ("7", "1"), ([7, 1], [4, 4], [7, 4])),
    ],
)
def test_counts_from_what_the_table_has(file, headers, cells, expected):
    instance = load(file(f"id,x,y,{headers}\na,0,0,{cells[0]}\nb,1,1,{cells[1]}\n"))
    assert (instance.bikes.tolist(), instance.target.tolist(), instance.capacity.tolist()) == expected


def test_ambiguous_number_is_settled_by_the_decimal_mark(file):
    path = file("id;x;y;bikes\na;0;0;1.000\nb;1;1;0\n")
    assert "--decimal" in refusal(path)
    assert (load(path, decimal=".").bikes[0], load(path, decimal=",").bikes[0]) == (1, 1000)


def test_stations_without_ids_go_by_name_or_number(file):
    assert load(file("name,x,y,bikes\nUp,0,0,1\nDown,1,1,0\n")).ids == ("Up", "Down")
    assert load(file("name,x,y,bikes\nUp,0,0,1\nUp,1,1,0\n")).ids == ("1", "2")


def test_row_named_depot_is_the_depot(file):
    instance = load(file(TEXT + "Depot,,48.9,2.4,6,,50\n"))
    assert rows_of(instance) == ROWS
    assert (instance.depot.lat, instance.depot.bikes, instance.depot.capacity) == (48.9, 6, 50)


def test_station_named_total_is_kept(file):
    assert load(file(TEXT + "Total,,48.85,2.35,1,1,5\n")).ids[-1] == "Total"


def test_stations_not_in_service_are_left_out(file):
    path = file("id;x;y;bikes;Station en fonctionnement\na;0;0;1;OUI\nb;1;1;?;NON\n")
    assert load_without("not installed: 'b'", path).ids == ("a",)


def test_workbook_with_two_tables_needs_the_sheet(file):
    path = file(xlsx_bytes(Monday=[HEADERS, ROWS[0]], Tuesday=[HEADERS, *ROWS]))
    assert "--sheet" in refusal(path)
    assert rows_of(load(path, sheet="tuesday")) == ROWS
    assert "'Monday', 'Tuesday'" in refusal(path, sheet="Friday")


def test_workbook_cells_are_read_as_shown(file):
    def formatted(cell, number_format):
        sheet = [HEADERS, [17, *ROWS[0][1:]], *ROWS[1:]]
        return file(xlsx_bytes(lambda book: setattr(book["S"][cell], "number_format", number_format), S=sheet))

    assert rows_of(load(formatted("A2", "0000"))) == ROWS
    assert "target must be a number, not '300%'" in refusal(formatted("F2", "0%"))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("id,name,lat,lon\n1,서울특별시,37.5,126.8\n".encode("cp949"), "no bike counts"),
        (TEXT.replace("\nB,", "\n31,"), "station '31': duplicate id"),
        (TEXT.replace("\nB,", "\n,"), "row 3 has no id"),
        (TEXT.replace("\nB,", "\n1.86201E+18,"), "has lost digits"),
        (TEXT.replace(",8,", ",-8,"), "station '0017': bikes must be at least 0"),
        (TEXT.replace(",8,", ",8.5,"), "station '0017': bikes must be a whole number"),
        (TEXT.replace(",8,", ",#REF!,"), "station '0017': bikes must be a number"),
        (TEXT.replace(",3,10", ",11,10"), "station '0017': target 11 is above its capacity 10"),
        (TEXT.replace("48.8566", "148.8"), "station '0017': lat must be at most 90"),
        (TEXT.replace('"', ""), "row 3 has 8 cells"),
        (TEXT.replace('quai"', "quai"), "row 3: a quote is left open"),
        (TEXT.replace("target", "stock"), "--column bikes=HEADER"),
        (TEXT.replace("target", "demand"), "--column target=HEADER, shortage=HEADER or surplus=HEADER"),
        (TEXT.replace("lon", "east"), "--column lon=HEADER"),
        ("id,bikes\na,1\n", "--matrix"),
        ("id,x,y,bikes,surplus\na,0,0,1,2\n", "fewer than 0 bikes"),
        (csv_text([HEADERS]), "no stations"),
        ("", "empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as plain xlsx"),
        (SAVED["xlsx"][:900], "damaged"),
        ("<html></html>", "web page"),
        ({"cost": 1, "routes": []}, "this is a plan"),
        ({"code": "Ok", "durations": [[0]]}, "--matrix"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_refusal_names_the_file_or_option_and_the_cause(file, content, words):
    assert words in refusal(file(content))
