"""The period, and the days of it that trips cover."""

import pytest

from gpu_psmsbr import InputError
from gpu_psmsbr.history.coverage import covered_days
from gpu_psmsbr.history.period import as_date, parse_period
from tests.history.samples import trips_of


def busy(*days, hours=range(24)):
    """Days of May 2024, whose 6th is a Monday."""
    return [(f"2024-05-{day:02} {hour:02}:{k:02}", 0, 1) for day in days for hour in hours for k in range(40)]


def covered(rides, hours="6-12", days="all"):
    notes = []
    return [as_date(day).day for day in covered_days(trips_of(rides), parse_period(hours, days), notes)], notes


@pytest.mark.parametrize(
    ("hours", "text"),
    [(None, "06:00 to 12:00"), ((0, 24), "00:00 to 24:00"), ("22:30-2", "22:30 to 02:00"), ("18-0", "18:00 to 24:00")],
)
def test_hours(hours, text):
    assert str(parse_period(hours)) == f"{text}, weekdays"


@pytest.mark.parametrize(
    ("days", "chosen"),
    [
        ("weekdays", [6, 7, 8, 9, 10, 13]),
        ("weekends", [11, 12]),
        ("Sun-Mon,thursday", [6, 9, 12, 13]),
        ("2024-05-07,2024-05-10..2024-05-11", [7, 10, 11]),
        (["weekdays", "2024-05-10..2024-05-20"], [10, 13]),
    ],
)
def test_days(days, chosen):
    assert covered(busy(*range(6, 14)), days=days) == (chosen, [])


@pytest.mark.parametrize("hours", ["6", "6-6", "6-25", "6.5-9", "a-b", 6])
def test_bad_hours(hours):
    with pytest.raises(InputError, match="--hours"):
        parse_period(hours)


@pytest.mark.parametrize("days", ["", "workdays", "2024-05-09..2024-05-01", "05/06/2024"])
def test_bad_days(days):
    with pytest.raises(InputError, match="--days"):
        parse_period(None, days)


def test_missing_days_are_left_out_and_named():
    days, notes = covered(busy(6, 7, 11, 13))
    assert days == [6, 7, 11, 13]
    assert notes == ["left out 4 days missing from the trips, wholly or in part: 2024-05-08 to 2024-05-10, 2024-05-12"]


def test_a_day_with_trips_only_at_other_hours_counts():
    assert covered(busy(6, 8) + busy(7, hours=range(14, 24)))[0] == [6, 7, 8]


def test_strays_from_before_the_file_make_no_day():
    assert covered([("2024-05-05 07:00", 0, 1), *busy(6, 7)])[0] == [6, 7]
    few = [("2024-05-05 23:59:30", 0, 1), ("2024-05-06 07:00", 0, 1)]
    assert covered(few)[0] == [6]


def test_a_file_that_begins_or_ends_in_mid_day_covers_only_those_hours():
    rides = busy(6, hours=range(20, 24)) + busy(7, 8, 9) + busy(10, hours=range(9))
    assert covered(rides, "6-12")[0] == [7, 8, 9]
    assert covered(rides, "6-9")[0] == [7, 8, 9, 10]
    assert covered(rides, "21-23")[0] == [6, 7, 8, 9]


def test_hours_over_midnight_need_the_next_day():
    assert covered(busy(6, 7, 8, 10), "22-2")[0] == [6, 7]


def test_no_day_at_all_is_refused():
    with pytest.raises(InputError, match="from 2024-05-06 to 2024-05-07, cover no day of 06:00 to 12:00, weekends"):
        covered_days(trips_of(busy(6, 7)), parse_period(days="weekends"), [])
