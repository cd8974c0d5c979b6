"""The public functions, which keep the best of the stages' bounds."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from gpu_psmsbr.bound.deadline import Deadline, OutOfTimeError
from gpu_psmsbr.bound.demand import Demand
from gpu_psmsbr.bound.moats import moat_bounds
from gpu_psmsbr.bound.network import row_blocks
from gpu_psmsbr.model import validation
from gpu_psmsbr.model.checker import check
from gpu_psmsbr.model.full_service import only_for_full_service
from gpu_psmsbr.model.instance import Instance, require_instance
from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.support.errors import InputError

_MARGIN = 1e-7  # the share taken off every bound, for rounding and the solver's tolerances


def lower_bound(instance: Instance, time_limit: float = 10) -> int | float:
    """A cost that no plan can beat, found on one thread within `time_limit` seconds, or until Ctrl-C.

    It is an int when all costs are whole. Instances other than full service by one truck raise `InputError`.
    """
    deadline = Deadline(validation.positive_number(time_limit, "time_limit"))
    require_bound_applies(instance)
    return _best_bound(instance, math.inf, deadline)


def with_lower_bound(plan: Plan, time_limit: float = 10) -> Plan:
    """`plan` with its `lower_bound` set, and so its `gap`. It returns as soon as the plan is proved optimal."""
    deadline = Deadline(validation.positive_number(time_limit, "time_limit"))
    if not isinstance(plan, Plan):
        raise InputError(f"expected a Plan, not a {type(plan).__name__}; lower_bound() takes an Instance")
    if plan.instance is None:
        raise InputError("the plan does not know its instance: pass that to read_plan or Plan.from_dict")
    require_bound_applies(plan.instance)
    if violations := check(plan.instance, replace(plan, lower_bound=None)):
        raise InputError(f"the plan is not valid for its instance, so it has no gap: {violations[0]}")
    return replace(plan, lower_bound=_best_bound(plan.instance, plan.cost, deadline))


def require_bound_applies(instance: Instance) -> None:
    """Raise `InputError`, with the reason, unless the instance is the problem that the relaxations relax."""
    require_instance(instance)
    if not instance.is_full_service:
        raise InputError(f"the lower bound does not apply: it {only_for_full_service(instance)}")


def _best_bound(instance: Instance, known: float, deadline: Deadline) -> int | float:
    """No bound passes the `known` cost of a route, and one that meets it equals it exactly."""
    best: float = 0
    with suppress(OutOfTimeError, KeyboardInterrupt):
        whole = _has_whole_costs(instance, deadline)
        for bound in _bounds(instance, known, deadline):
            if (safe := bound * (1 - _MARGIN)) > best:
                best = math.ceil(safe) if whole else safe
            if best >= (known if whole else known * (1 - 2 * _MARGIN)):
                return known
    return best


def _bounds(instance: Instance, known: float, deadline: Deadline) -> Iterator[float]:
    demand = Demand(instance)
    if demand.required_count > 1:
        yield from moat_bounds(instance, demand, deadline)
        from gpu_psmsbr.bound.stages import relaxation_bounds  # SciPy and HiGHS are slow to import

        yield from relaxation_bounds(instance, demand, known, deadline)


def _has_whole_costs(instance: Instance, deadline: Deadline) -> bool:
    matrix = instance.matrix
    if matrix is None:
        return instance.lat_lon is not None
    return matrix.dtype.kind == "i" or all(
        np.array_equal(matrix[rows], np.rint(matrix[rows])) for rows in row_blocks(len(matrix), deadline)
    )
