"""Machines that are not the usual one: no home folder, an old or a full GPU, a limit on memory, a watchdog."""

import io
import os
import subprocess
import sys
from contextlib import redirect_stderr
from unittest.mock import patch

import numpy as np
import pytest

from gpu_psmsbr import BackendError, evaluate, random_instance
from gpu_psmsbr.solving.backends import cuda_problem, open_backend
from gpu_psmsbr.support.extras import install_command
from tests.search.cities import random_routes

from .device import run_on_device
from .standin import counters

pytestmark = pytest.mark.cuda

CITY = random_instance(12)


def test_cupy_loads_with_no_home_folder(tmp_path):
    pytest.importorskip("cupy", reason="CuPy comes with the `test` extra")
    (tmp_path / "file").touch()
    homeless = {name: value for name, value in os.environ.items() if not name.startswith("CUPY_CACHE")}
    homeless |= dict.fromkeys(("HOME", "USERPROFILE"), str(tmp_path / "file")) | {"CUDA_VISIBLE_DEVICES": "-1"}
    script = "from gpu_psmsbr.solving.backends import cuda_problem; print(cuda_problem())"
    child = subprocess.run([sys.executable, "-c", script], env=homeless, capture_output=True, text=True)
    assert child.stdout.startswith("there is no NVIDIA GPU"), child.stderr


def probe_with_cache_in(folder):
    from gpu_psmsbr.kernels.cache import cache_in_memory_if_homeless

    if folder:
        os.environ["CUPY_CACHE_DIR"] = folder
    cache_in_memory_if_homeless()
    with redirect_stderr(io.StringIO()) as notices:
        return cuda_problem(), "compiling this kind of search for the GPU" in notices.getvalue()


def test_kernels_are_cached_where_they_can_be_and_compiling_is_announced(tmp_path):
    (tmp_path / "file").touch()
    run_on_device(probe_with_cache_in, None)
    assert run_on_device(probe_with_cache_in, None) == (None, False)
    assert run_on_device(probe_with_cache_in, str(tmp_path / "file" / "cache")) == (None, True)


def probe_older_gpus():
    from gpu_psmsbr.kernels.probe import probe

    with patch("cupy.cuda.Device") as device:
        problems = []
        for device.return_value.compute_capability in ("61", "70"):
            problems.append(probe())
        return problems


def test_an_old_gpu_is_told_what_it_needs():
    pascal, volta = run_on_device(probe_older_gpus, standin=True)
    assert "the kernels need 7.0" in pascal
    assert "CUDA 13 does not compile for compute capability 7.0" in volta and install_command("cuda12") in volta


def test_a_full_gpu_is_not_blamed_on_the_install():
    problem = run_on_device(cuda_problem, memory_bytes=0)
    assert "full or taken" in problem and "pip install" not in problem


def evaluate_under_a_limit(routes):
    import cupy

    cupy.get_default_memory_pool().set_limit(routes.nbytes + 50_000)
    return evaluate(CITY, routes, backend="cuda"), counters.read().launches["launch_evaluate"].total()


def test_global_scratch_fits_what_the_job_leaves_of_the_pools_limit():
    routes = random_routes(CITY, 600, 0)
    routes = np.pad(routes, ((0, 0), (0, 100 - routes.shape[1])), constant_values=-1).astype(np.int64)
    found, launches = run_on_device(evaluate_under_a_limit, routes, shared_bytes=1024, multiprocessors=84)
    np.testing.assert_array_equal(found, evaluate(CITY, routes, backend="cpu"))
    assert launches > 1


def explain_failures():
    import cupy

    failures = {
        "watchdog": cupy.cuda.runtime.CUDARuntimeError(702),
        "NVRTC could not compile": cupy.cuda.compiler.CompileException("no", "", "", ()),
    }
    open_backend("cuda")
    for explanation, failure in failures.items():
        with patch("cupy.RawKernel", side_effect=failure), pytest.raises(BackendError, match=explanation):
            evaluate(CITY, [[1]], backend="cuda")


def test_a_timeout_and_a_failed_compilation_are_explained():
    run_on_device(explain_failures)
