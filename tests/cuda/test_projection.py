"""The virtual clock, the sampling of launches, and the commands that use them."""

import re
import sys
import time
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest

from bench import gpu_profile, projected
from bench.gpu_model.assumptions import DESKTOP_ERROR, GPU_ERROR
from bench.gpu_model.clock import VirtualClock, makespan
from bench.gpu_model.projection import projecting
from bench.gpu_model.sampling import expected_ranks
from gpu_psmsbr import PaperSettings, check, random_instance, read_plan, solve, solve_many, write_instance

pytestmark = pytest.mark.cuda
pytest.importorskip("cupy", reason="NVRTC is reached through CuPy (the `test` extra)")

CITY = random_instance(25)


def test_the_clock_counts_half_the_threads_cpu_time_unless_paused():
    with patch.object(time, "thread_time", return_value=10.0) as thread_time:
        clock = VirtualClock()
        thread_time.return_value += 4
        with clock.paused():
            thread_time.return_value += 100
        clock.advance(1)
        assert clock() == 3


def test_work_side_by_side_takes_as_long_as_the_busiest_core():
    with patch.object(time, "thread_time", return_value=0.0):
        clock = VirtualClock()
        starts = clock.side_by_side(lambda seconds: (clock(), clock.advance(seconds))[0], [3, 1, 1, 4], threads=2)
        assert (starts, clock()) == ([0, 0, 1, 2], pytest.approx(6, abs=1e-3))
    assert makespan([3, 1, 1, 4], 2) == 6


@pytest.mark.parametrize("distribution", ["normal", "gumbel", "uniform"])
def test_a_few_rows_tell_the_slowest_of_a_thousand(distribution):
    draw = getattr(np.random.default_rng(0), distribution)
    slowest = (10 + draw(size=(200, 1000))).max(axis=1).mean()
    estimates = [expected_ranks(10 + draw(size=60), 1000)[0] for _ in range(200)]
    assert np.mean(estimates) == pytest.approx(slowest, rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["cuda", "cpu"])
def test_a_counted_run_gives_the_real_plans(backend):
    cities = [CITY, replace(CITY, trucks=2, shift_seconds=3600), random_instance(12)]
    expected = solve_many(cities, backend="cpu", generations=3, population=3)
    with projecting(multiprocessors=2, threads=2) as (_, sampler):
        plans = solve_many(cities, backend=backend, generations=3, population=3)
    assert [(plan.backend, plan.routes) for plan in plans] == [(backend, plan.routes) for plan in expected]
    assert bool(sampler.by_kind) == (backend == "cuda")


def modelled_breeding(multiprocessors):
    with projecting(multiprocessors, sample_every=1) as (clock, sampler):
        solve(
            CITY, backend="cuda", algorithm="paper", generations=4, population=256, paper=PaperSettings(maxt=0, p_m=1)
        )
        assert clock() > sum(sampler.seconds_by_kernel().values())
    return sampler.seconds_by_kernel()["breed"]


@pytest.mark.slow
def test_a_smaller_device_takes_more_waves():
    assert modelled_breeding(2) > 2 * modelled_breeding(16)


def output_of(command, *arguments, capsys):
    with patch.object(sys, "argv", ["bench", *map(str, arguments)]):
        command.main()
    return capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize(("device", "error"), [("rtx3090", GPU_ERROR), ("desktop8", DESKTOP_ERROR)], ids=["gpu", "cpu"])
def test_the_command_writes_a_valid_plan_and_states_the_error(device, error, tmp_path, capsys):
    city, plan = tmp_path / "city.json", tmp_path / "plan.json"
    write_instance(CITY, city)
    options = ["--device", device, "--time-limit", 0.02, "--seed", 3, "--multiprocessors", 1, "-o", plan]
    assert error in output_of(projected, city, *options, capsys=capsys)
    assert (check(CITY, read_plan(plan)), read_plan(plan).seed) == ([], 3)


@pytest.mark.slow
def test_the_profile_names_functions_and_counts_instructions_a_visit(tmp_path, capsys):
    write_instance(CITY, tmp_path / "city.json")
    np.save(tmp_path / "routes.npy", np.tile(np.arange(1, 26), (8, 1)))
    output = output_of(gpu_profile, tmp_path / "city.json", "--routes", tmp_path / "routes.npy", capsys=capsys)
    in_a_row = int(re.search(r"takes ([\d,]+) warp instructions", output)[1].replace(",", ""))
    assert float(re.search(r"a visit: ([\d.]+)", output)[1]) == pytest.approx(in_a_row / 25, abs=0.1)
    assert re.search(r"\| evaluate \| \d+\.\d% \|", output)
    assert GPU_ERROR in output
