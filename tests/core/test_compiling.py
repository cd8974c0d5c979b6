"""How the CPU's kernels are compiled and cached. Each run is a new process, with two small kernels of its own."""

import os
import subprocess
import sys

import pytest

KERNELS = """
from typing import NamedTuple
from gpu_psmsbr.cpu_fallback.common.jit import entry, inline, raw
from gpu_psmsbr.search.common.backend import Int32s, Long

class Inner(NamedTuple):
    cells: Int32s

class Job(NamedTuple):
    inner: Inner
    amount: Long

class Params(NamedTuple):
    index: int

@inline
def increase(cells, index, amount):
    cells[index] += amount

@entry
def add(job, params, row_counter, scratch):
    increase(raw(job).inner.cells, params.index, job.amount)

@entry
def double(job, params, row_counter, scratch):
    increase(raw(job).inner.cells, params.index, job.inner.cells[params.index])
"""
# No main guard: a process that imported the script again would print twice.
SCRIPT = """
import sys
import numpy as np
import small
from gpu_psmsbr.cpu_fallback import backend
from gpu_psmsbr.search.common.backend import Kernel, Launch

sys.executable = sys.argv[1] or sys.executable
sys.modules[f"{backend.__package__}.small"] = small
kernels = [Kernel("small", name, small.Job, small.Params) for name in ("add", "double")]
device, job = backend.CpuBackend(2), small.Job(small.Inner(np.ones(1, np.int32)), 2)
backend.expect_kernels(device, *kernels)
device.run([Launch(kernel, job, small.Params(0), 1) for kernel in kernels])
print(job.inner.cells[0], *(function.__name__ for function in (small.add, small.double) if function.stats.cache_misses))
"""


def run(folder, executable="", **variables):
    """The kernels that the script had to compile itself."""
    (folder / "script.py").write_text(SCRIPT)
    if not (folder / "small.py").exists():
        (folder / "small.py").write_text(KERNELS)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")} | variables
    environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, environment["PYTHONPATH"].split(os.pathsep)))
    command = [sys.executable, folder / "script.py", executable]
    result, *compiled = subprocess.check_output(command, env=environment, text=True, timeout=120).split()
    assert result == "6"
    return compiled


@pytest.mark.slow
def test_another_process_compiles_a_kernel_and_a_damaged_cache_heals(tmp_path):
    assert run(tmp_path) == ["add"]
    for share_kept, patterns in ((0, ("*add*.nbi", "*double*.nbc")), (0.5, ("*add*.nbc", "*double*.nbi"))):
        for pattern in patterns:
            [file] = (tmp_path / "cache").rglob(pattern)
            os.truncate(file, int(file.stat().st_size * share_kept))
        assert run(tmp_path) == ["add", "double"]
    assert run(tmp_path) == []


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="the broken interpreter is a shell script")
def test_the_caller_compiles_what_another_process_does_not(tmp_path):
    broken = tmp_path / "python-broken"
    broken.write_text("#!/bin/sh\nexit 1\n")
    broken.chmod(0o700)
    assert run(tmp_path, broken) == ["add", "double"]


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="the private folder is named by a user ID")
def test_with_nowhere_else_to_write_the_processes_share_a_temporary_cache(tmp_path):
    homeless = {"NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator", "NUMBA_CACHE_DIR": ""}
    assert run(tmp_path, TMPDIR=str(tmp_path), **homeless) == ["add"]
    assert len(list(tmp_path.glob("gpu-psmsbr-*/*/*.nbc"))) == 2


def test_numba_switched_off_is_named():
    script = "import gpu_psmsbr as g; g.solve(g.random_instance(5), backend='cpu', generations=1)"
    command = [sys.executable, "-c", script]
    finished = subprocess.run(command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True)
    assert "BackendError: NUMBA_DISABLE_JIT is set" in finished.stderr.splitlines()[-1]
