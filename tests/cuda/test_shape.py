"""The choice of a launch's shape, on an RTX 3090."""

import numpy as np
import pytest

from bench.gpu_model.assumptions import RTX_3090
from gpu_psmsbr.kernels.shape import grouped, packed_tasks
from gpu_psmsbr.search.common.backend import Kernel, Launch
from gpu_psmsbr.search.one_truck.job import NoParams

from .architectures import occupancy

KERNEL = Kernel("file", "name", tuple, NoParams, rows_per_multiprocessor=16)


@pytest.mark.parametrize("words", [0, 1344, 1345, 1856, 1857, 4000])
@pytest.mark.parametrize(("bound", "registers"), [(16, 128), (12, 168)])
def test_resident_rows_are_what_the_hardware_holds(words, bound, registers):
    held = occupancy("sm_86", registers=registers, threads_per_block=32, shared_bytes=4 * words).blocks
    assert RTX_3090.resident_rows(KERNEL._replace(rows_per_multiprocessor=bound), words) == 82 * held


def test_wide_rows_go_to_global_memory_only_when_they_are_many_or_do_not_fit():
    cases = [(100, 20_000), (1000, 20_000), (1, 30_000)]
    assert [RTX_3090.shape(KERNEL, rows, words).shared for rows, words in cases] == [True, False, False]
    assert RTX_3090.resident_rows(KERNEL, 20_000) == 82 * 12


def test_only_a_light_kernel_is_launched_in_more_than_two_waves():
    kernels = KERNEL, KERNEL._replace(light=True)
    assert [RTX_3090.shape(kernel, 10_000, 100).most_rows for kernel in kernels] == [2 * 82 * 16, 10_000]


def test_rows_of_like_size_share_a_launch_and_are_numbered_on():
    sizes = [(3, 100), (0, 100), (4, 9000), (5, 2000)]
    narrow, wide = grouped([Launch(KERNEL, None, NoParams(rows), rows, words) for rows, words in sizes])
    assert [launch.rows for launch in wide] == [4]
    tasks = np.frombuffer(packed_tasks(narrow, [256, 512]), np.int32).reshape(2, -1)
    assert tasks[:, ::2].tolist() == [[256, 0, 3], [512, 3, 5]]
