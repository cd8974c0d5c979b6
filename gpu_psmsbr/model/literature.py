"""Feng and Wu's way of making instances from a benchmark's demands."""

from dataclasses import replace

import numpy as np

from gpu_psmsbr.model.instance import Instance, require_instance
from gpu_psmsbr.model.validation import node_label, whole_number
from gpu_psmsbr.support.errors import InputError

_DOCK_CHOICES = np.array([10, 20, 40])


def with_paper_stocks(instance: Instance, *, docks: str = "random", alpha: int = 1, seed: int = 0) -> Instance:
    """`instance` with the same demands, and with docks and targets drawn as in the paper.

    `docks` is "random" for its simulated cases: 10, 20 or 40 at each station. It is "largest" for its cities:
    the largest demand everywhere, but a first station at the depot stands apart, with its own demand.
    `alpha` multiplies docks and targets, and leaves the demands as they are.
    """
    require_instance(instance)
    if docks not in ("random", "largest"):
        raise InputError(f'docks must be "random" or "largest", not {docks!r}')
    alpha = whole_number(alpha, "alpha", least=1)
    random = np.random.RandomState(whole_number(seed, "seed", most=2**32 - 1))  # the same stream in every release
    demand = instance.target - instance.bikes
    capacity = _random_docks(instance, abs(demand), random) if docks == "random" else _largest(instance, abs(demand))
    target = alpha * random.randint(np.maximum(demand, 0), capacity + np.minimum(demand, 0) + 1, dtype=np.int64)
    return replace(instance, bikes=target - demand, target=target, capacity=alpha * capacity)


def _random_docks(instance: Instance, needed: np.ndarray, random: np.random.RandomState) -> np.ndarray:
    if needed.max() > _DOCK_CHOICES[-1]:
        station = node_label(int(needed.argmax()) + 1, instance.ids)
        raise InputError(
            f'{station}: a demand of {needed.max()} fits no {_DOCK_CHOICES[-1]} docks; use docks="largest"'
        )
    return _DOCK_CHOICES[random.randint(np.searchsorted(_DOCK_CHOICES, needed), len(_DOCK_CHOICES), dtype=np.int64)]


def _largest(instance: Instance, needed: np.ndarray) -> np.ndarray:
    apart = 0 if instance.travel_cost([0, 1], [1, 0]).any() else 1
    capacity = needed.copy()
    capacity[apart:] = needed[apart:].max(initial=0)
    return capacity
