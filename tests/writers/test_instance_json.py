import json
from dataclasses import fields, replace

import numpy as np
import pytest

from gpu_psmsbr import Depot, InputError, Instance
from gpu_psmsbr.readers import read
from gpu_psmsbr.writers import instance_json, write_instance
from tests.writers import plans

BARE = plans.without_coordinates().instance


def test_the_format_is_pinned(tmp_path):
    write_instance(BARE, tmp_path / "city.json")
    assert json.loads((tmp_path / "city.json").read_text()) == {
        "format": 1,
        "truck_capacity": 4,
        "stations": [
            {"id": "A", "bikes": 8, "target": 3, "capacity": 10},
            {"id": "B", "bikes": 0, "target": 5, "capacity": 10},
        ],
        "matrix": [[0, 5, 7], [5, 0, 3], [7, 3, 0]],
    }


@pytest.mark.parametrize(
    "instance",
    [
        replace(plans.small_fleet().instance, speed_kmh=22.5, notes=["a note"]),
        replace(BARE, name="Gaps", matrix=[[0, 0.1, None], [5, 0, 1 / 3], [7, 3, 0]], durations=np.full((3, 3), 60)),
        replace(BARE, name="Plane", matrix=None, x_y=[(0.5, -2), (1e6, 3)], depot=Depot(x=0, y=0, bikes=2)),
        replace(BARE, name="Roads", matrix_in_metres=True),
    ],
    ids=["fleet", "missing leg", "plane", "metres"],
)
def test_read_takes_back_the_same_instance(tmp_path, instance):
    write_instance(instance, tmp_path / "city.json")
    again = read(tmp_path / "city.json")
    for field in fields(Instance):
        if field.name != "notes":  # NumPy cannot compare a subclass of str
            np.testing.assert_equal(getattr(again, field.name), getattr(instance, field.name), err_msg=field.name)
    assert again.notes == instance.notes


def test_an_assumed_depot_is_written_where_it_was_put(tmp_path):
    write_instance(plans.on_the_equator(depot=None), tmp_path / "city.json")
    assert json.loads((tmp_path / "city.json").read_text("utf-8"))["depot"] == {"lat": 0, "lon": 30.02}


def test_json_is_not_written_under_another_formats_name(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.json"):
        write_instance(BARE, tmp_path / "city.csv")


def test_a_matrix_too_large_to_read_back_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(instance_json, "MAX_TEXT_VALUES", 8)
    with pytest.raises(InputError, match="9 legs are too many"):
        write_instance(BARE, tmp_path / "city.json")
