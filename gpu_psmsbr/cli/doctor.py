"""gpu-psmsbr doctor"""

import argparse
import platform
from dataclasses import replace
from importlib import metadata
from typing import Any

from gpu_psmsbr.model.generator import example_town, random_instance
from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.search.common.thread_pool import core_count
from gpu_psmsbr.solving.backends import cuda_problem
from gpu_psmsbr.solving.solver import solve

_PACKAGES = ("gpu-psmsbr", "numpy", "numba", "scipy", "highspy", "cupy-cuda12x", "cupy-cuda13x")
_EXTRAS = {"plot": "matplotlib", "excel": "openpyxl", "roads": "osmium", "trips": "polars", "cluster": "distributed"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has none."""


def run(args: argparse.Namespace) -> int:
    print(f"Python {platform.python_version()} on {platform.platform()}")
    print(", ".join(f"{name} {version}" for name in _PACKAGES if (version := _version(name))))
    print("Extras: " + ", ".join(f"{extra} {'yes' if _version(name) else 'no'}" for extra, name in _EXTRAS.items()))
    print(f"CPU: {core_count()} cores")
    if problem := cuda_problem():
        print(f"GPU: none usable: {problem}")
        print(f"Self-test on the CPU: a valid plan of cost {solve(example_town(), backend='cpu', generations=5).cost}")
        return 0
    from gpu_psmsbr.kernels.probe import describe_devices

    for number, device in enumerate(describe_devices()):
        print(f"GPU {number}: {device}")
    return 0 if all([_agrees(*trial) for trial in _trials()]) else 1


def _trials() -> list[tuple[str, Instance, dict[str, Any]]]:
    town = example_town()
    return [
        ("whole routes", town, {}),
        ("windows", random_instance(600), {}),
        ("the paper's algorithm", town, {"algorithm": "paper"}),
        ("a fleet", replace(town, trucks=3, shift_seconds=3600, stop_seconds=60), {}),
        ("single visits", replace(town, max_visits=1, depot=replace(town.depot, reloads=False)), {}),
    ]


def _agrees(title: str, instance: Instance, options: dict[str, Any]) -> bool:
    cpu, cuda = (solve(instance, backend=name, generations=4, population=4, **options) for name in ("cpu", "cuda"))
    same = cpu.routes == cuda.routes
    print(f"Self-test, {title}: " + ("the GPU equals the CPU" if same else f"FAILED: GPU {cuda.cost}, CPU {cpu.cost}"))
    return same


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None
