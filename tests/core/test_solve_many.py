"""`solve_many` on the CPU."""

from dataclasses import replace

import numpy as np
import pytest

from gpu_psmsbr import InputError, random_instance, solve, solve_many
from tests.search.cities import lopsided, on_a_line

CITIES = [random_instance(30), on_a_line([0], 1), lopsided(12), random_instance(520), on_a_line([9, -4], 2)]


@pytest.mark.parametrize("threads", [1, 3, 12])
def test_each_plan_is_the_one_that_solve_gives(threads):
    options = {"backend": "cpu", "generations": 3, "population": 3}
    plans = solve_many(iter(CITIES), seed=np.arange(5), threads=threads, **options)
    alone = [solve(city, seed=seed, **options) for seed, city in enumerate(CITIES)]
    assert [replace(plan, seconds=0) for plan in plans] == [replace(plan, seconds=0) for plan in alone]
    assert [plan.instance for plan in plans] == CITIES


def test_the_default_population_does_not_depend_on_the_machine(monkeypatch):
    def population(cores):
        for module in ("solving.batch", "cpu_fallback.backend"):
            monkeypatch.setattr(f"gpu_psmsbr.{module}.core_count", lambda: cores)
        return solve_many(CITIES[:1], backend="cpu", generations=0)[0].population

    assert population(1) == population(64)


def test_no_instances_give_no_plans():
    assert solve_many([], backend="cpu") == []


@pytest.mark.parametrize(
    ("instances", "options", "message"),
    [
        (CITIES[0], {}, "must be a list of instances"),
        ("city.json", {}, "must be a list of instances"),
        ([CITIES[0], None], {}, "expected an Instance"),
        (CITIES, {"seed": [1, 2]}, "2 seeds for 5 instances"),
        (CITIES[:2], {"seed": [1, -1]}, "seed must be at least 0"),
        ([CITIES[1], replace(CITIES[0], trucks=2)], {"algorithm": "paper"}, "is for one truck"),
    ],
)
def test_bad_input_is_refused(instances, options, message):
    with pytest.raises(InputError, match=message):
        solve_many(instances, backend="cpu", **options)
