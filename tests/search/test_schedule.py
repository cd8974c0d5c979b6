"""What a run's limits, its rows and the speed that it observes do to its generations."""

from itertools import pairwise

import pytest

from gpu_psmsbr.search.common.protocol import Start
from gpu_psmsbr.search.one_truck.schedule import OneTruckSchedule


def counted(stops, population, generations, at_once=2):
    """Each generation's rounds."""
    schedule = OneTruckSchedule(stops, Start(1, population, generations=generations), stops, False, lambda _: at_once)
    return [schedule.rounds(index, (index + 0.01) / generations, stops) for index in range(generations)]


def timed(stops, at_once, depth, population=None):
    """The same, on a device that runs `at_once` rows through `depth` effort within the limit."""
    start = Start(1, population or 4 * at_once, time_limit=1, may_use_fewer_rows=population is None)
    schedule, generations, spent = OneTruckSchedule(stops, start, stops, False, lambda _: at_once), [], 0
    while spent < 1:
        generations.append(schedule.rounds(len(generations), spent, stops))
        spent += sum(params.effort * -(-rows(params) // at_once) for params in generations[-1]) / depth
    return generations


def rows(params):
    return params.routes * params.regions * params.copies


def midway(generations):
    return generations[len(generations) // 2][0]


@pytest.mark.parametrize("depth", [3e6, 3e7, 3e8])
@pytest.mark.parametrize("stops", [60, 3000])
def test_a_timed_run_cools_in_enough_steps_however_slow_its_device(stops, depth):
    assert len(timed(stops, 2, depth)) >= 90


def test_one_time_limit_gives_a_slow_device_regions_and_a_fast_one_rival_routes():
    slow, fast = (midway(timed(400, 8, depth)) for depth in (2e6, 2e8))
    assert (slow.routes, slow.regions) == (1, 8)
    assert (fast.routes >= 8, fast.regions) == (True, 1)


@pytest.mark.parametrize("at_once", [2, 8, 16, 100, 1300])
@pytest.mark.parametrize("stops", [200, 600, 2200, 30_000])
def test_a_timed_run_fills_the_device_in_whole_waves(stops, at_once):
    used = rows(midway(timed(stops, at_once, 4e6)))
    assert used > 0.6 * at_once * -(-used // at_once)


def test_a_population_that_the_user_chose_is_used_whatever_runs_at_once():
    assert rows(midway(timed(1600, 2, 1e7, population=48))) == 48


def test_a_counted_run_does_not_depend_on_the_device():
    assert counted(1000, 64, 20, at_once=2) == counted(1000, 64, 20, at_once=1000)


def test_more_rows_do_more_work_in_a_counted_generation():
    work = [sum(rows(params) * params.effort for params in counted(2000, size, 5)[0]) for size in (2, 8, 64, 2000)]
    assert all(less < more for less, more in pairwise(work))


@pytest.mark.parametrize("generations", [100, 2000], ids=["hurried", "at leisure"])
def test_regions_cool_steadily_to_nothing(generations):
    temperatures = [rounds[0].temperature for rounds in counted(3000, 2, generations)[:: generations // 100]]
    assert all(earlier > later for earlier, later in pairwise(temperatures))
    assert temperatures[-1] < temperatures[0] / 100


def test_long_routes_meet_their_rivals_only_once_they_are_cool():
    run = [rounds[0] for rounds in timed(600, 1000, 5e6)]
    meetings = [params.temperature for params in run if params.rivals]
    assert len(meetings) > 10
    assert max(meetings) < run[10].temperature / 2


def test_a_small_city_melts_many_times_and_then_warms_its_elite():
    run = [params for [params] in counted(30, 2, 80)]
    starts = [run[0]] + [later for earlier, later in pairwise(run) if later.temperature > earlier.temperature]
    melting, warming = starts[:7], starts[7:]
    assert [params for params in run if params.recalls_elite] == warming
    assert 2 * max(params.temperature for params in warming) < min(params.temperature for params in melting)
