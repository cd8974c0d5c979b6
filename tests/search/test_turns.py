"""The benchmarks' way of timing runs in turns leaves the runs as they are."""

from bench.turns import GENERATIONS_PER_TURN, Side, work_in_turns
from gpu_psmsbr import random_instance, solve
from gpu_psmsbr.solving.settings import Settings


def test_runs_in_turns_find_what_solve_finds():
    city, limits = random_instance(200), {"generations": 2 * GENERATIONS_PER_TURN + 3, "population": 2, "seed": 4}
    side = Side(city, Settings(**limits))
    works = work_in_turns(side, side._replace(threads=2), side._replace(copies=2))
    assert [work.cost for work in works] == [solve(city, backend="cpu", **limits).cost] * 3
    assert len({work.proposals for work in works}) == 1
