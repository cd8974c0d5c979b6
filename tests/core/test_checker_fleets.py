"""The checker on the rules of format 2, and on what a plan states beside its stops."""

import json
from dataclasses import replace

import pytest

from gpu_psmsbr import Depot, Plan, Route, Stop, Truck, check, read

from .test_checker import CITY, TWO_TRIPS, plan_of
from .test_format_2 import INSTANCE, PLAN

OPEN_DEPOT = Depot(bikes=9, capacity=18, reloads=False)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda plan: plan.update(penalty=3), "the penalty is 3.5"),
        (lambda plan: plan.update(lower_bound=1), "none for this kind of instance"),
        (lambda plan: plan.update(shortfalls=[]), "list of shortfalls is empty"),
        (lambda plan: plan["shortfalls"].pop(), "'B' ends with a surplus of -1, but the shortfalls say 0"),
        (lambda plan: plan["shortfalls"][0].update(cause="bikes"), "'bikes' cannot be the cause"),
        (lambda plan: plan["shortfalls"].append({"station": "X", "surplus": 1, "cause": "time"}), "names station 'X'"),
        (lambda plan: plan["routes"][0].update(seconds=290), "(truck 'North') takes 410.000 s"),
        (lambda plan: plan["routes"][0].update(break_start=200), "the break starts at 130.000 s"),
        (lambda plan: plan["routes"][1].update(break_start=5), "has no break due"),
        (lambda plan: plan["routes"][0]["stops"][1].update(arrival=200), "stop 2: the arrival is at 320.000 s"),
        (lambda plan: plan["routes"][1].update(stops=[], seconds=60), "'C' must be visited"),
    ],
)
def test_one_wrong_statement_is_one_violation(change, message):
    change(plan := json.loads(PLAN.read_text()))
    (violation,) = check(read(INSTANCE), plan)
    assert message in violation


@pytest.mark.parametrize(
    ("north", "message"),
    [
        ({"may_end_loaded": False}, "ends with 3 bikes on board"),
        ({"capacity": 2}, "the load is 3, outside 0 to 2"),
        ({"load": 1}, "the load is -1"),
        ({"shift_seconds": 409}, "takes 410 s, but the shift is 409 s"),
        ({"open_end": False}, "costs 850"),
        ({"start": None, "end": "B", "open_end": False}, "costs 950"),
    ],
)
def test_each_route_is_held_to_its_own_truck(north, message):
    city = read(INSTANCE)
    city = replace(city, fleet=[replace(city.fleet[0], **north), city.fleet[1]])
    assert any("truck 'North'" in line and message in line for line in check(city, json.loads(PLAN.read_text())))


@pytest.mark.parametrize(
    ("changes", "plan", "message"),
    [
        ({"max_visits": 2}, plan_of(TWO_TRIPS), None),
        ({"max_visits": 2}, plan_of([*TWO_TRIPS, ("A", 0)]), "'A' is visited 3 times"),
        ({"max_visits": 1, "trucks": 2}, plan_of(TWO_TRIPS[:2], TWO_TRIPS[2:]), "'A' is visited 2 times"),
        ({"depot": OPEN_DEPOT, "max_visits": 1}, plan_of([(None, 1), ("B", -1), ("A", 4), (None, -4)], unmet=5), None),
        ({"depot": OPEN_DEPOT}, plan_of([*TWO_TRIPS[:2], (None, 0), *TWO_TRIPS[2:]]), "stop 3: the depot allows no"),
        ({"target_min": [0, 4], "target_max": [4, 9]}, plan_of(TWO_TRIPS[:2]), None),
        ({"target_min": [0, 4], "target_max": [4, 9]}, plan_of([], unmet=8), "of which 0 are unavoidable"),
        ({"penalty_worth": 1}, plan_of([], unmet=10), None),
        ({"fleet": [Truck(), Truck(name="Idle")]}, plan_of(TWO_TRIPS), None),
        ({"fleet": [Truck(), Truck(name="Far", end="B")]}, plan_of(TWO_TRIPS), "no route for truck 'Far'"),
        ({}, plan_of(TWO_TRIPS, lower_bound=22), "lower bound 22 is not between 0 and the cost 21"),
        ({}, Plan(routes=[Route([Stop("A", 0.5, 0, 0.5)], 10)], cost=10), "pickup must be a whole number"),
        ({"speed_kmh": 3.6 * 9, "shift_seconds": 2.333}, plan_of(TWO_TRIPS), None),
        ({"speed_kmh": 3.6 * 9, "shift_seconds": 2.332}, plan_of(TWO_TRIPS), "but the shift is"),
    ],
)
def test_the_rules_of_the_instance(changes, plan, message):
    violations = check(replace(CITY, **changes), plan)
    assert message in violations[0] if message else violations == []
