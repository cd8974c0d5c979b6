"""The table of trucks."""

from dataclasses import replace
from datetime import time, timedelta

import pandas as pd
import pytest

from gpu_psmsbr.model.truck import Truck
from gpu_psmsbr.readers import input_files, read
from gpu_psmsbr.writers import write_instance
from tests.readers.samples import RECORDS, csv_text, load, noted, refusal, warned, xlsx_bytes

FLEET = (
    Truck(
        name="North",
        capacity=20,
        shift_seconds=27000,
        load=3,
        start="0017",
        break_seconds=1800,
        break_after_seconds=14400,
    ),
    Truck(name="South", capacity=8, shift_seconds=14400, start=(48.85, 2.34), open_end=True),
)
HEADERS = [
    "Truck",
    "Capacity",
    "Shift (h)",
    "Bikes on board",
    "Start",
    "End",
    "Open end",
    "break_minutes",
    "Break after (h)",
]
ROWS = [["North", 20, 7.5, 3, 17, "Depot", "no", 30, 4], ["South", 8, 4, None, "48.85, 2.34", None, "yes", None, None]]
FILES = {
    "csv": csv_text([HEADERS, *ROWS]),
    "titles and a total": "Tonight\n\n" + csv_text([HEADERS, *ROWS]) + "Total,28\nSource: the garage\n",
    "units in the cells": "name;capacity;shift;load;start;lat;lon;open_end;break;break_after\n"
    "North;20;7:30;3;Hôtel de Ville;;;;30 min;4h\nSouth;8;4,0 h;;;48,85;2,34;x;;\n",
    "xlsx": xlsx_bytes(
        Trucks=[HEADERS, [*ROWS[0][:2], time(7, 30), *ROWS[0][3:]], [*ROWS[1][:2], timedelta(hours=4), *ROWS[1][3:]]]
    ),
    "json": {"fleet": [vars(FLEET[0]), vars(FLEET[1]) | {"start": {"lat": 48.85, "lon": 2.34}}]},
}


@pytest.mark.parametrize("form", FILES)
def test_every_form_gives_the_same_fleet(file, form):
    path = file(FILES[form])
    instance = read(RECORDS, fleet=path)
    assert instance.fleet == FLEET and not warned(instance, "") and path in input_files(RECORDS, fleet=path)


@pytest.mark.parametrize("fleet", [FLEET, pd.DataFrame(ROWS, columns=HEADERS)], ids=["trucks", "frame"])
def test_fleet_from_python(fleet):
    assert read(RECORDS, fleet=fleet).fleet == FLEET


def test_options_fill_in_what_the_table_lacks(file):
    instance = load(RECORDS, fleet=file("name,capacity\na,\nb,4\n"), shift_seconds=600)
    assert [(truck.capacity, truck.shift_seconds) for truck in instance.resolved_trucks] == [(10, 600), (4, 600)]
    assert noted(load(RECORDS, fleet=file("capacity\n4\n4\n")), "--truck-capacity has no effect")
    assert "--trucks is 3" in refusal(RECORDS, fleet=FLEET, trucks=3)


def test_unknown_column_gets_a_warning():
    assert warned(load(RECORDS, fleet=[{"capacity": 4, "count": 3}]), "not used: 'count'")


def test_truck_may_start_at_a_station_that_is_left_out():
    assert load(RECORDS, fleet=FLEET, skip="0017").fleet[0].start == (48.8566, 2.3522)


def test_stored_waypoints_keep_their_rows(tmp_path):
    first = read(RECORDS, fleet=FLEET)
    nodes = list(range(first.node_count))
    costs = first.travel_cost([[node] for node in nodes], nodes)
    write_instance(replace(first, matrix=costs), tmp_path / "city.json")
    assert read(tmp_path / "city.json", skip="B").matrix[-1].tolist() == costs[-1, [0, 1, 3, 4]].tolist()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("name,shift\na,8\n", "shift_seconds, shift_minutes or shift_hours"),
        ("name,start\na,Z\n", "truck 'a': start must be the ID of a station"),
        ("name,lat,lon\na,2.34,48.85\n", "latitude first"),
        ("name,lat\na,48.85\n", "truck 'a': start: lon"),
        ("name,capacity\na,2.5\n", "truck 'a': capacity must be a whole number"),
        ("name,capacity,load\na,2,3\n", "above its capacity"),
        ("name,capacity\na,2\na,3\n", "duplicate name"),
        ("a,20\nb,8\n", "needs a header row"),
    ],
)
def test_refusals(file, content, words):
    assert words in refusal(RECORDS, fleet=file(content))


def test_capacity_by_weight_is_refused():
    assert "give the capacity in bikes" in refusal(RECORDS, fleet=[{"name": "North", "Capacity (kg)": 1200}])
