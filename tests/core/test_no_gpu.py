"""Asking for "cuda" where it cannot run says what is missing, and never falls back."""

import os
import subprocess
import sys

import pytest

from gpu_psmsbr import BackendError, evaluate, solve, solve_many
from gpu_psmsbr.solving import backends
from tests.search.cities import on_a_line

CITY = on_a_line([2, -2], 2)


@pytest.fixture
def no_cupy(monkeypatch):
    monkeypatch.setitem(sys.modules, "cupy", None)
    monkeypatch.delitem(sys.modules, "gpu_psmsbr.kernels.probe", raising=False)
    monkeypatch.setattr(backends, "cuda_problem", backends.cuda_problem.__wrapped__)


@pytest.mark.parametrize(("call", "arguments"), [(solve, [CITY]), (solve_many, [[CITY]]), (evaluate, [CITY, [[1]]])])
def test_without_cupy_the_error_gives_the_install_command(no_cupy, call, arguments):
    with pytest.raises(BackendError, match=r"CuPy is not installed; run .*pip install.*cuda13"):
        call(*arguments, backend="cuda")


def test_auto_takes_the_cpu_and_records_it(no_cupy):
    many_rows = {"generations": 1, "population": 16, "threads": 1}
    assert solve(CITY, **many_rows).backend == solve_many([CITY], **many_rows)[0].backend == "cpu"


def test_without_a_device_the_command_says_so_and_writes_nothing(tmp_path):
    pytest.importorskip("cupy", reason="CuPy comes with the `test` extra")
    command = [sys.executable, "-m", "gpu_psmsbr", "demo", "--backend", "cuda"]
    hidden = os.environ | {"CUDA_VISIBLE_DEVICES": "-1"}
    child = subprocess.run(command, env=hidden, cwd=tmp_path, capture_output=True, text=True)
    assert (child.returncode, child.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert child.stderr.startswith("gpu-psmsbr: error: the CUDA back end cannot run: there is no NVIDIA GPU")
