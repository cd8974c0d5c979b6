"""numba's cache of compiled functions, which here never stops a run."""

import os
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache


class HealingCache(FunctionCache):
    """A damaged file counts as a miss, and is written anew."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # a full disk, or a damaged index that could not be replaced
            super().save_overload(signature, compiled)

    def is_empty(self) -> bool:
        try:
            return not self._cache_file._load_index()
        except Exception:
            return True


def cache_on_disk(function: Any) -> None:
    """With nowhere to write, the function is compiled in every process instead."""
    try:
        function._cache = HealingCache(function.py_func)
    except RuntimeError:
        with suppress(AttributeError, OSError, RuntimeError):
            _cache_in_temporary_folder(function)


def awaits_caching(function: Any) -> bool:
    """Whether the function has a cache, with nothing in it."""
    return isinstance(function._cache, HealingCache) and function._cache.is_empty()


def _cache_in_temporary_folder(function: Any) -> None:
    """For a read-only install and no home. A cache is code, so the folder must be ours alone."""
    folder = Path(tempfile.gettempdir(), f"gpu-psmsbr-{os.getuid()}")
    folder.mkdir(0o700, exist_ok=True)
    if folder.lstat().st_uid == os.getuid() and not folder.lstat().st_mode & 0o077:
        vars(numba.config)["CACHE_DIR"] = str(folder)
        function._cache = HealingCache(function.py_func)
