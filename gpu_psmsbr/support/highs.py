"""The one way into HiGHS. It is slow to import, and so is this module."""

from concurrent.futures import ThreadPoolExecutor, wait

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array, csr_array, sparray

Model = highspy.Highs
Status = highspy.HighsModelStatus


def new_model(**options: float | str) -> Model:
    model = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        model.setOptionValue(name, value)
    model.HandleUserInterrupt = True
    return model


def add_rows(model: Model, entries: sparray, least: ArrayLike, most: ArrayLike) -> None:
    rows = csr_array(entries)
    count = rows.shape[0]
    limits = np.full(count, least, float), np.full(count, most, float)
    model.addRows(count, *limits, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)


def add_columns(
    model: Model, entries: sparray, costs: np.ndarray, least: ArrayLike = 0, most: ArrayLike = np.inf
) -> None:
    columns = csc_array(entries)
    count = len(costs)
    limits = np.full(count, least, float), np.full(count, most, float)
    model.addCols(count, costs, *limits, columns.nnz, columns.indptr[:-1], columns.indices, columns.data)


def make_whole(model: Model, columns: np.ndarray) -> None:
    kinds = np.full(len(columns), int(highspy.HighsVarType.kInteger), np.uint8)
    model.changeColsIntegrality(len(columns), columns, kinds)


def run(model: Model, seconds: float = np.inf) -> Status:
    # HiGHS counts its limit over all runs of a model.
    model.setOptionValue("time_limit", model.getRunTime() + seconds)
    # On this thread HiGHS would swallow Ctrl-C, and clash with a thread pool that the caller's own models have made.
    with ThreadPoolExecutor(1) as worker:
        try:
            running = worker.submit(_run_and_release, model)
            while not running.done():
                wait([running], timeout=0.1)  # not every system wakes an endless wait for a signal
            running.result()
        except BaseException:
            model.cancelSolve()
            raise
    return model.getModelStatus()


def _run_and_release(model: Model) -> None:
    model.run()
    highspy.Highs.resetGlobalScheduler(False)
