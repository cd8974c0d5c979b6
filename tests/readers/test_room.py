"""Bikes and room, where the counts are split, missing or at odds."""

import io
import re
import zipfile

import pandas as pd
import pytest

from tests.readers.samples import csv_text, load, noted, place, refusal, status, table, warned, xlsx_bytes


@pytest.mark.parametrize(
    ("headers", "docks"),
    [("bikes,racks,free racks", (0, 0)), ("bikes,capacity", (0,)), ("bikes,free", (0,)), ("bikes,Kapasitas", (9,))],
)
def test_room_that_is_unknown(headers, docks):
    records = table(headers, *((bikes, *docks) for bikes in (0, 10, 2)))
    instance = load(pd.DataFrame(records))
    assert instance.target.tolist() == [4, 4, 4] and warned(instance, "room is unknown")
    assert load(records, targets={"a": 7, "b": 5, "c": 0}).target.tolist() == [7, 5, 0]


def test_virtual_station_among_docked_ones_counts_as_typical(gbfs):
    places = [place(1, capacity=10), place(2, is_virtual_station=True), place(3, capacity=0)]
    instance = load(gbfs(places, [status(1, 8, 2), status(2, 0, 0), status(3, 0, 0)]))
    assert instance.target.tolist() == [4, 4, 0] and warned(instance, "median size: '2'")


@pytest.mark.parametrize("header", ["slots", "Places", "docks", "plazas"])
def test_docks_that_could_be_the_free_ones_are_asked_about(header):
    records = table(f"bikes,{header}", (10, 0), (1, 12), (9, 3))
    assert f"--column free={header} or --column capacity={header}" in refusal(records)
    assert load(records, columns={"free": header}).capacity.tolist() == [10, 13, 12]


def test_slots_that_hold_all_the_bikes_are_the_capacity_with_a_warning():
    instance = load(table("bikes,slots", (3, 10), (1, 12)))
    assert instance.capacity.tolist() == [10, 12] and warned(instance, "--column free=slots")


@pytest.mark.parametrize(
    "header", ["Espacios totales", "posti_totali", "Plätze gesamt", "Vagas livres", "freie Plätze"]
)
def test_docks_in_other_languages(header):
    assert load(table(f"bikes,{header}", (0, 7), (0, 9))).capacity.tolist() == [7, 9]


def test_overfull_stations_keep_what_the_docks_cannot_hold():
    assert load(table("bikes,capacity", (30, 10), (0, 10))).target.sum() == 30


def test_endless_free_docks():
    capped = load(table("bikes,free,capacity", (0, 9999, 10), (6, 4, 10), (6, 4, 10)))
    assert capped.target.tolist() == [4, 4, 4] and warned(capped, "far more free docks")
    assert load(table("bikes,free", (0, 999), (6, 4), (6, 4))).target.tolist() == [4, 4, 4]


def test_counts_that_contradict_the_capacity_in_many_rows():
    assert warned(load(table("bikes,free,capacity", (2, 3, 20), (1, 6, 20), (9, 11, 20))), "far from adding up")
    useless = load(table("bikes,free,capacity", (2, 30, 1), (1, 6, 0), (9, 0, 0)))
    assert useless.capacity.tolist() == [32, 7, 9] and warned(useless, "contradicts the free docks")


@pytest.mark.parametrize(
    ("headers", "rows", "bikes", "warning"),
    [
        ("bikes,e-bikes", [(1, 5), (4, 0)], [6, 4], "the two are added"),
        ("bikes,electric,free,capacity", [(3, 2, 5, 10), (4, 0, 6, 10)], [5, 4], "the two are added"),
        ("bikes,ebikes,free,capacity", [(3, 2, 7, 10), (4, 0, 6, 10)], [3, 4], None),
        ("bikes,ebikes,capacity", [(3, 2, 10), (4, 0, 10)], [3, 4], "--column bikes=bikes+ebikes"),
        ("num_bikes_available,num_ebikes_available,capacity", [(3, 2, 10), (4, 0, 10)], [3, 4], None),
        ("Vélos mécaniques,Vélos électriques,capacity", [(3, 2, 10), (4, None, 10)], [5, 4], None),
    ],
)
def test_electric_bikes_in_a_column_of_their_own(headers, rows, bikes, warning):
    instance = load(table(headers, *rows))
    assert instance.bikes.tolist() == bikes and warned(instance, warning or "") == bool(warning)


@pytest.mark.parametrize("header", ["red + blue", ["red", "blue"]])
def test_columns_are_added(header):
    assert load(table("red,blue", (1, 2), (3, None)), columns={"bikes": header}).bikes.tolist() == [3, 3]


@pytest.mark.parametrize(
    ("header", "shares"),
    [
        ("target (%)", (40, 25)),
        ("target_pct", (0.4, 0.25)),
        ("target_ratio", (0.4, 0.25)),
        ("Soll in Prozent", (40, 25)),
        ("target", ("40%", "25,0 %")),
    ],
)
def test_target_in_per_cent(file, header, shares):
    instance = load(table(f"bikes,capacity,{header}", (1, 60, shares[0]), (1, 40, shares[1])))
    assert instance.target.tolist() == [24, 10] and noted(instance, "share of each station's docks")
    path = file(csv_text([["id", header], *zip("ab", shares, strict=True)]))
    assert load(table("bikes,capacity", (1, 60), (1, 40)), targets=path).target.tolist() == [24, 10]
    assert "docks, which are unknown" in refusal(table("bikes", (1,), (1,)), targets=path)


def test_bikes_in_per_cent_are_no_count():
    assert "no bike counts" in refusal(table("bikes (%),capacity", (40, 60)))


def test_formulas_with_no_saved_value_matter_only_where_they_are_used(file):
    rows = [["id", "x", "y", "bikes", "target"], ["a", 0, 0, 1, "=D2*2"], ["b", 1, 1, 3, "=D3*2"]]
    path = file(xlsx_bytes(S=[*rows, ["Total", None, None, "=SUM(D2:D3)"]]))
    assert "the cells 'E2', 'E3'" in refusal(path)
    assert "the cells 'E2', 'E3'" in refusal(table("bikes", (1,), (3,)), targets=file(xlsx_bytes(S=rows), "targets"))
    assert load(path, columns={"target": ""}).bikes.tolist() == [1, 3]


@pytest.mark.parametrize(
    ("results", "targets"),
    [(("><v>2</v>", "><v>0</v>"), [2, 0]), (("><v>2</v>", ' t="str"><v></v>'), [2, 3]), (("><v>0</v>",) * 2, None)],
)
def test_formulas_with_saved_values_are_read_unless_all_are_placeholders(file, results, targets):
    rows = [["id", "x", "y", "bikes", "target"], ["a", 0, 0, 1, "=D2*2"], ["b", 1, 1, 3, "=D3*2"]]
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(xlsx_bytes(S=rows))) as plain, zipfile.ZipFile(content, "w") as saved:
        for name in plain.namelist():
            text = plain.read(name).decode()
            for result in results:
                cell = result.replace(">", "><f>1</f>", 1)
                text = re.sub(r"><f>D\d\*2</f><v ?/?>(</v>)?", cell, text, count=1)
            saved.writestr(name, text)
    path = file(content.getvalue())
    assert "no saved value" in refusal(path) if targets is None else load(path).target.tolist() == targets


def test_column_that_may_hold_targets_is_not_passed_over_in_silence():
    assert warned(load(table("bikes,capacity,morning target fill", (1, 10, 5))), "--column target=HEADER")


def test_no_free_docks_at_stations_far_from_full():
    instance = load(table("bikes,free,capacity", (8, 0, 20), (0, 0, 20), (3, 0, 20), (2, 18, 20)))
    assert warned(instance, "at 3 of 4 stations") and noted(instance, "taken to have no room: 'b'")


def test_docks_that_add_up_with_the_bikes_to_one_size_are_asked_about():
    assert "--column free=docks" in refusal(table("bikes,docks", (3, 17), (0, 20), (14, 6), (2, 18)))
