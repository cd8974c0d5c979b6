"""The bounds that need HiGHS, in the order in which they pay."""

from collections.abc import Iterator

from gpu_psmsbr.bound.deadline import Deadline
from gpu_psmsbr.bound.demand import Demand
from gpu_psmsbr.bound.integer import integer_bounds
from gpu_psmsbr.bound.linear import LinearModel
from gpu_psmsbr.bound.network import Network
from gpu_psmsbr.bound.separation import Separator
from gpu_psmsbr.model.instance import Instance


def relaxation_bounds(instance: Instance, demand: Demand, known: float, deadline: Deadline) -> Iterator[float]:
    """Bounds in the user's units. `known` is the cost of a route, or inf."""
    network = Network(instance, demand, deadline)
    separator = Separator(demand, deadline)
    linear = LinearModel(network, demand, deadline)
    best = None
    for proof in linear.proofs(separator):
        yield proof.bound * network.unit
        if best is None or proof.bound >= best.bound:
            best = proof
    if best is not None:
        for bound in integer_bounds(network, demand, best, linear.cuts, separator, known / network.unit, deadline):
            yield bound * network.unit
