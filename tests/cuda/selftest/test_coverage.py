"""The coverage gate and the mutants, on a kernel whose gaps are known."""

import numpy as np
import pytest

from ..coverage.gate import complaints
from ..coverage.measuring import measured
from ..coverage.sources import Line, read_sources
from ..device import run_on_device
from ..mutants.planting import drawn, mutants_of

pytestmark = pytest.mark.cuda

SAMPLE = """template <class Write> __device__ void each(int stop, Write write) {
    for (int index = threadIdx.x; index < stop; index += LANES) write(index);
}
extern "C" __global__ void sample(int* cells, int count) {
    each(count, [&](int index) { cells[index] = 1; });
    each(LANES, [&](int index) { cells[index] += 1; });
    int first = 0;
    while (first < LANES) {
        first += LANES;
    }
    if (count < 0) {
        cells[0] = -1;
    }
}
"""
EXPANDED = "constexpr int LANES = 32;\n\n" + SAMPLE


def launch_sample():
    import cupy

    cells = cupy.empty(33, np.int32)
    cupy.RawKernel(EXPANDED, "sample")((1,), (32,), (cells, np.int32(33)))
    return cells.get().tolist()


@pytest.fixture(scope="module")
def coverage():
    result, coverage = run_on_device(measured, launch_sample, (), {"sample.cuh": SAMPLE}, standin=True)
    assert result == [2] * 32 + [1]
    return coverage


def faulted(coverage, marks):
    """The lines that the gate complains of, once `marks` are added to the sample's lines."""
    text = "".join(f"{line}{marks.get(number, '')}\n" for number, line in enumerate(SAMPLE.splitlines(), 1))
    return sorted(int(message.split(":")[1]) for message in complaints(coverage, {"sample.cuh": text}))


def test_lines_branches_and_strides_are_those_of_the_file(coverage):
    assert [line.number for line, has_run in coverage.lines.items() if not has_run] == [12]
    assert {line.number for (line, *_), taken in coverage.branches.items() if not taken} == {11}
    assert {line.number: passed for line, passed in coverage.second_strides.items()} == {5: True, 6: False, 8: False}


def test_a_gap_needs_a_mark_with_a_reason_and_a_mark_needs_a_gap(coverage):
    marks = {6: "  // one stride: a lane each", 8: "  // one stride: likewise", 12: "  // unreachable: a count"}
    assert faulted(coverage, {}) == [6, 8, 12]
    assert faulted(coverage, marks) == []
    assert faulted(coverage, marks | {12: "  // unreachable:"}) == [12]
    assert faulted(coverage, marks | {5: marks[6], 7: marks[12]}) == [5, 7]


def test_a_file_that_no_test_compiles_fails(coverage):
    assert complaints(coverage, {"other.cuh": SAMPLE}) == ["kernels/other.cuh: no equality test compiles it"]


def test_a_mutant_changes_its_own_line_alone():
    [mutant] = [
        mutant for mutant in mutants_of({"sample.cuh": SAMPLE}) if mutant[:2] == ("stride", Line("sample.cuh", 9))
    ]
    faulty = EXPANDED.replace("first += LANES;", "first += LANES + 1;")
    assert mutant.planted_in(EXPANDED, {"sample.cuh": SAMPLE}) == faulty


def test_the_draw_is_seeded_and_has_every_kind():
    mutants = list(mutants_of(read_sources()))
    assert drawn(mutants, 1) == drawn(mutants, 1) != drawn(mutants, 2)
    assert [mutant.kind for mutant in drawn(mutants, 1)[:4]] == ["bound", "comparison", "stride", "barrier"]
