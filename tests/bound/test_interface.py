import math
import os
import signal
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from gpu_psmsbr import Depot, InputError, Instance, Plan, Truck, random_instance
from gpu_psmsbr.bound import lower_bound, require_bound_applies, with_lower_bound
from gpu_psmsbr.model.assemble import Tour, assemble_plan
from gpu_psmsbr.search.one_truck.handling import with_least_handling
from gpu_psmsbr.support import highs

SHUTTLE = Instance([8, 0], [3, 5], [10, 10], 4, [[0, 5, 7], [5, 0, 3], [7, 3, 0]])


def shuttling(instance, *loads):
    return assemble_plan(instance, [Tour(np.tile([1, 2], len(loads)), np.outer(loads, [1, -1]).ravel())])


def test_whole_costs_give_a_whole_bound():
    bound = lower_bound(SHUTTLE, time_limit=600)
    assert (bound, type(bound)) == (21, int)


def test_nothing_to_move_costs_nothing():
    assert lower_bound(replace(SHUTTLE, target=SHUTTLE.bikes)) == 0


@pytest.mark.parametrize("scale", [1, 0.1])
def test_an_optimal_plan_has_no_gap(scale):
    plan = shuttling(replace(SHUTTLE, matrix=SHUTTLE.matrix * scale), 4, 1)
    assert with_lower_bound(plan, 600) == replace(plan, lower_bound=plan.cost)


def test_a_longer_plan_shows_its_gap():
    assert with_lower_bound(shuttling(SHUTTLE, 2, 2, 1), 600).gap == pytest.approx(6 / 27)


def test_an_invalid_plan_is_never_called_optimal():
    with pytest.raises(InputError, match=r"not valid for its instance.*the load is 5"):
        with_lower_bound(shuttling(SHUTTLE, 5), 1)


def test_an_argument_of_the_wrong_kind_is_named():
    with pytest.raises(InputError, match="expected an Instance, not a str"):
        lower_bound("city.json")
    with pytest.raises(InputError, match="expected a Plan, not a Instance"):
        with_lower_bound(SHUTTLE, 1)


def test_a_plan_needs_its_instance():
    with pytest.raises(InputError, match="does not know its instance"):
        with_lower_bound(Plan(routes=[], cost=21), 1)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"trucks": 2}, "2 trucks"),
        ({"shift_seconds": 60}, "shift"),
        ({"target": [9, 5], "depot": Depot(bikes=1, capacity=1)}, "stock or room for 5 "),
        ({"target_min": [2, None]}, "ranges or penalties"),
        ({"priority": [0, 1]}, "ranges or penalties"),
        ({"penalty": [None, list(range(11))]}, "ranges or penalties"),
        ({"penalty_worth": 3}, "weighed against driving"),
        ({"max_visits": 2}, "limit on visits"),
        ({"depot": Depot(reloads=False)}, "without reloads"),
        ({"target": [8, 0], "must_visit": [True, False]}, "must be visited"),
        ({"objective": "makespan", "stop_seconds": 1}, "makespan"),
        ({"fleet": [Truck(open_end=True)]}, "leave and return"),
        ({"fleet": [Truck(load=1)]}, "leave and return"),
        ({"fleet": [Truck(may_end_loaded=True)]}, "leave and return"),
        ({"fleet": [Truck(shift_seconds=60)]}, "has a shift"),
    ],
)
def test_other_instances_are_refused_with_the_reason(change, reason):
    instance = replace(SHUTTLE, **change)
    plan = Plan(routes=[], cost=21, instance=instance)
    for call in (require_bound_applies, lower_bound, lambda _: with_lower_bound(plan, 1)):
        with pytest.raises(InputError, match=f"does not apply.*{reason}"):
            call(instance)


def test_new_keys_that_leave_the_problem_as_it_was_keep_its_bound():
    same = replace(SHUTTLE, truck_capacity=9, fleet=[Truck(capacity=4)], priority=[2, 3], must_visit=[True, True])
    assert lower_bound(same, 600) == 21


@pytest.mark.parametrize("time_limit", [0, -1, math.nan, "soon", None])
def test_a_bad_time_limit_is_named(time_limit):
    with pytest.raises(InputError, match="time_limit"):
        lower_bound(SHUTTLE, time_limit)


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_ctrl_c_inside_the_solver_gives_the_bound_so_far(monkeypatch):
    new_model, models = highs.new_model, []

    def press_once(event):
        models[0].cbSimplexInterrupt.unsubscribe(press_once)
        os.kill(os.getpid(), signal.SIGINT)

    def interrupted_model(**options):
        models.append(new_model(**options))
        models[-1].cbSimplexInterrupt.subscribe(press_once)
        return models[-1]

    monkeypatch.setattr(highs, "new_model", interrupted_model)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert lower_bound(random_instance(300), 30) > 0
    finally:
        signal.signal(signal.SIGINT, previous)
    assert len(models) == 1


def test_the_callers_own_highs_models_keep_working():
    def own_model_solves():
        model = highs.new_model(threads=2)
        model.minimize(model.addVariable(lb=1))
        return model.getModelStatus() == highs.Status.kOptimal

    assert own_model_solves()
    assert lower_bound(SHUTTLE, 600) == 21
    assert own_model_solves()
    wasteful = Tour(np.array([1, 2, 1, 2, 2]), np.array([4, -4, 1, 1, -2]))
    assert abs(with_least_handling(SHUTTLE, wasteful).takes).sum() == 10
    assert own_model_solves()


def test_importing_loads_no_solver():
    program = "import sys, gpu_psmsbr.bound; print(sorted({'highspy', 'numba', 'scipy'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "[]\n"
