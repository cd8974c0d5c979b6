"""The options of `solve`: repeatability, limits, warm starts, callbacks and Ctrl-C."""

import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import count
from types import SimpleNamespace

import numpy as np
import pytest

from gpu_psmsbr import InputError, Instance, Plan, check, random_instance, solve
from gpu_psmsbr.model.assemble import Tour, assemble_plan
from gpu_psmsbr.solving import driver
from tests.search.cities import lopsided, on_a_line, with_legs_closed
from tests.search.spy import HOT, spying

TOWN = random_instance(40)


def quickly(instance=TOWN, **options):
    return solve(instance, **{"backend": "cpu", "generations": 6, "population": 3} | options)


@pytest.mark.parametrize("stations", [40, 520])
def test_the_seed_decides_the_plan_and_the_threads_do_not(stations):
    city = random_instance(stations)
    plans = [quickly(city, threads=threads, population=5, seed=7) for threads in (1, 2, 7)]
    assert plans[0].routes == plans[1].routes == plans[2].routes != quickly(city, population=5, seed=8).routes


def test_the_plan_records_enough_to_repeat_the_run():
    plan = solve(random_instance(8), backend="cpu", seed=3, population=1)
    assert (plan.backend, plan.algorithm, plan.seed) == ("cpu", "anneal", 3)
    assert plan.generations > 0 < plan.seconds
    assert (
        quickly(plan.instance, seed=3, population=plan.population, generations=plan.generations).routes == plan.routes
    )


def test_no_generations_give_the_first_route_and_more_give_a_shorter_one():
    first, searched = quickly(generations=0), quickly(generations=10, population=1)
    assert (first.generations, searched.generations) == (0, 10)
    assert searched.cost < first.cost
    assert (searched.history[0][1] >= searched.history[-1][1], searched.history[-1][1]) == (True, searched.cost)


@pytest.fixture
def ticking_clock(monkeypatch):
    """A second passes whenever it is read."""
    monkeypatch.setattr(driver, "time", SimpleNamespace(perf_counter=count().__next__))


def test_the_time_limit_ends_a_run_after_cooling_all_the_way(ticking_clock):
    quickly()
    seen = []
    plan = quickly(time_limit=30, generations=None, callback=seen.append)
    assert 27 <= plan.seconds <= 33
    assert seen[0].spent < 0.1 < 0.9 < seen[-1].spent <= 1


def test_the_earlier_limit_ends_the_run(ticking_clock):
    assert quickly(time_limit=1000, generations=4).generations == 4
    assert 0 < quickly(time_limit=10, generations=1000).generations < 10


def test_a_limit_too_short_for_any_search_still_gives_a_plan():
    plan = quickly(time_limit=1e-6)
    assert (plan.generations, check(TOWN, plan)) == (0, [])


@pytest.mark.parametrize(
    "city",
    [TOWN, lopsided(30), with_legs_closed(random_instance(210), 0.5), random_instance(520)],
    ids=["plain", "non-metric", "missing legs", "points"],
)
def test_a_warm_start_is_never_made_worse(city):
    good = quickly(city, generations=15)
    assert quickly(city, initial=Plan.from_dict(good.to_dict()), generations=0).cost <= good.cost
    with spying(most_effort=3000, **HOT):
        assert quickly(city, initial=good, seed=1).cost <= good.cost


def test_a_warm_start_is_not_lost_to_the_rounding_of_legs():
    """As whole numbers the legs of 1, 2 are the cheaper; really those of 2, 1 are, by a hair."""
    unit = 2.0**-26
    matrix = np.ones((4, 4))
    matrix[0, 1] = matrix[1, 2] = matrix[2, 3] = 0.75 + 0.4 * unit
    matrix[0, 2], matrix[2, 1], matrix[1, 3] = 0.75 + 0.6 * unit, 0.75, 0.75
    city = Instance([1, 1, 0], [0, 0, 2], [2, 2, 2], 2, matrix)
    given = assemble_plan(city, [Tour(np.array([2, 1, 3]), np.array([1, 1, -2]))])
    assert quickly(city, initial=given).cost <= given.cost


def test_a_poor_warm_start_is_improved():
    poor = quickly(generations=0)
    assert quickly(initial=poor).cost < poor.cost


def test_an_empty_warm_start_suits_an_instance_with_nothing_to_do():
    assert quickly(on_a_line([0, 0], 5), initial=Plan(routes=[], cost=0)).routes[0].stops == []


def test_a_warm_start_for_another_instance_is_refused():
    with pytest.raises(InputError, match=r"initial plan is not valid.*the load is"):
        quickly(replace(TOWN, truck_capacity=3), initial=quickly())


def test_the_callback_sees_each_generation():
    seen = []
    plan = quickly(callback=seen.append)
    assert [now.generation for now in seen] == [1, 2, 3, 4, 5, 6]
    assert [now.cost for now in seen] == sorted((now.cost for now in seen), reverse=True)
    assert (seen[-1].spent, seen[-1].unmet, seen[-1].cost >= plan.cost) == (1, 0, True)


def test_the_callback_can_stop_the_run():
    assert quickly(callback=lambda now: now.generation == 2).generations == 2


def test_an_error_in_the_callback_is_raised_and_ctrl_c_is_restored():
    handler = signal.getsignal(signal.SIGINT)
    with pytest.raises(ZeroDivisionError):
        quickly(callback=lambda now: 1 / 0)
    assert signal.getsignal(signal.SIGINT) is handler


ENDLESS = """
import signal
from gpu_psmsbr import check, random_instance, solve

signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background jobs inherit it as ignored
town = random_instance(40)
plan = solve(town, backend="cpu", generations=10**9, callback=lambda now: now.generation == 2 and print(flush=True))
print(check(town, plan), plan.cost < plan.history[0][1], signal.getsignal(signal.SIGINT).__name__)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="a child cannot be sent SIGINT")
def test_ctrl_c_gives_the_best_plan_so_far():
    quickly()
    with subprocess.Popen([sys.executable, "-c", ENDLESS], stdout=subprocess.PIPE, text=True) as child:
        try:
            child.stdout.readline()
            child.send_signal(signal.SIGINT)
            output, _ = child.communicate(timeout=120)
        finally:
            child.kill()
    assert (child.returncode, output) == (0, "[] True default_int_handler\n")


def test_solve_runs_on_several_threads_at_once():
    with ThreadPoolExecutor(2) as pool:
        assert [plan.routes for plan in pool.map(quickly, [TOWN] * 2)] == [quickly().routes] * 2


def test_the_progress_bar_goes_to_standard_error_and_only_when_wanted(capsys):
    quickly()
    capsys.readouterr()
    quickly()
    assert capsys.readouterr() == ("", "")
    quickly(progress=True)
    out, err = capsys.readouterr()
    assert (out, "%|" in err) == ("", True)


@pytest.mark.parametrize(
    ("option", "values"),
    {
        "backend": ["gpu", None],
        "algorithm": ["ils", None],
        "time_limit": [0, -1, "5", float("nan"), float("inf")],
        "generations": [-1, 2.5, True],
        "population": [0, 10**9],
        "seed": [-1, 2**63, 0.5, None],
        "threads": [0, 10**6],
        "initial": ["plan.json"],
        "callback": [3],
        "paper": [{"maxgen": 3}],
    }.items(),
)
def test_a_bad_option_is_named(option, values):
    for value in values:
        with pytest.raises(InputError, match=f"^{option} must"):
            quickly(**{option: value})


def test_a_file_name_is_not_an_instance():
    with pytest.raises(InputError, match=r"read\(\) makes one"):
        solve("city.json")
