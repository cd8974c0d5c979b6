"""The instance JSON, the plan JSON and the two benchmark formats."""

import subprocess
import sys

import numpy as np
import pytest

from gpu_psmsbr import InputError, MissingExtraError, check
from gpu_psmsbr.readers import input_files, read, read_plan
from gpu_psmsbr.writers import write_instance
from tests.readers.samples import HEADERS, RECORDS, ROWS, csv_text, load, noted, refusal, rows_of, xlsx_bytes

A = {"id": "A", "bikes": 4, "target": 0, "capacity": 10}
B = {"id": "B", "bikes": 0, "target": 4, "capacity": 10}
MATRIX = [[0, 5, 7], [5, 0, 3], [7, 3, 0]]
INSTANCE = {"name": "pair", "truck_capacity": 4, "stations": [A, B], "matrix": MATRIX}
PDTSP = """NAME: tiny
DIMENSION: 3
CAPACITY: 7
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 2.9 0
3 0 -4
DEMAND_SECTION
1 1
2 -4
3 3
EOF
"""
CITY = "3\n0 -2 5\n10\n1e+009 4 6\n5 1e+009 2\n7 3 1e+009\n"


def test_instance_json(file):
    fleet = {"trucks": 2, "shift_seconds": 600, "stop_seconds": 9, "bike_seconds": 2}
    instance = read(file(INSTANCE | fleet | {"durations": MATRIX, "depot": {"bikes": 1, "capacity": 3}}))
    assert (instance.name, instance.ids, instance.truck_capacity, instance.notes) == ("pair", ("A", "B"), 4, ())
    assert instance.matrix.tolist() == instance.durations.tolist() == MATRIX
    assert {key: getattr(instance, key) for key in fleet} == fleet
    assert (instance.depot.bikes, instance.depot.capacity) == (1, 3)


def test_keywords_outrank_the_file(file):
    other = file([[0, 1, 1], [1, 0, 1], [1, 1, 0]], "other.json")
    instance = read(file(INSTANCE), truck_capacity=2, matrix=other, targets={"B": 1})
    assert (instance.truck_capacity, instance.matrix.max(), instance.target.tolist()) == (2, 1, [0, 1])


def test_matrix_beside_the_instance_is_an_input(file, tmp_path):
    np.save(tmp_path / "costs.npy", MATRIX)
    times, targets = file(csv_text(MATRIX), "times.csv"), file({"A": 1}, "targets.json")
    path = file(INSTANCE | {"matrix": "costs.npy", "durations": "times.csv"})
    assert read(path).matrix.tolist() == read(path).durations.tolist() == MATRIX
    assert input_files(path, targets=targets, trucks=2) == [path, tmp_path / "costs.npy", times, targets]


def test_input_files_leaves_bad_input_to_read(file, tmp_path):
    for path in (tmp_path / "absent", file('{"data": ')):
        assert input_files(path) == [path]


def test_converted_instance_reads_back_the_same(tmp_path):
    first = load(RECORDS, trucks=2, shift_seconds=90, speed_kmh=25, depot_bikes=3)
    write_instance(first, tmp_path / "city.json")
    second = read(tmp_path / "city.json")
    assert rows_of(second) == rows_of(first) and second.notes == first.notes
    assert (second.trucks, second.shift_seconds, second.depot.bikes) == (2, 90, 3)
    assert second.travel_seconds(0, [1, 2, 3]).tolist() == first.travel_seconds(0, [1, 2, 3]).tolist()


def test_unknown_key_is_reported(file):
    assert noted(read(file(INSTANCE | {"colour": "red"})), "'colour'")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"stations": [A | {"bikes": -1}, B]}, "station 'A': bikes"),
        ({"stations": [A, B | {"target": 1.5}]}, "station 'B': target"),
        ({"stations": [A, B | {"target": 11}]}, "station 'B': target 11 is above its capacity"),
        ({"stations": [A, {"id": "B", "bikes": 0}]}, "station 'B' has no target"),
        ({"stations": [A, A]}, "station 'A': duplicate id"),
        ({"matrix": [[0, 1], [1, 0]]}, "matrix must be 3 x 3"),
        ({"matrix": "../costs.npy"}, "beside the instance"),
        ({"matrix": None}, "no travel costs"),
        ({"shift_second": 5}, "did you mean 'shift_seconds'"),
        ({"format": 3}, "format 3"),
    ],
)
def test_invalid_instance(file, change, words):
    assert words in refusal(file(INSTANCE | change))


def test_plan(file):
    stops = [
        {"station": "A", "pickup": 4, "dropoff": 0, "load": 4},
        {"station": "B", "pickup": 0, "dropoff": 4, "load": 0},
    ]
    instance = read(INSTANCE)
    plan = read_plan(file({"cost": 15, "routes": [{"cost": 15, "stops": stops}]}), instance)
    assert plan.instance is instance and check(instance, plan) == []
    with pytest.raises(InputError, match=r"plan\.json: the plan has no cost"):
        read_plan(file(INSTANCE, "plan.json"))


def test_pdtsp(file):
    instance = read(file(PDTSP), alpha=3)
    assert (instance.bikes.tolist(), instance.target.tolist()) == ([30, 30, 30], [33, 18, 39])
    assert (instance.capacity.tolist(), instance.truck_capacity) == ([60, 60, 60], 7)
    assert instance.matrix[0].tolist() == [0, 0, 2, 4]
    assert read(file(PDTSP), rounding="nearest").matrix[0].tolist() == [0, 0, 3, 4]
    assert "DEMAND_SECTION must have 3 lines" in refusal(file(PDTSP.replace("3 3\n", "")))


def test_city(file):
    instance = read(file(CITY))
    assert (instance.bikes.tolist(), instance.target.tolist(), instance.truck_capacity) == ([3, 2, 0], [0, 0, 5], 10)
    assert instance.matrix.tolist() == [[0, 0, 4, 6], [0, 0, 4, 6], [5, 5, 0, 2], [7, 7, 3, 0]]
    assert "has 14 numbers" in refusal(file(CITY + "1"))


@pytest.mark.parametrize(("text", "reloads", "legs"), [(PDTSP, False, [0, 3, 4]), (CITY, True, [0, 4, 6])])
def test_published_rules(file, text, reloads, legs):
    instance = read(file(text), rules="published")
    assert (instance.ids, instance.matrix[0].tolist(), instance.notes) == (("s2", "s3"), legs, ())
    assert instance.max_visits == 1 and instance.must_visit.all() and instance.depot.reloads == reloads


def test_heavy_packages_wait_until_they_are_needed(file):
    heavy = {"scipy", "pandas", "openpyxl", "osmium", "numba", "charset_normalizer", "urllib.request"}
    code = "import sys; from gpu_psmsbr.readers import read; read(sys.argv[1], truck_capacity=5); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code, file(csv_text())], capture_output=True, text=True, check=True)
    assert heavy.isdisjoint(loaded.stdout.split())


@pytest.mark.parametrize(("package", "extra"), [("openpyxl", "excel"), ("osmium", "roads")])
def test_missing_extra_names_its_install_command(file, monkeypatch, package, extra):
    source = file(xlsx_bytes(S=[HEADERS, *ROWS]))
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(MissingExtraError, match=rf'{extra} extra: pip install "({package}>=[\d.]+|\.\[{extra}\])"$'):
        load(source, roads=file("<osm/>", "map.osm"))
