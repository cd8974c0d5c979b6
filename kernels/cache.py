"""CuPy's cache of compiled kernels."""

import os
from pathlib import Path

from gpu_psmsbr.search.common.notices import announce_compiling


class CompilerLog:
    """CuPy writes to a module's log only when its cache has missed, which nothing else tells."""

    def write(self, text: str) -> None:
        announce_compiling("GPU")


def cache_in_memory_if_homeless() -> None:
    """`import cupy` fails unless its cache folder exists or can be made, even when told to cache in memory."""
    folder = os.environ.get("CUPY_CACHE_DIR", os.path.expanduser("~/.cupy/kernel_cache"))
    if folder.startswith("~") or not _can_write_in(Path(folder).absolute()):
        os.environ["CUPY_CACHE_IN_MEMORY"] = "1"
        os.environ["CUPY_CACHE_DIR"] = str(Path(__file__).parent)  # it exists, and is neither read nor written


def _can_write_in(folder: Path) -> bool:
    nearest = next(filter(os.path.exists, (folder, *folder.parents)), folder)
    return os.path.isdir(nearest) and os.access(nearest, os.W_OK | os.X_OK)
