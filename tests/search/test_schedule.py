"""What a run's limits do to its generations."""

from itertools import pairwise

import pytest

from gpu_psmsbr import random_instance
from gpu_psmsbr.search.common.protocol import Start
from gpu_psmsbr.search.one_truck.schedule import OneTruckSchedule

LENGTH = 3000


def params(spent=0.0, time_limit=None, generations=None):
    schedule = OneTruckSchedule(random_instance(LENGTH), Start(1, 2, None, time_limit, generations), LENGTH)
    return schedule.params(0, spent, LENGTH)


def test_a_short_time_limit_shortens_generations():
    brief, short, long, endless = (params(time_limit=seconds).most_effort for seconds in (0.01, 1, 100, 10_000))
    assert 0 < brief < short < long == endless


def test_counted_generations_are_alike_under_any_limit():
    limits = [{"generations": 5}, {"generations": 5000}, {"generations": 5, "time_limit": 0.1}]
    assert {params(**limit).most_effort for limit in limits} == {params(time_limit=100).most_effort}


@pytest.mark.parametrize("generations", [100, 10_000], ids=["hurried", "at leisure"])
def test_windows_cool_steadily_to_nothing(generations):
    temperatures = [params(spent, generations=generations).temperature for spent in (0, 0.3, 0.6, 0.9, 0.99999)]
    assert all(earlier > later for earlier, later in pairwise(temperatures))
    assert temperatures[-1] == 0


def test_a_small_city_melts_many_times_and_then_warms_its_elite():
    schedule = OneTruckSchedule(random_instance(30), Start(1, 2, None, None, 80), 32)
    run = [schedule.params(generation, (generation + 0.01) / 80, 32) for generation in range(80)]
    starts = [run[0]] + [later for earlier, later in pairwise(run) if later.temperature > earlier.temperature]
    melting, warming = starts[:7], starts[7:]
    assert [params for params in run if params.recalls_elite] == warming
    assert 2 * max(params.temperature for params in warming) < min(params.temperature for params in melting)
