"""Cost and exact feasibility, for people who bring their own search."""

from contextlib import closing
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from gpu_psmsbr.model.instance import Instance, require_instance
from gpu_psmsbr.search.common.backend import Kernel, Launch, blank
from gpu_psmsbr.search.one_truck.job import EvaluateJob, NoParams, row_words
from gpu_psmsbr.search.one_truck.routes import stations_of
from gpu_psmsbr.solving.backends import choose_backend, open_backend
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_STOPS

EVALUATE = Kernel("one_truck/evaluate", "evaluate", EvaluateJob, NoParams)

_MOST_NODES_TABULATED = 3_000
_WIDEST_ROW = 4 * MAX_STOPS
# A search calls `evaluate` again and again, so an instance's matrix stays wherever it was last needed.
_matrices: WeakKeyDictionary[Instance, dict[str, Any]] = WeakKeyDictionary()


def evaluate(instance: Instance, routes: Any, *, backend: str = "auto") -> tuple[Any, Any]:
    """Each row's cost, and whether any loads make it feasible, temporary storage included.

    A row lists nodes as the matrix numbers them: 0 is the depot and k the k-th station. Negative entries are
    padding. The depot at either end is implied. NumPy arrays give NumPy arrays, and CuPy arrays CuPy arrays.
    """
    require_instance(instance)
    if not instance.is_full_service:
        raise InputError("evaluate is for one truck, with no shift, that can bring every station to target")
    on_device = type(routes).__module__.partition(".")[0] == "cupy"
    routes = _checked(routes, on_device)
    name = choose_backend("cuda" if on_device and backend == "auto" else backend)
    if on_device and name == "cpu":
        raise InputError('routes is a CuPy array: pass routes.get() to the "cpu" back end')
    (rows, width), stocks = routes.shape, instance.stocks
    nodes = len(stocks.bikes)
    tabulated = instance.matrix is not None or nodes <= _MOST_NODES_TABULATED
    home = name if name == "cpu" else f"cuda:{_cupy().cuda.Device().id}"
    kept = _matrices.setdefault(instance, {})
    if home not in kept:
        everywhere = np.arange(nodes if tabulated else 1)
        matrix = instance.travel_cost(everywhere[:, None], everywhere).astype(np.float64).ravel()
        with closing(open_backend(name)) as device:
            kept[home] = device.resident(matrix)
    job = EvaluateJob(
        stations_of(instance),
        nodes,
        int(np.count_nonzero(stocks.bikes - stocks.target)),
        instance.truck_capacity,
        int(tabulated),
        kept[home],
        width,
        int(routes.itemsize == 8),
        routes.reshape(-1).view(np.int32),
        costs=blank(rows, np.float64),
        whole_costs=blank(rows, np.int64),
        feasible=blank(rows, np.int8),
        strays=np.zeros(1, np.int32),
    )
    with closing(open_backend(name)) as device:
        uploaded = device.upload(job)
        device.run([Launch(EVALUATE, uploaded, NoParams(), rows, row_words(width + 4, width + 4, 0))])
        if device.read(uploaded, "strays")[0]:
            raise InputError(f"routes holds a node above {nodes - 1}, which is the last station")
        is_whole = instance.travel_cost([0], [0]).dtype.kind == "i"
        fields = ("whole_costs" if is_whole else "costs", "feasible")
        costs, feasible = (uploaded.arrays[field] if on_device else device.read(uploaded, field) for field in fields)
    if not tabulated:
        costs = _costs_from_coordinates(instance, routes.get() if on_device else routes)
        costs = _cupy().asarray(costs) if on_device else costs
    return costs, feasible.view(np.bool_)


def _cupy() -> Any:
    import cupy

    return cupy


def _checked(routes: Any, on_device: bool) -> Any:
    """Contiguous, and of 32 or 64 bits."""
    try:
        routes = routes if on_device else np.asarray(routes)
    except ValueError as error:
        raise InputError("the rows of routes differ in length: pad the shorter ones with -1") from error
    if routes.ndim != 2 or (routes.dtype.kind not in "iu" and routes.size):
        raise InputError(
            f"routes must be a matrix of ints, a route per row, not {routes.dtype} of shape {routes.shape}"
        )
    if routes.shape[1] > _WIDEST_ROW:
        raise InputError(f"routes has {routes.shape[1]:,} columns; the limit is {_WIDEST_ROW:,}")
    if routes.dtype in (np.int32, np.int64) and routes.flags.c_contiguous and (on_device or routes.flags.writeable):
        return routes
    if routes.dtype.kind == "u" and routes.itemsize == 8:
        routes = routes.clip(max=np.uint64(2**62))  # or the largest would wrap round, and pass for padding
    return routes.astype(np.int64, order="C")


def _costs_from_coordinates(instance: Instance, routes: np.ndarray) -> np.ndarray:
    """On the host, since a GPU's trigonometry would round differently."""
    paths = (np.r_[0, route[route >= 0], 0] for route in routes)
    return np.array([instance.travel_cost(path[:-1], path[1:]).sum() for path in paths])
