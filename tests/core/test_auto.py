"""Beside a GPU, "auto" takes it only for work that it does better."""

from dataclasses import replace

import pytest

from gpu_psmsbr import random_instance, solve, solve_many
from gpu_psmsbr.cpu_fallback.backend import CpuBackend
from gpu_psmsbr.solving import backends

TOWN, CITY = random_instance(40), random_instance(400)


class PretendGpu(CpuBackend):
    name = "cuda"


@pytest.fixture(autouse=True)
def beside_a_gpu(monkeypatch):
    monkeypatch.setattr(backends, "cuda_problem", lambda: None)
    for module in ("solver", "batch"):
        opened = {"cuda": PretendGpu, "cpu": CpuBackend}
        monkeypatch.setattr(f"gpu_psmsbr.solving.{module}.open_backend", lambda name, _, kinds=opened: kinds[name](1))


@pytest.mark.parametrize(
    ("instance", "options", "expected"),
    [
        (CITY, {}, "cuda"),
        (CITY, {"time_limit": 5}, "cuda"),
        (CITY, {"time_limit": 0.2}, "cpu"),
        (CITY, {"threads": 8}, "cpu"),
        (CITY, {"population": 8}, "cpu"),
        (CITY, {"algorithm": "paper", "population": 100, "time_limit": 1e-3}, "cpu"),
        (TOWN, {}, "cpu"),
        (TOWN, {"population": 500}, "cuda"),
        (TOWN, {"backend": "cuda"}, "cuda"),
        (replace(CITY, trucks=2), {}, "cpu"),
    ],
)
def test_one_search(instance, options, expected):
    assert solve(instance, **{"generations": 0, "threads": 4} | options).backend == expected


@pytest.mark.parametrize(("runs", "expected"), [(2, "cpu"), (8, "cuda")])
def test_a_batch(runs, expected):
    assert {plan.backend for plan in solve_many([TOWN] * runs, generations=0, threads=8)} == {expected}
