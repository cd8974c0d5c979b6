"""The command by which a GPU's owner checks and times it, and the one that counts without a GPU."""

import io
import re
import sys
from contextlib import redirect_stdout
from dataclasses import replace
from unittest.mock import patch

import pytest

from bench import gpu, gpu_counts
from gpu_psmsbr import solve
from gpu_psmsbr.search.paper.search import CHOOSE_PARENTS

from .device import run_on_device

pytestmark = pytest.mark.cuda


def quick_run():
    """Its exit message, if any, and its output."""
    with patch.object(sys, "argv", ["gpu", "--quick"]), redirect_stdout(io.StringIO()) as output:
        try:
            gpu.main()
        except SystemExit as request:
            return request.code, output.getvalue()
    return None, output.getvalue()


def sound_then_faulty():
    def faulty(instance, *, backend, **options):
        plan = solve(instance, backend="cpu", **options)
        return replace(plan, routes=[]) if backend == "cuda" and options["algorithm"] == "paper" else plan

    sound = quick_run()
    with patch.object(gpu, "solve", faulty):
        return sound, quick_run()


@pytest.mark.slow
def test_the_quick_run_compares_every_search_and_fails_on_a_difference():
    (failure, output), (faulty_failure, faulty_output) = run_on_device(sound_then_faulty, standin=True)
    assert (failure, output.count("| yes |"), output.count(gpu.STAND_IN_NOTE)) == (None, 4, 2)
    assert len(re.findall(r"\| yes (\| [\d.e+-]+ ){5}\|", output)) == 4, "two of the five figures are the model's"
    assert gpu.GPU_ERROR in output
    assert output.endswith("The back ends gave the same plans.\n")
    assert faulty_failure.endswith("differ on: random-12-0, paper")
    assert (faulty_output.count("| NO |"), "same plans" in faulty_output) == (1, False)


def test_the_compilers_table_has_both_forms_of_a_kernel(capsys):
    with patch.object(gpu_counts, "all_kernels", lambda: [CHOOSE_PARENTS]):
        gpu_counts.print_compiler_table(["sm_86"])
    rows = re.findall(r"\| choose_parents \| (\w+) \| \d+ \(16, 33%\) \| 0 \|", capsys.readouterr().out)
    assert rows == ["shared", "global"]
