"""The files of format 2 in `stored/` have every new key. They are never edited: users' files look like them."""

import json
import pickle
from dataclasses import replace
from pathlib import Path

import pytest

from gpu_psmsbr import InputError, Plan, Truck, check, example_town, read, read_plan, write, write_instance
from gpu_psmsbr.cli import main
from gpu_psmsbr.model.assemble import assemble_plan, tours_of
from gpu_psmsbr.sweeps.naming import city_fingerprint
from tests.exact_fleet import tiny_mixed

INSTANCE, PLAN = (Path(__file__).parent / "stored" / name for name in ("instance_2.json", "plan_2.json"))


def parsed(path):
    return json.loads(path.read_bytes())


def test_the_stored_instance_is_read_and_written_back(tmp_path):
    city = read(INSTANCE)
    assert city.fleet[1] == Truck(name="South", shift_seconds=600, start="C", end="A")
    assert (city.target_min, city.priority.tolist(), city.start_time) == ((2, None, None), [2.5, 1, 1], "22:30")
    assert (city.resolved_trucks[0].start, city.travel_cost(4, 2)) == (4, 250)
    write_instance(pickle.loads(pickle.dumps(replace(city))), tmp_path / "city.json")
    assert parsed(tmp_path / "city.json") == parsed(INSTANCE)


def test_the_stored_instance_keeps_its_key_in_sweeps():
    assert city_fingerprint(read(INSTANCE))[:16] == "667229fa2f61f81e"


def test_the_stored_plan_is_valid_derived_as_stored_and_written_back(tmp_path):
    city = read(INSTANCE)
    plan = read_plan(PLAN, city)
    assert check(city, plan) == []
    write(plan, tmp_path / "plan.json")
    assert parsed(tmp_path / "plan.json") == read_plan(PLAN).to_dict() == parsed(PLAN)
    assert assemble_plan(city, tours_of(city, plan)).to_dict() == parsed(PLAN)


@pytest.mark.parametrize("seed", range(25))
def test_any_mix_of_features_survives_a_file(tmp_path, seed):
    city = tiny_mixed(seed)
    city = replace(city, matrix=city.matrix + 1, target=city.stocks.target[1:])
    write_instance(city, tmp_path / "city.json")
    again = read(tmp_path / "city.json")
    assert city_fingerprint(replace(again, depot=city.depot)) == city_fingerprint(city)
    assert (again.resolved_trucks, again.depot.reloads) == (city.resolved_trucks, city.depot.reloads)


def test_files_stay_format_1_unless_they_use_a_new_key(tmp_path):
    town = example_town()
    count = len(town.ids)
    town = replace(
        town, priority=[1] * count, must_visit=[False] * count, aliases=[{"a": "b"}] * count, time_zone="UTC"
    )
    for city, version in ((town, 1), (replace(town, max_visits=9), 2)):
        write_instance(city, tmp_path / "city.json")
        plan = assemble_plan(city, [])
        assert (parsed(tmp_path / "city.json")["format"], plan.to_dict()["format"]) == (version, version)
        assert ("penalty" in plan.to_dict(), "time_zone" in parsed(tmp_path / "city.json")) == (version == 2,) * 2
        assert (plan.penalty, Plan.from_dict(plan.to_dict())) == (plan.unmet, plan)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda city: city.update(trucks=3), "fleet lists 2 trucks"),
        (lambda city: city.update(fleet={"capacity": 3}), "fleet must be a list"),
        (lambda city: city.update(fleet=[]), "number of trucks in the fleet"),
        (lambda city: city["fleet"][1].update(capacty=3), "did you mean 'capacity'"),
        (lambda city: city["fleet"][1].update(load="3"), "truck 'South': load must be a number"),
        (lambda city: city["fleet"][1].update(start={"lat": 48}), "truck 'South': start: a position has"),
        (lambda city: city["fleet"][1].update(end={"lat": 48, "lon": 11.003}), "truck 'South'.*no row"),
        (lambda city: city.pop("waypoints"), "matrix must be 4 x 4"),
        (lambda city: city["stations"][0].update(target=5), "'A': target 5 is outside"),
        (lambda city: city["stations"][1].update(penalty=[0, 1]), "'B': penalty has 2 entries"),
        (lambda city: city["stations"][1].update(aliases=["B1"]), "'B': aliases must map"),
        (lambda city: city["stations"][2].update(must_visit="no"), "'C': must_visit must be true or false"),
        (lambda city: city["stations"][2].pop("target"), "'C' has no target"),
    ],
)
def test_a_fault_in_a_file_is_named(change, message):
    change(city := parsed(INSTANCE))
    with pytest.raises(InputError, match=message):
        read(city)


def test_a_converted_instance_keeps_its_notes_but_does_not_tell_them_again(tmp_path, capsys):
    table, first, second = (tmp_path / name for name in ("town.csv", "first.json", "second.json"))
    table.write_text("id,lat,lon,bikes,capacity\nA,59.91,10.75,8,10\nB,59.92,10.76,0,10\n")
    assert main(["convert", str(table), "--truck-capacity", "5", "-o", str(first)]) == 0
    assert "no targets" in capsys.readouterr().err
    assert main(["convert", str(first), "-o", str(second)]) == 0
    assert "no targets" not in capsys.readouterr().err
    assert parsed(second) == parsed(first) and any("no targets" in note for note in read(second).notes)
