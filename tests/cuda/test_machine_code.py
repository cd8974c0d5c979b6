"""Every kernel's sm_86 machine code gives the CPU's bits. The real host code launches it, on the stand-in's memory."""

from unittest.mock import patch

import pytest

from bench.gpu_model.interpreter import LaunchGrid, run_untimed
from bench.gpu_model.memory import ProcessMemory
from bench.gpu_model.program import assemble, program_of
from gpu_psmsbr import evaluate, random_instance
from gpu_psmsbr.kernels.source import kernel_source
from tests.fleet.cities import KINDS
from tests.fleet.test_kernels import digests
from tests.paper.test_cuda import briefly_evolved, evolved
from tests.search.workload import on_the_cpu, searches, wide_searches
from tests.single_visit.test_kernel import orders

from .device import run_on_device
from .product import all_kernels
from .test_evaluate import evaluated

pytestmark = pytest.mark.cuda


def interpreted(function, *arguments, program_of=program_of):
    """What `function` returns, and each (kernel, bytes of shared memory) that ran."""
    from gpu_psmsbr.kernels import backend

    launched = set()

    def compiled(kernel, shared, *_):
        def launch(grid, block, arguments, shared_mem):
            launched.add((kernel.name, shared_mem))
            run_untimed(LaunchGrid(program_of(kernel, shared), arguments, grid[0], shared_mem), ProcessMemory())

        return launch

    with patch.object(backend, "_compiled", compiled):
        return function("cuda", *arguments), launched


def all_workloads(backend):
    return {
        "one truck": searches(backend, 3000),
        "one truck, wide": wide_searches(backend),
        "evaluate": evaluated(backend, 20),
        "fleet": digests(backend, list(KINDS), 500),
        "single visits": orders(backend, 500),
        "paper": evolved(backend),
    }


@pytest.mark.slow
@pytest.mark.parametrize("shared_bytes", [227 * 1024, 0], ids=["shared", "global"])
def test_every_kernel_equals_the_cpu(shared_bytes):
    expected = on_the_cpu(all_workloads)
    found, launched = run_on_device(interpreted, all_workloads, shared_bytes=shared_bytes, multiprocessors=84)
    for name, result in expected.items():
        assert found[name] == result, name
    assert {name for name, _ in launched} == {kernel.name for kernel in all_kernels()}
    assert any(shared for _, shared in launched) == bool(shared_bytes)


def test_the_papers_kernels_equal_the_cpu():
    """They compile soonest."""
    expected = on_the_cpu(briefly_evolved)
    found, launched = run_on_device(interpreted, briefly_evolved, standin=True)
    assert launched
    assert found == expected


def costs(backend):
    return evaluate(random_instance(6), [[1, 2], [3, 4]], backend=backend)[0].tolist()


def costs_with_a_bug():
    def faulty(kernel, shared):
        return assemble(kernel_source(kernel, shared=shared).replace("row = first_row + blockIdx.x", "row = first_row"))

    return interpreted(costs, program_of=faulty)[0]


def test_a_planted_bug_shows():
    """Every block takes the first row, so only that one comes out right."""
    expected, found = costs("cpu"), run_on_device(costs_with_a_bug, standin=True)
    assert found[0] == expected[0] and found[1] != expected[1]
