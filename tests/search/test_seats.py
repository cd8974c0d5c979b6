"""CPU threads trade seats halfway through a launch, and no result shows it."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numba
import numpy as np
import pytest

from gpu_psmsbr import random_instance, solve
from gpu_psmsbr.backends import open_backend
from gpu_psmsbr.cpu_fallback import anneal, seats
from gpu_psmsbr.cpu_fallback.backend import CpuBackend
from gpu_psmsbr.cpu_fallback.seats import CLOSED, EFFORT_DONE, FROM_SEAT, OFFER, OPEN
from gpu_psmsbr.cpu_fallback.tickets import LEDGER_WORDS, SEATED, new_tickets
from gpu_psmsbr.runs import begin_run
from gpu_psmsbr.search.anneal import ANNEAL
from gpu_psmsbr.settings import Settings

SHARE = 1000


@numba.njit(nogil=True)
def next_seat(tickets, seat):
    return seats.next_seat(tickets, seat, SHARE * (len(tickets) // LEDGER_WORDS - 1))


def ledgers(tickets):
    return tickets.reshape(-1, LEDGER_WORDS)[1:]


def seated(efforts, offers=OPEN):
    tickets = new_tickets(0, len(efforts))
    ledgers(tickets)[:, EFFORT_DONE], ledgers(tickets)[:, OFFER] = efforts, offers
    return tickets


@pytest.mark.parametrize("efforts", [(400, 100), (600, 300), (510, 500), (400, 700)], ids=str)
def test_no_offer_is_made_early_or_without_a_clear_lead(efforts):
    tickets = seated(efforts)
    assert next_seat(tickets, 0) == 0
    assert ledgers(tickets)[:, OFFER].tolist() == [OPEN, OPEN]


def test_an_offer_goes_to_the_open_seat_furthest_behind_and_is_withdrawn_if_nobody_answers():
    tickets = seated((700, 500, 100, 400), (OPEN, OPEN, CLOSED, OPEN))
    assert next_seat(tickets, 0) == 0
    assert ledgers(tickets)[:, OFFER].tolist() == [CLOSED, OPEN, CLOSED, CLOSED]
    assert next_seat(tickets, 3) == 3


def test_an_offer_is_taken_once():
    tickets = seated((400, 0, 700), (FROM_SEAT + 2, OPEN, CLOSED))
    assert [next_seat(tickets, 0), next_seat(tickets, 0)] == [2, 0]


def test_two_threads_never_end_in_one_seat():
    def answer(tickets, leader):
        while (seat := next_seat(tickets, 1)) == 1 and not leader.done():
            pass
        return seat

    outcomes = []
    with ThreadPoolExecutor(1) as pool:
        while outcomes.count((1, 0)) < 20 and len(outcomes) < 5000:
            tickets = seated((700, 400))
            leader = pool.submit(next_seat, tickets, 0)
            seat = answer(tickets, leader)
            outcomes.append((leader.result(), seat))
    assert {(1, 0)} <= set(outcomes) <= {(1, 0), (0, 1)}


@pytest.mark.parametrize("stations", [40, 900], ids=["whole routes", "windows"])
def test_a_row_that_is_left_and_taken_up_again_ends_the_same(stations, monkeypatch):
    def solved():
        return solve(random_instance(stations), backend="cpu", generations=4, population=3, threads=1).routes

    expected, run, left_after = solved(), CpuBackend.run, []

    def run_with_a_trade(backend, launches):
        ((kernel, job, params, rows, words),) = launches
        if kernel != ANNEAL:
            return run(backend, launches)
        tickets, scratch = new_tickets(rows, 2), np.zeros((2, words + words % 2), np.int32)
        ledgers(tickets)[0, OFFER] = FROM_SEAT + 1
        anneal.anneal(job, params, tickets, scratch)
        left_after.append(ledgers(tickets)[0, anneal.BATCH])
        tickets[SEATED] = 0  # as the thread that made the offer would come
        return anneal.anneal(job, params, tickets, scratch)

    monkeypatch.setattr(CpuBackend, "run", run_with_a_trade)
    assert solved() == expected
    assert len(left_after) == 4
    assert min(left_after) > 0


def test_a_thread_that_finds_no_row_answers_an_offer_before_it_leaves():
    with closing(open_backend("cpu", 1)) as backend:
        launch = begin_run(random_instance(20), backend, Settings(population=2)).search.launches(0, 0.0)[0]
        backend.run([launch])
    tickets = seated((0, SHARE), (FROM_SEAT + 1, CLOSED))
    anneal.anneal(launch.job, launch.params, tickets, np.zeros((2, 2), np.int32))
    assert ledgers(tickets)[:, OFFER].tolist() == [CLOSED, CLOSED]


def test_each_new_job_has_its_types_checked():
    with closing(open_backend("cpu", 1)) as backend:
        launch = begin_run(random_instance(20), backend, Settings(population=2)).search.launches(0, 0.0)[0]
        backend.run([launch, launch])
        with pytest.raises(TypeError, match="No matching definition"):
            backend.run([launch._replace(job=launch.job._replace(reach=launch.job.reach.astype(np.int64)))])
