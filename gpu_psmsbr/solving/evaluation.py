"""Cost and exact feasibility, for people who bring their own search."""

import threading
from contextlib import AbstractContextManager, closing, nullcontext
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from gpu_psmsbr.model.full_service import require_full_service
from gpu_psmsbr.model.instance import Instance, require_instance
from gpu_psmsbr.search.common.backend import Backend, Kernel, Launch, blank
from gpu_psmsbr.search.one_truck.evaluate_job import (
    EvaluateJob,
    EvaluateParams,
    FullService,
    feasibility_words,
    most_vertices,
)
from gpu_psmsbr.solving.backends import open_backend
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_STOPS

EVALUATE = Kernel("one_truck/evaluate", "evaluate", EvaluateJob, EvaluateParams)

_MOST_NODES_TABULATED = 3_000
_WIDEST_ROW = 4 * MAX_STOPS
_FEWEST_CELLS_FOR_THREADS = 50_000  # below this, starting a thread takes longer than it saves
# A search calls `evaluate` again and again, so an instance's arrays stay on each device that has needed them.
_jobs_without_routes: WeakKeyDictionary[Instance, dict[str, EvaluateJob]] = WeakKeyDictionary()
_this_thread = threading.local()


def evaluate(instance: Instance, routes: Any, *, backend: str = "auto") -> tuple[Any, Any]:
    """Each row's cost, and whether any loads make it feasible, temporary storage included.

    A row lists nodes as the matrix numbers them: 0 is the depot and k the k-th station. Negative and masked entries
    are padding. The depot at either end is implied. NumPy arrays give NumPy arrays, and CuPy arrays CuPy arrays.
    The back end "auto" works where the routes are.
    """
    require_instance(instance)
    if instance not in _jobs_without_routes:
        require_full_service(instance, "evaluate")
        _jobs_without_routes[instance] = {}
    on_device = type(routes).__module__.partition(".")[0] == "cupy"
    routes = _checked(routes, on_device)
    if backend == "auto":
        backend = "cuda" if on_device else "cpu"
    if on_device and backend == "cpu":
        raise InputError('routes is a CuPy array: pass routes.get() to the "cpu" back end')
    with _opened(backend, routes.size) as device:
        job = _job(instance, routes, device)
        params = EvaluateParams(most_vertices(job.service, job.width))
        uploaded = device.upload(job)
        words = feasibility_words(job.service, params.most_vertices)
        device.run([Launch(EVALUATE, uploaded, params, len(routes), words)])
        if device.read(uploaded, "strays")[0]:
            raise InputError(f"routes holds a node above {job.service.nodes - 1}, which is the last station")
        fields = ("whole_costs" if job.is_whole else "costs", "feasible")
        costs, feasible = (uploaded.arrays[field] if on_device else device.read(uploaded, field) for field in fields)
    if not job.tabulated:
        costs = _costs_from_coordinates(instance, routes.get() if on_device else routes)
        costs = _cupy().asarray(costs) if on_device else costs
    return costs, feasible.view(np.bool_)


def _opened(backend: str, cells: int) -> AbstractContextManager[Backend]:
    """A small batch takes less time than opening a back end, so each thread keeps one that starts no other."""
    if backend != "cpu" or cells >= _FEWEST_CELLS_FOR_THREADS:
        return closing(open_backend(backend))
    if not hasattr(_this_thread, "backend"):
        _this_thread.backend = open_backend("cpu", 1)
    return nullcontext(_this_thread.backend)


def _job(instance: Instance, routes: Any, device: Backend) -> EvaluateJob:
    home = "cpu" if device.name == "cpu" else f"cuda:{_cupy().cuda.Device().id}"
    kept = _jobs_without_routes[instance]
    if home not in kept:
        kept[home] = _job_without_routes(instance, device)
    job, (rows, width) = kept[home], routes.shape
    zeros: Any = np.zeros if device.name == "cpu" else blank  # a blank saves only a copy to a GPU, and is slow to make
    costs = {"whole_costs": zeros(rows, np.int64)} if job.is_whole else {"costs": zeros(rows, np.float64)}
    return job._replace(
        width=width,
        wide=int(routes.itemsize == 8),
        routes=routes.reshape(-1).view(np.int32),
        feasible=zeros(rows, np.int8),
        strays=np.zeros(1, np.int32),
        **costs,
    )


def _job_without_routes(instance: Instance, device: Backend) -> EvaluateJob:
    bikes, target, capacity = (counts.astype(np.int32) for counts in instance.stocks)
    by_node = map(device.resident, (bikes - target, target, capacity))
    service = FullService(len(bikes), int(np.count_nonzero(bikes - target)), instance.truck_capacity, *by_node)
    tabulated = instance.matrix is not None or service.nodes <= _MOST_NODES_TABULATED
    nodes = np.arange(service.nodes if tabulated else 1)
    matrix = instance.travel_cost(nodes[:, None], nodes)
    resident_matrix = device.resident(matrix.astype(np.float64).ravel())
    unset = (np.empty(0, dtype) for dtype in (np.int32, np.float64, np.int64, np.int8, np.int32))
    return EvaluateJob(service, int(tabulated), int(matrix.dtype.kind == "i"), resident_matrix, 0, 0, *unset)


def _cupy() -> Any:
    import cupy

    return cupy


def _checked(routes: Any, on_device: bool) -> Any:
    """Contiguous, of 32 or 64 bits, and with -1 for what was masked."""
    is_masked = any(map(np.ma.isMaskedArray, routes if isinstance(routes, list | tuple) else [routes]))
    try:
        routes = routes if on_device else np.ma.asarray(routes) if is_masked else np.asarray(routes)
    except ValueError as error:
        raise InputError("the rows of routes differ in length: pad the shorter ones with -1") from error
    if routes.ndim != 2 or (routes.dtype.kind not in "iu" and routes.size):
        raise InputError(
            f"routes must be a matrix of ints, a route per row, not {routes.dtype} of shape {routes.shape}"
        )
    if routes.shape[1] > _WIDEST_ROW:
        raise InputError(f"routes has {routes.shape[1]:,} columns; the limit is {_WIDEST_ROW:,}")
    if is_masked:
        return np.ascontiguousarray(np.where(np.ma.getmaskarray(routes), -1, _checked(routes.data, on_device)))
    if routes.dtype in (np.int32, np.int64) and routes.flags.c_contiguous and (on_device or routes.flags.writeable):
        return routes
    if routes.dtype.kind == "u" and routes.itemsize == 8:
        routes = routes.clip(max=np.uint64(2**62))  # or the largest would wrap round, and pass for padding
    return routes.astype(np.int64, order="C")


def _costs_from_coordinates(instance: Instance, routes: np.ndarray) -> np.ndarray:
    """On the host, since a GPU's trigonometry would round differently."""
    paths = (np.r_[0, route[route >= 0], 0] for route in routes)
    return np.array([instance.travel_cost(path[:-1], path[1:]).sum() for path in paths])
