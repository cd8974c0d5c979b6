"""Every kernel of the package compiles for every architecture, and leaves room for the rows that it is given."""

import itertools

import pytest

from gpu_psmsbr.kernels.shape import rows_by_registers
from gpu_psmsbr.search.common.tables import LANES

from .compiler import ARCHITECTURES, occupancy
from .product import all_kernels, reports

pytestmark = pytest.mark.cuda
pytest.importorskip("cupy", reason="NVRTC is reached through CuPy (the `test` extra)")


@pytest.mark.slow
@pytest.mark.parametrize("kernel", all_kernels(), ids=lambda kernel: kernel.name)
def test_a_kernel_compiles_without_spills(kernel):
    # The form for global memory has registers to spare, so the oldest and newest architectures stand for all.
    forms = [*itertools.product([True], ARCHITECTURES), (False, ARCHITECTURES[0]), (False, ARCHITECTURES[-1])]
    built = reports([(kernel, *form) for form in forms])
    assert {build[1:]: report.spill_bytes for build, report in built.items() if report.spill_bytes} == {}
    for (_, shared, architecture), report in built.items():
        assert report.shared_bytes == 0, "the launcher takes all shared memory to be the row's"
        rows = occupancy(architecture, registers=report.registers, threads_per_block=LANES).blocks
        assert rows >= rows_by_registers(kernel, shared=shared)
