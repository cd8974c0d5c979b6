"""All that a search knows of a back end.

A job is a NamedTuple of flat arrays and ints, which lives on the back end. A kernel is a function of
(job, params, row, scratch) that exists under one name in `cpu_fallback/` and in `kernels/`. The rows of one launch
run in any order or all at once, so none may read what another writes, except through an atomic counter.
"""

from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple, Protocol

import numpy as np

from gpu_psmsbr.search.common.thread_pool import ThreadPool

# The types of a job's and its params' fields, from which the CUDA structs are generated. A plain int has 32 bits.
Long = Annotated[int, np.int64]
Int8s = Annotated[np.ndarray, np.int8]
Int16s = Annotated[np.ndarray, np.int16]
Int32s = Annotated[np.ndarray, np.int32]
Int64s = Annotated[np.ndarray, np.int64]
Float64s = Annotated[np.ndarray, np.float64]


def blank(count: int, dtype: type) -> np.ndarray:
    """A job's field that the back end allocates and zeroes itself, so that nothing is copied."""
    return np.broadcast_to(np.zeros((), dtype), count)


def is_blank(field: Any) -> bool:
    return isinstance(field, np.ndarray) and field.strides == (0,)


class Kernel(NamedTuple):
    """The function `name` in `cpu_fallback/<file>.py` and `kernels/<file>.cuh`.

    A `light` kernel only copies and compares: it is not worth waking threads for, nor splitting for the watchdog.
    One that is `on_host` has a single row, which a core runs faster than a warp, and so has no CUDA twin.
    """

    file: str
    name: str
    job: type
    params: type
    light: bool = False
    on_host: bool = False
    rows_per_multiprocessor: int = 12  # its launch bounds: 16 rows allow 128 registers a thread, and 12 allow 168


class Launch(NamedTuple):
    """`job` is what `upload` returned. Each row gets `scratch_words` uninitialised ints of its own."""

    kernel: Kernel
    job: Any
    params: Any
    rows: int
    scratch_words: int = 0


class Backend(Protocol):
    name: str
    parallel_rows: int  # how many keep the machine busy
    compile_seconds: float  # spent so far, which time limits leave out
    pool: ThreadPool  # for work on the host

    def resident_rows(self, kernel: Kernel, scratch_words: int) -> int:
        """How many such rows run at once."""

    def upload(self, job: Any) -> Any:
        """Take over `job` and its arrays: from here on, only `read` gives their contents."""

    def resident(self, array: np.ndarray) -> Any:
        """A flat array that many jobs can have as a field, and that is copied to the device only now."""

    def run(self, launches: Sequence[Launch]) -> None:
        """Run launches on different jobs, together where they have the same kernel."""

    def read(self, job: Any, field: str) -> np.ndarray:
        """A copy of one array, after all that was launched. A nested field is named as in "elite.nodes"."""

    def has_room(self) -> bool:
        """Whether memory allows one more job beside those that are alive."""

    def close(self) -> None: ...
