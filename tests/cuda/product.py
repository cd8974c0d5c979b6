"""The package's CUDA kernels, and what NVRTC makes of them."""

import importlib
import os
import pkgutil
from concurrent.futures import ThreadPoolExecutor

import gpu_psmsbr
from gpu_psmsbr.kernels.source import OPTIONS, entry_name, kernel_source
from gpu_psmsbr.search.common.backend import Kernel

from .compiler import compile_report


def all_kernels():
    """Found by importing every module, so that a new kernel cannot be left out."""
    # The back ends define none, and in a checkout the package's path takes in the folders beside it.
    packages = [gpu_psmsbr.__path__[0]]
    names = [module.name for module in pkgutil.walk_packages(packages, "gpu_psmsbr.")]
    skipped = ("gpu_psmsbr.__main__", "gpu_psmsbr.kernels", "gpu_psmsbr.cpu_fallback", "gpu_psmsbr.sweeps.")
    found = set()
    for name in names:
        if not name.startswith(skipped):
            found |= {value for value in vars(importlib.import_module(name)).values() if isinstance(value, Kernel)}
    return sorted((kernel for kernel in found if not kernel.on_host), key=lambda kernel: (kernel.file, kernel.name))


def reports(builds):
    """A KernelReport for each (kernel, whether its scratch is shared, architecture). NVRTC releases the GIL."""

    def report(build):
        kernel, shared, architecture = build
        return compile_report(kernel_source(kernel, shared=shared), architecture, OPTIONS)[entry_name(kernel)]

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return dict(zip(builds, pool.map(report, builds), strict=True))
