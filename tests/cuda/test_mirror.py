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
# How CUDA is compiled and launched.
ONLY_CUDA = {"common/launch", "common/warp", "cache", "probe", "shape", "source", "structs"}
# The same for numba and its threads; first routes and pruning.
ONLY_CPU = {"common/jit", "common/pointers", "common/row_counter", "one_truck/greedy", "paper/greedy"}
ONLY_CPU |= {"common/disk_cache", "common/parallel_compiler", "common/pipelines", "one_truck/prune"}


def files(root, *suffixes):
    """Their text, by a name such as "fleet/anneal"."""
    paths = [path for path in root.rglob("*") if path.suffix in suffixes and path.stem != "__init__"]
    return {path.relative_to(root).with_suffix("").as_posix(): path.read_text(encoding="utf-8") for path in paths}


def test_each_file_has_its_twin():
    cuda, cpu = set(files(CUDA, ".cuh", ".py")), set(files(CPU, ".py"))
    assert (cuda - cpu, cpu - cuda) == (ONLY_CUDA, ONLY_CPU)


def test_twins_open_with_the_same_line():
    for name, text in files(CUDA, ".cuh").items():
        if name not in ONLY_CUDA:
            twin = importlib.import_module(f"gpu_psmsbr.cpu_fallback.{name.replace('/', '.')}")
            assert text.splitlines()[0] == f"// {twin.__doc__.splitlines()[0]}"


def test_the_kernels_found_are_the_cpu_entry_points_and_each_has_a_cuda_twin():
    entry_points = {
        (file, name)
        for file, text in files(CPU, ".py").items()
        for name in re.findall(r"^@entry\ndef (\w+)", text, re.MULTILINE)
        if file not in ONLY_CPU
    }
    assert {(kernel.file, kernel.name) for kernel in all_kernels()} == entry_points != set()
    for file, name in entry_points:
        assert f"INLINE void {name}(" in files(CUDA, ".cuh")[file]
