"""Runs the fleet search by hand, to look at every generation."""

from contextlib import closing
from typing import Any, NamedTuple

from gpu_psmsbr.search.common.protocol import Start
from gpu_psmsbr.search.fleet.search import FleetSearch
from gpu_psmsbr.solving.backends import open_backend


class Generation(NamedTuple):
    """The chain `before` and `after`; `ranks` has a row for each of the kernel's."""

    params: Any
    groups: int
    ranks: Any
    before: Any
    after: Any


def traced(instance, backend, *, generations, population, steps):
    """The generations are spread over the whole schedule, so that each way of keeping a state comes up."""
    found = []
    with closing(open_backend(backend, None)) as device:
        search = FleetSearch(instance, device, Start(2**40 + 1, population))
        for generation in range(generations):
            anneal, choose = search.launches(generation, 0.99 * generation / (generations - 1))
            anneal, before = anneal._replace(params=anneal.params._replace(steps=steps)), search._chain
            device.run([anneal])
            device.run([choose])
            ranks = device.read(anneal.job, "ranks").reshape(anneal.rows, -1)
            search.standing()
            found.append(Generation(anneal.params, choose.rows, ranks, before, search._chain))
    return search, found
