"""The least penalty when driving is free, against trying every set of final stocks."""

from itertools import product

import numpy as np
import pytest

from gpu_psmsbr.search.fleet.market import Market
from tests.exact_fleet import tiny_mixed


def endings(instance):
    """Each way to share out the bikes, as takes by node and then by truck, and its penalty."""
    trucks, (bikes, _, docks) = instance.resolved_trucks, instance.stocks
    start = np.r_[bikes, [truck.load for truck in trucks]]
    most = np.r_[docks, [truck.capacity * truck.may_end_loaded for truck in trucks]]
    for ending in product(*(range(count + 1) for count in most)):
        if sum(ending) == start.sum():
            yield start - ending, instance.penalty_of(ending[1 : len(bikes)])


@pytest.mark.parametrize("seed", [seed for seed in range(40) if tiny_mixed(seed).max_visits is None])
def test_the_best_ranges_hold_just_the_takes_with_the_least_penalty(seed):
    instance = tiny_mixed(seed)
    market, found = Market(instance), list(endings(instance))
    least = min(penalty for _, penalty in found)
    (lowest, highest), (most_loaded, most_unloaded) = market.best_ranges(), market.limits()
    best = [takes.tolist() for takes, penalty in found if penalty < least + 1e-9]
    assert market.best_takes().tolist() in best
    for takes, _ in found:
        if ((-most_unloaded <= takes) & (takes <= most_loaded)).all():
            assert ((lowest <= takes) & (takes <= highest)).all() == (takes.tolist() in best)
