"""`kernels/` and `cpu_fallback/` can be read side by side."""

import importlib
import re
from pathlib import Path

import pytest

import gpu_psmsbr.cpu_fallback
import gpu_psmsbr.kernels

from .product import all_kernels

pytestmark = pytest.mark.cuda

CUDA, CPU = (Path(package.__file__).parent for package in (gpu_psmsbr.kernels, gpu_psmsbr.cpu_fallback))
ONLY_CUDA = {"launch", "warp", "cache", "probe", "source", "structs"}  # how CUDA is compiled and launched
# The same for numba and its threads; first routes.
ONLY_CPU = {"jit", "pointers", "tickets", "seats", "waiting", "greedy", "paper_greedy"}


def test_each_file_has_its_twin():
    cuda = {path.stem for pattern in ("*.cuh", "*.py") for path in CUDA.glob(pattern)}
    cpu = {path.stem for path in CPU.glob("*.py")}
    assert (cuda - cpu, cpu - cuda) == (ONLY_CUDA, ONLY_CPU)


def test_twins_open_with_the_same_line():
    for path in CUDA.glob("*.cuh"):
        if path.stem not in ONLY_CUDA:
            purpose = importlib.import_module(f"gpu_psmsbr.cpu_fallback.{path.stem}").__doc__.splitlines()[0]
            assert path.read_text(encoding="utf-8").splitlines()[0] == f"// {purpose}"


def test_the_kernels_found_are_the_cpu_entry_points_and_each_has_a_cuda_twin():
    entry_points = {
        (path.stem, name)
        for path in CPU.glob("*.py")
        for name in re.findall(r"^@entry\ndef (\w+)", path.read_text(encoding="utf-8"), re.MULTILINE)
        if path.stem not in ONLY_CPU
    }
    assert {(kernel.file, kernel.name) for kernel in all_kernels()} == entry_points != set()
    for file, name in entry_points:
        assert f"INLINE void {name}(" in (CUDA / f"{file}.cuh").read_text(encoding="utf-8")
