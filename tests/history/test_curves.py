"""The curves, against a replay of one rider at a time."""

from itertools import product

import numpy as np
import pytest

from gpu_psmsbr.history.curves import best_stocks, failure_curves
from gpu_psmsbr.history.failures import count_failures, station_days, summed_curves
from gpu_psmsbr.history.period import parse_period
from gpu_psmsbr.history.trips import DAY_MS, HOUR_MS, Trips
from tests.history.samples import trips_of

MAY_1 = 19_844


def naive_failures(trips, station, opening, closing, stock, docks):
    events = [(time, -1) for time, at in zip(trips.start_time, trips.start_station, strict=True) if at == station]
    events += [(time, 1) for time, at in zip(trips.end_time, trips.end_station, strict=True) if at == station]
    failed = {-1: 0, 1: 0}
    for time, change in sorted(events, key=lambda event: (event[0], -event[1])):
        if opening <= time < closing:
            if 0 <= stock + change <= docks:
                stock += change
            else:
                failed[change] += 1
    return failed[-1], failed[1]


@pytest.mark.parametrize(("hours", "first", "last"), [("6-12", 6, 12), ("0-24", 0, 24), ("20-3", 20, 27)])
def test_curves_and_counts_equal_a_naive_replay(hours, first, last):
    random = np.random.default_rng(last)
    capacity, days = np.array([0, 1, 3, 6, 14, 5]), MAY_1 + np.array([0, 1, 3])
    start = MAY_1 * DAY_MS + random.integers(0, 5 * 24, 600) * HOUR_MS  # whole hours, so that many events tie
    trips = Trips(start, start + random.integers(0, 3, 600) * HOUR_MS, *random.integers(-1, 5, (2, 600)))

    def naive(station, day, stock):
        opening, closing = (day * DAY_MS + hour * HOUR_MS for hour in (first, last))
        return naive_failures(trips, station, opening, closing, stock, capacity[station])

    entries = station_days(trips, parse_period(hours), days)
    for station, curve in enumerate(summed_curves(entries, capacity)):
        stocks = range(capacity[station] + 1)
        assert curve.tolist() == [sum(sum(naive(station, day, stock)) for day in days) for stock in stocks]
    docks = capacity[entries.station]
    counted = zip(*count_failures(entries, docks // 2, docks), strict=True)
    assert list(counted) == [
        naive(*entry) for entry in zip(entries.station, days[entries.day], docks // 2, strict=True)
    ]


@pytest.fixture
def learnt():
    """Each morning 0 sends three bikes to 1. So does 2 from the 11th on; 3 has one trip, and 4 none."""
    rides = [(f"2024-05-{day:02} 07:0{k}", 0, 1) for day in range(1, 21) for k in range(3)]
    rides += [(f"2024-05-{day:02} 08:0{k}", 2, None) for day in range(11, 21) for k in range(3)]
    trips = trips_of([*rides, ("2024-05-02 09:00", 3, None)])
    return failure_curves(trips, parse_period(days="all"), MAY_1 + np.arange(20), np.array([4, 4, 4, 4, 6]))


def test_a_curve_is_the_mean_day(learnt):
    assert [curve.tolist() for curve in learnt.curves[:2]] == [[3, 2, 1, 0, 0], [0, 0, 1, 2, 3]]


def test_the_days_before_a_station_opened_do_not_count(learnt):
    assert learnt.curves[2].tolist() == [3, 2, 1, 0, 0]
    assert np.flatnonzero(learnt.was_closed).tolist() == [2]


def test_with_no_history_empty_and_full_are_alike_and_worst(learnt):
    curve = learnt.curves[4]
    assert np.flatnonzero(learnt.has_none).tolist() == [4]
    assert curve == pytest.approx(curve[::-1])
    assert curve[0] > curve[1] > curve[3] >= 0
    assert (np.diff(curve, 2) > -1e-12).all()


def test_little_history_counts_but_does_not_fill_the_station(learnt):
    assert np.flatnonzero(learnt.has_little).tolist() == [3]
    assert learnt.curves[3][0] > learnt.curves[3][4] > learnt.curves[3][2]


@pytest.mark.parametrize(("least", "most"), [(6, 6), (1, 1), (11, 11), (0, 12), (8, 10)])
def test_the_best_stocks_are_the_best_of_all(least, most):
    random = np.random.default_rng(least)
    curves = [np.r_[0, np.sort(random.integers(-3, 3, 4))].cumsum() for _ in range(3)]

    def total(stocks):
        return sum(curve[stock] for curve, stock in zip(curves, stocks, strict=True))

    best = best_stocks(curves, np.array([2, 2, 2]), least, most)
    assert least <= best.sum() <= most
    assert total(best) == min(total(each) for each in product(range(5), repeat=3) if least <= sum(each) <= most)


def test_bikes_stay_where_moving_them_gains_nothing():
    assert best_stocks([np.zeros(5)] * 3, np.array([0, 4, 1]), 0, 12).tolist() == [0, 4, 1]
