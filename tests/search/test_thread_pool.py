"""The host's threads share work, pass errors on and go away."""

import gc
import threading
import time
import weakref
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from gpu_psmsbr import random_instance
from gpu_psmsbr.search.common.city import NEIGHBOURS, build_city
from gpu_psmsbr.search.common.thread_pool import ThreadPool


@pytest.fixture
def pool():
    with closing(ThreadPool(3)) as pool:
        yield pool


def threads_at_work(pool):
    """No item ends until all have begun, so each needs a thread of its own."""
    barrier = threading.Barrier(pool.size, timeout=60)
    return set(pool.map(lambda _: (barrier.wait(), threading.current_thread())[1], range(pool.size)))


@pytest.mark.parametrize("count", [0, 1, 2, 500])
def test_each_item_is_done_once_and_results_keep_their_order(pool, count):
    done = []
    assert pool.map(lambda item: done.append(item) or -item, range(count)) == [-item for item in range(count)]
    assert sorted(done) == list(range(count))


def test_the_same_threads_work_again_after_a_long_pause_and_end_on_closing(pool):
    threads = threads_at_work(pool)
    time.sleep(0.1)
    assert threads_at_work(pool) == threads
    pool.close()
    assert [thread for thread in threads if thread.is_alive()] == [threading.current_thread()]


@pytest.mark.parametrize("in_caller", [True, False])
def test_an_error_comes_after_the_others_have_finished_and_leaves_the_pool_fit(pool, in_caller):
    caller, barrier, finished = threading.current_thread(), threading.Barrier(3, timeout=60), []

    def work(item):
        barrier.wait()
        if (threading.current_thread() is caller) == in_caller:
            raise KeyError("broken")
        time.sleep(0.05)
        finished.append(item)

    with pytest.raises(KeyError, match="broken"):
        pool.map(work, range(3))
    assert len(finished) == (2 if in_caller else 1)
    assert len(threads_at_work(pool)) == 3


def test_a_pool_that_is_dropped_unclosed_leaves_no_thread():
    pool = ThreadPool(3)
    helpers, alive = threads_at_work(pool) - {threading.current_thread()}, weakref.ref(pool)
    del pool
    gc.collect()
    for helper in helpers:
        helper.join(60)
    assert alive() is None
    assert not any(helper.is_alive() for helper in helpers)


@pytest.mark.parametrize("one_way", [None, (3, 650), (690, 400)], ids=str)
def test_a_matrix_set_up_in_blocks_on_several_threads_is_the_users_own(pool, one_way):
    plain, nodes = random_instance(700), np.arange(701)
    costs = np.rint(plain.travel_cost(nodes[:, None], nodes)).astype(np.int64)
    if one_way:
        costs[one_way] += 1
    city = build_city(replace(plain, matrix=costs), pool)
    renumbered = costs[np.ix_(city.original, city.original)]
    assert np.array_equal(city.legs.matrix.reshape(701, 701), renumbered)
    assert city.legs.symmetric == (one_way is None)
    both_ways = renumbered + renumbered.T + np.diag(np.full(701, 2**40))
    assert np.array_equal(city.nearest, np.argsort(both_ways, axis=1, kind="stable")[:, :NEIGHBOURS])
