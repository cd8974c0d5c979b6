"""Choosing a back end. Neither is imported until it is asked for."""

from functools import cache

from gpu_psmsbr.search.common.backend import Backend
from gpu_psmsbr.support.errors import BackendError, InputError
from gpu_psmsbr.support.extras import install_command

BACKENDS = ("auto", "cuda", "cpu")


def choose_backend(name: str, gpu_pays: bool = True) -> str:
    """Either "cuda" or "cpu". Asking for "cuda" never falls back, and "auto" takes a GPU only if it pays."""
    if name not in BACKENDS:
        raise InputError(f"backend must be one of {', '.join(BACKENDS)}, not {name!r}")
    if name == "cpu" or (name == "auto" and not gpu_pays):
        return "cpu"
    if (problem := cuda_problem()) is None:
        return "cuda"
    if name == "cuda":
        raise BackendError(f'the CUDA back end cannot run: {problem}. The "cpu" back end needs no GPU.')
    return "cpu"


def open_backend(name: str, threads: int | None = None) -> Backend:
    if choose_backend(name) == "cuda":
        from gpu_psmsbr.kernels.backend import CudaBackend

        return CudaBackend(threads)
    from gpu_psmsbr.cpu_fallback.backend import CpuBackend

    return CpuBackend(threads)


@cache
def cuda_problem() -> str | None:
    """What keeps kernels from running here, and how to mend it; None if one has just run."""
    try:
        from gpu_psmsbr.kernels.probe import probe
    except ImportError as error:
        cause = "CuPy is not installed" if error.name == "cupy" else f"CuPy does not load ({error})"
        older, newer = install_command("cuda12"), install_command("cuda13")
        return f"{cause}; run {newer}, or if nvidia-smi shows a CUDA version of 12, {older}"
    except OSError as error:
        return f"CuPy does not load ({error}); set CUPY_CACHE_DIR to a folder that can be written"
    return probe()
