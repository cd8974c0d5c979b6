"""Running the package's own `solve`, `solve_many` and `evaluate` as if on a modelled machine."""

import os
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from functools import partial, partialmethod
from types import SimpleNamespace
from typing import Any, NamedTuple
from unittest.mock import patch

from bench.gpu_model.assumptions import DESKTOP_ERROR, GPU_ERROR, HOST_CORES, RTX_3090
from bench.gpu_model.backends import ModelledDesktop, ModelledGpu
from bench.gpu_model.clock import VirtualClock
from bench.gpu_model.rows import RowTimer
from bench.gpu_model.sampling import SAMPLE_EVERY, LaunchSampler
from gpu_psmsbr.search.common.thread_pool import ThreadPool

DEVICES = {"rtx3090": "cuda", "desktop8": "cpu"}
ERRORS = {"rtx3090": GPU_ERROR, "desktop8": DESKTOP_ERROR}


class Projection(NamedTuple):
    clock: VirtualClock
    sampler: LaunchSampler


@contextmanager
def projecting(
    multiprocessors: int = RTX_3090.multiprocessors, threads: int = 1, sample_every: int = SAMPLE_EVERY
) -> Iterator[Projection]:
    """Within it the back end "cpu" is the modelled desktop, "cuda" is its GPU, and `time.perf_counter` is its clock.

    `threads` are real ones, for the rows. All else runs on the calling thread.
    """
    clock, timer = VirtualClock(), RowTimer(threads)
    sampler = LaunchSampler(RTX_3090._replace(multiprocessors=multiprocessors), timer, sample_every)

    class Desktop(ModelledDesktop):  # a class, since the package asks whether a back end is one
        __init__ = partialmethod(ModelledDesktop.__init__, clock, timer)

    def pool_map(pool: ThreadPool, function: Any, items: Any) -> list[Any]:
        return clock.side_by_side(function, items, pool.size)

    def executor_map(executor: ThreadPoolExecutor, function: Any, items: Any) -> list[Any]:
        return clock.side_by_side(function, items, executor._max_workers)

    with closing(timer), ExitStack() as patches:
        for replacement in (
            patch("gpu_psmsbr.kernels.backend.CudaBackend", partial(ModelledGpu, clock, sampler)),
            patch("gpu_psmsbr.cpu_fallback.backend.CpuBackend", Desktop),
            patch("gpu_psmsbr.solving.backends.cuda_problem", lambda: None),
            patch("cupy.cuda.Device", lambda: SimpleNamespace(id="modelled")),
            patch.object(os, "sched_getaffinity", lambda pid: range(HOST_CORES), create=True),
            patch.object(ThreadPool, "map", pool_map),
            patch.object(ThreadPoolExecutor, "map", executor_map),
            patch.object(time, "perf_counter", clock),
        ):
            patches.enter_context(replacement)
        clock.set(0.0)
        yield Projection(clock, sampler)
