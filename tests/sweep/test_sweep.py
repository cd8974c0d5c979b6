"""The grid, the summary, and what counts as finished."""

import json
import sys
from dataclasses import fields, replace

import pytest

from gpu_psmsbr import InputError, Instance, check, read_plan, solve, write_instance
from gpu_psmsbr.sweeps import runs, sweep
from gpu_psmsbr.sweeps.grid import FLEET_SETTINGS
from gpu_psmsbr.sweeps.naming import CITY_FIELDS, FORMAT_2_FIELDS
from tests.sweep.folders import QUICK, city, plan_files, plans, rows, stamps, with_matrix

pytestmark = pytest.mark.usefixtures("no_plot")

TABLE = "id,lat,lon,bikes,capacity\nA,59.91,10.75,8,10\nB,59.92,10.76,0,10\nC,59.93,10.74,4,10\n"


def quick_sweep(sources, out, **options):
    return sweep(sources, out=out, **QUICK | {"threads": 1} | options)


def test_each_run_has_a_row_and_the_plan_that_solve_gives(tmp_path):
    cities = {name: city(name, seed=len(name)) for name in ("north", "east")}
    result = quick_sweep(cities.values(), tmp_path, truck_capacity=[4, 8], seeds=[3, 1])
    assert (result.solved, result.reused, result.failed) == (8, 0, 0)
    grid = [(row["source"], int(row["truck_capacity"]), int(row["seed"])) for row in rows(tmp_path)]
    assert grid == [(name, size, seed) for name in cities for size in (4, 8) for seed in (3, 1)]
    assert len(plan_files(tmp_path)) == 8
    for (name, size, seed), row in zip(grid, rows(tmp_path), strict=True):
        instance = replace(cities[name], truck_capacity=size)
        plan = read_plan(tmp_path / row["plan"])
        assert plan.routes == solve(instance, seed=seed, **QUICK).routes
        assert (row["status"], float(row["cost"]), float(row["seconds"])) == ("done", plan.cost, plan.seconds)


def test_fleets_and_shifts_are_swept(tmp_path):
    town = city(stations=30)
    quick_sweep(town, tmp_path, trucks=[1, 4], shift_seconds=900)
    one, four = rows(tmp_path)
    assert int(one["unmet"]) > int(four["unmet"])
    assert 0 < float(four["latest_return_seconds"]) <= 900
    assert not check(replace(town, trucks=4, shift_seconds=900), read_plan(tmp_path / four["plan"]))


def test_the_same_sweep_again_does_only_what_is_missing(tmp_path):
    quick_sweep(city(), tmp_path, seeds=[1, 2, 3])
    plan_files(tmp_path)[0].unlink()
    before = stamps(tmp_path)
    result = quick_sweep(city(), tmp_path, seeds=[1, 2, 3, 4], truck_capacity=[10, 6])
    assert (result.solved, result.reused) == (6, 2)
    assert before.items() <= stamps(tmp_path).items()
    assert [row["status"] for row in rows(tmp_path)] == ["done"] * 8


@pytest.mark.parametrize(
    "change",
    [
        {"seeds": 1},
        {"truck_capacity": 6},
        {"trucks": 2},
        {"shift_seconds": 3600},
        {"algorithm": "paper"},
        {"time_limit": 50},
        {"generations": 3},
        {"population": 3},
        {"backend": "auto"},
        {"tolerance": 1},
        {"depot": (59.9, 10.7)},
        {"depot_bikes": 2},
        {"stop_seconds": 60},
        {"bike_seconds": 5},
        {"speed_kmh": 30},
    ],
    ids=str,
)
def test_a_changed_setting_is_another_run(tmp_path, change):
    (tmp_path / "city.csv").write_text(TABLE.replace(",4,", ",5,"))
    quick_sweep(tmp_path / "city.csv", tmp_path, truck_capacity=5)
    result = quick_sweep(tmp_path / "city.csv", tmp_path, **{"truck_capacity": 5} | change)
    assert (result.solved, result.reused, len(plan_files(tmp_path))) == (1, 0, 2)


def test_a_change_to_a_file_behind_the_source_is_another_run(tmp_path):
    stations = [{"id": name, "bikes": bikes, "target": 2, "capacity": 4} for name, bikes in (("A", 4), ("B", 0))]
    source = tmp_path / "city.json"
    source.write_text(json.dumps({"truck_capacity": 4, "stations": stations, "matrix": "legs.csv"}))
    # The best route does not use the leg that changes, so the old plan would still pass the checker.
    for leg, solved in ((7, 1), (8, 1), (7, 0)):
        (tmp_path / "legs.csv").write_text(f"0,5,{leg}\n5,0,3\n7,3,0\n")
        assert quick_sweep(source, tmp_path).solved == solved


def test_the_fingerprint_covers_every_field_of_an_instance():
    for_show = ("name", "notes", "matrix_in_metres", "aliases", "time_zone", "streets")
    covered = {*CITY_FIELDS, *FORMAT_2_FIELDS, *FLEET_SETTINGS, "waypoints"}  # the fleet fixes its waypoints
    assert {*covered, *for_show} == {field.name for field in fields(Instance)}


def test_a_moved_source_and_a_respelled_setting_are_the_same_run(tmp_path):
    (tmp_path / "elsewhere").mkdir()
    for path in (tmp_path / "town.json", tmp_path / "elsewhere/town.json"):
        write_instance(with_matrix(city()), path)
    quick_sweep(tmp_path / "town.json", tmp_path, stop_seconds=60)
    assert quick_sweep(tmp_path / "elsewhere/town.json", tmp_path, stop_seconds=60.0, truck_capacity=10).reused == 1


@pytest.mark.parametrize("damage", [lambda text: text[:100], lambda text: text.replace('"cost": ', '"cost": 1', 1)])
def test_a_damaged_plan_is_solved_again(tmp_path, damage):
    quick_sweep(city(), tmp_path)
    whole, (path,) = plans(tmp_path), plan_files(tmp_path)
    path.write_text(damage(path.read_text()))
    assert quick_sweep(city(), tmp_path).solved == 1
    assert plans(tmp_path) == whole


def test_twin_sources_get_a_file_each_and_repeated_values_one_run(tmp_path):
    result = quick_sweep([city(), city(), city(seed=1)], tmp_path, seeds=[1, 1], truck_capacity=[5, 5.0])
    assert result.solved == len(plan_files(tmp_path)) == len(rows(tmp_path)) == 3


def test_a_name_stays_text_and_cannot_choose_the_path(tmp_path):
    result = quick_sweep([city("=1+1"), city("../../Zürich\x1b[2J"), city("北京")], tmp_path)
    assert [row["source"] for row in rows(tmp_path)] == ["'=1+1", "../../Zürich [2J", "北京"]
    assert [path.name.split("-t1-")[0] for path in plan_files(tmp_path)] == ["1-1", "city", "z-rich-2j"]
    assert "\x1b" not in result.table


def test_a_bad_source_is_recorded_and_the_rest_go_on(tmp_path, capsys):
    (tmp_path / "bad.json").write_text('{"stations": [')
    result = quick_sweep([tmp_path / "missing.json", city(), tmp_path / "bad.json"], tmp_path, seeds=[1, 2])
    assert (result.solved, result.failed) == (2, 4)
    assert [row["status"] for row in rows(tmp_path)] == ["failed"] * 2 + ["done"] * 2 + ["failed"] * 2
    assert "JSON" in rows(tmp_path)[-1]["error"]
    assert "missing.json failed" in capsys.readouterr().err


def test_a_failed_run_is_recorded_and_tried_again_next_time(tmp_path, monkeypatch):
    solve_many = runs.solve_many

    def fail_on_seed_two(instances, **options):
        if 2 in options["seed"]:
            raise MemoryError
        return solve_many(instances, **options)

    with monkeypatch.context() as patch:
        patch.setattr(runs, "solve_many", fail_on_seed_two)
        assert quick_sweep(city(), tmp_path, seeds=[1, 2, 3]).failed == 1
    assert [row["error"] for row in rows(tmp_path)] == ["", "MemoryError", ""]
    result = quick_sweep(city(), tmp_path, seeds=[1, 2, 3])
    assert (result.solved, result.reused, result.failed) == (1, 2, 0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"truck_capacity": [10, 0]}, "truck_capacity must be at least 1"),
        ({"trucks": []}, "trucks has no values"),
        ({"seeds": range(-1, 5)}, "seed must be at least 0"),
        ({"seeds": range(10**30)}, "more than 10,000,000"),
        ({"seeds": range(10**6), "trucks": range(1, 12)}, "11,000,000 runs"),
        ({"algorithm": "best"}, "algorithm must be one of"),
        ({"backend": "tpu"}, "backend must be one of"),
        ({"time_limit": 0}, "time_limit must be above 0"),
        ({"threads": 0}, "threads must be at least 1"),
        ({"rounding": "up"}, "rounding must be"),
    ],
    ids=str,
)
def test_a_wrong_setting_is_refused_before_anything_is_written(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        quick_sweep(city(), tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_the_summary_never_overwrites_an_input(tmp_path):
    (tmp_path / "summary.csv").write_text(TABLE)
    with pytest.raises(InputError, match="is an input"):
        quick_sweep(tmp_path / "summary.csv", tmp_path, truck_capacity=5)
    assert (tmp_path / "summary.csv").read_text() == TABLE


def test_a_cluster_without_dask_names_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ImportError, match='cluster extra: pip install "distributed'):
        sweep(city(), out=tmp_path, scheduler=object())
