"""The cost of a leg."""

import math

from gpu_psmsbr.cpu_fallback.common.jit import inline
from gpu_psmsbr.search.common.city import Legs


@inline
def leg_cost(legs: Legs, origin: int, destination: int) -> int:
    if legs.tabulated:
        return legs.matrix[origin * legs.nodes + destination]
    x = legs.points[3 * origin] - legs.points[3 * destination]
    y = legs.points[3 * origin + 1] - legs.points[3 * destination + 1]
    z = legs.points[3 * origin + 2] - legs.points[3 * destination + 2]
    return int(math.sqrt(x * x + y * y + z * z))
