"""A row that would wait for another anneals on, but only in a run that the clock paces anyway."""

import pytest

from gpu_psmsbr import random_instance, solve
from tests.cuda.device import run_on_device

from .spy import spying

STRAGGLER = (0, 1)  # a tally with one more row busy, which never ends
ALL_BEGUN = (100, 1)  # the same, and no row is left to begin, so the order of rows does not matter


def first_steps(stations, limits, tally=None, backend="cpu"):
    """Each row's proposals in the first generation, with one thread."""
    steps = []

    def watch(device, job, params):
        steps.append(device.read(job, "steps")[: params.routes * params.windows].tolist())

    with spying(watch, tally=tally, temperature=2000, most_effort=4000):
        solve(random_instance(stations), backend=backend, population=2, threads=1, callback=lambda _: True, **limits)
    return steps[0]


@pytest.mark.parametrize("stations", [40, 1500], ids=["whole routes", "windows"])
def test_only_the_last_row_lingers_and_not_for_ever(stations):
    due, steps = (first_steps(stations, {"time_limit": 60}, tally) for tally in (None, STRAGGLER))
    assert steps[:-1] == due[:-1]
    assert 2 * due[-1] < steps[-1] < 8 * due[-1]


@pytest.mark.parametrize("limits", [{}, {"generations": 5}, {"generations": 5, "time_limit": 60}], ids=str)
def test_no_row_lingers_in_a_run_of_counted_generations(limits):
    assert first_steps(40, limits, ALL_BEGUN) == first_steps(40, limits)


def tallies(backend):
    seen = []
    with spying(lambda device, job, _: seen.append(device.read(job, "tally").tolist()), most_effort=500):
        solve(random_instance(300), backend=backend, population=5, generations=3)
    return seen


def test_each_generation_leaves_the_tally_clear():
    assert tallies("cpu") == [[0, 0]] * 3


def on_both_counts(backend):
    return first_steps(40, {"time_limit": 60}, ALL_BEGUN, backend), tallies(backend)


@pytest.mark.cuda
def test_warps_linger_as_threads_do():
    expected = on_both_counts("cpu")
    assert min(expected[0]) > max(first_steps(40, {"time_limit": 60}))
    assert run_on_device(on_both_counts, "cuda") == expected
