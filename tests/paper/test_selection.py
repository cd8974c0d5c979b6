"""Elitism, the roulette and the sort, on chosen costs."""

import numpy as np
import pytest
from scipy.stats import chisquare

from gpu_psmsbr.search.common.backend import Launch
from gpu_psmsbr.search.paper.job import DIGITS, PaperParams
from gpu_psmsbr.search.paper.search import CHOOSE_PARENTS

from .cases import Stepper, winding_instance


def parents_drawn(costs, generations):
    stepper = Stepper(winding_instance(), len(costs))
    job = stepper.search._job
    job.costs[: len(costs)] = costs
    drawn = []
    for generation in range(generations):
        stepper.backend.run([Launch(CHOOSE_PARENTS, job, PaperParams(generation, 0), 1, DIGITS)])
        drawn.append(stepper.read("parents"))
    return np.array(drawn)


@pytest.mark.parametrize("unit", [1, 10**12])
def test_the_roulette_draws_in_proportion_to_one_over_cost(unit):
    costs, generations = np.random.RandomState(1).permutation(np.arange(1, 21)) * unit, 3000
    spun = np.bincount(parents_drawn(costs, generations).ravel())
    spun[np.argsort(costs)[:2]] -= generations
    assert chisquare(spun, spun.sum() / costs / (1 / costs).sum()).pvalue > 0.001


@pytest.mark.parametrize(("size", "elite"), [(5, 0), (14, 1), (15, 2), (25, 2), (35, 4), (200, 20)])
def test_a_tenth_rounded_half_to_even_always_survives(size, elite):
    drawn = parents_drawn(10_000 - np.arange(size), 100)
    assert set.intersection(*map(set, drawn.tolist())) == set(range(size - elite, size))


def test_thousands_of_parents_come_out_sorted_with_equals_in_order():
    costs = np.random.RandomState(2).randint(2**40, 2**41, 500).repeat(10)
    (parents,) = parents_drawn(costs, 1)
    members = list(zip(costs[parents], parents, strict=True))
    assert members == sorted(members)
    assert set(np.argsort(costs, kind="stable")[:500]) <= set(parents)
