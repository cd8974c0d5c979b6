"""Runs the fleet's chain by hand, to look at every generation."""

from contextlib import closing
from typing import Any, NamedTuple

from gpu_psmsbr.search.common.protocol import Start
from gpu_psmsbr.search.fleet.chain import FleetChain
from gpu_psmsbr.search.fleet.problem import Problem
from gpu_psmsbr.solving.backends import open_backend


class Generation(NamedTuple):
    """The chain `before` and `after`; `ranks` and `kept` have a row for each of the kernel's."""

    params: Any
    groups: int
    ranks: Any
    kept: Any
    before: Any
    after: Any


def traced(instance, backend, *, generations, population, steps, **overrides):
    """The generations are spread over the whole schedule, so that each way of keeping a state comes up."""
    found = []
    with closing(open_backend(backend, None)) as device:
        problem = Problem(instance, device.pool)
        chain = FleetChain(problem, device, Start(2**40 + 1, population))
        for generation in range(generations):
            spent = 0.99 * generation / (generations - 1)
            anneal, choose, *_ = chain.launches(spent, spent)
            anneal, before = anneal._replace(params=anneal.params._replace(steps=steps, **overrides)), chain.state
            device.run([anneal])
            device.run([choose])
            ranks, kept = (device.read(anneal.job, field).reshape(anneal.rows, -1) for field in ("ranks", "kept"))
            chain.gather()
            found.append(Generation(anneal.params, choose.rows, ranks, kept, before, chain.state))
    return problem, found
