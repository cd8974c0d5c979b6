"""The instance and plan files in `stored/` have every field. They are never edited: users' files look like them."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from gpu_psmsbr import Depot, InputError, Plan, Shortfall, Stop, check, read, read_plan, solve, write, write_instance
from gpu_psmsbr.model.assemble import assemble_plan, tours_of
from tests.oracle import tiny_instance

INSTANCE, PLAN = (Path(__file__).parent / "stored" / name for name in ("instance.json", "plan.json"))
SHORTEST_PLAN = {"cost": 0, "routes": [{"cost": 0, "stops": [{"pickup": 0, "dropoff": 0, "load": 0}]}]}


def parsed(path):
    return json.loads(path.read_bytes())


def test_the_stored_instance_is_read_and_written_back(tmp_path):
    city = read(INSTANCE)
    assert (city.ids, city.names, city.name) == (("007", "B"), ("Münster", ""), "every field")
    assert [counts.tolist() for counts in city.stocks] == [[1, 8, 0], [1, 3, 5], [3, 10, 9]]
    assert (city.truck_capacity, city.trucks, city.depot) == (4, 2, Depot(lat=48, lon=11, bikes=1, capacity=3))
    assert (city.shift_seconds, city.stop_seconds, city.bike_seconds, city.speed_kmh) == (600, 60, 10, 20)
    assert (city.travel_cost([1, 2], [2, 1]).tolist(), city.travel_seconds(1, 2)) == ([3.5, np.inf], 35)
    write_instance(city, tmp_path / "city.json")
    assert parsed(tmp_path / "city.json") == parsed(INSTANCE)


def test_the_stored_plan_is_read_and_written_back(tmp_path):
    plan = read_plan(PLAN, read(INSTANCE))
    assert check(plan.instance, plan) == []
    assert (plan.routes[0].stops[0], plan.shortfalls[1]) == (Stop(None, 1, 0, 1, 0.0), Shortfall("B", -1, "time"))
    write(plan, tmp_path / "plan.json")
    assert parsed(tmp_path / "plan.json") == plan.to_dict() == parsed(PLAN)


def test_times_and_shortfalls_are_derived_as_stored():
    city, plan = read(INSTANCE), read_plan(PLAN)
    derived = assemble_plan(city, tours_of(city, plan))
    assert (derived.routes, derived.shortfalls, derived.unmet) == (plan.routes, plan.shortfalls, plan.unmet)


@pytest.mark.parametrize("seed", range(6))
def test_a_solved_plan_survives_json(seed):
    city = replace(tiny_instance(seed, real_costs=seed % 2 == 1), stop_seconds=seed // 3)
    plan = solve(city, backend="cpu", generations=1, seed=2**63 - 1)
    assert Plan.from_dict(json.loads(json.dumps(plan.to_dict(), allow_nan=False))) == plan


def test_a_plan_from_elsewhere_needs_few_fields_and_may_have_more():
    assert Plan.from_dict(SHORTEST_PLAN | {"comment": "mine"}).routes[0].stops == [Stop(None, 0, 0, 0)]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": 3}, "has format 3; this release reads formats 1 and 2"),
        ({"routes": None}, "has no routes"),
        ({"cost": "21"}, "cost must be a number"),
        ({"cost": float("nan")}, "cost is out of range"),
        ({"routes": [[]]}, "route 1 must be a JSON object"),
        ({"routes": [{"cost": 0, "stops": [{"pickup": 1, "load": 1}]}]}, "route 1, stop 1 has no dropoff"),
        ({"routes": [{"cost": 0, "stops": [{"pickup": 0.5, "dropoff": 0, "load": 0}]}]}, "pickup must be a whole"),
    ],
)
def test_a_malformed_plan_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        Plan.from_dict(SHORTEST_PLAN | changes)
