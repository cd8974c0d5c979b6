"""From trips to a plan and its replay, as users call them."""

import json
from datetime import date

import pytest

from gpu_psmsbr import InputError, check, read, replay, solve, write_instance
from gpu_psmsbr.cli import main
from tests.history.samples import HEADER, ride, write_lines

STATIONS = [("a", "Hill", 1, 59.91), ("b", "Harbour", 4, 59.915), ("c", "Outpost", 2, 60.2)]
PLAN = {
    "cost": 0,
    "routes": [
        {
            "cost": 0,
            "stops": [
                {"station": "b", "pickup": 2, "dropoff": 0, "load": 2},
                {"station": "a", "pickup": 0, "dropoff": 2, "load": 0},
            ],
        }
    ],
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    """A feed, and a week in which three ride from Hill to Harbour each morning, known by their short names."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "feed").mkdir()
    places = [
        {"station_id": id_, "short_name": f"S{id_}", "name": name, "lat": lat, "lon": 10.75, "capacity": 4}
        for id_, name, _, lat in STATIONS
    ]
    counts = [
        {"station_id": id_, "num_bikes_available": bikes, "num_docks_available": 4 - bikes}
        for id_, _, bikes, _ in STATIONS
    ]
    for name, stations in (("information", places), ("status", counts)):
        (tmp_path / "feed" / f"station_{name}.json").write_text(json.dumps({"data": {"stations": stations}}))
    rides = [ride(f"2024-05-{day} 07:0{k}", "Sa", "Sb") for day in range(13, 18) for k in range(3)]
    write_lines(tmp_path / "may.csv", HEADER, *rides)
    (tmp_path / "plan.json").write_text(json.dumps(PLAN))


def learnt(**options):
    return read("feed", truck_capacity=5, trips="may.csv", **options)


def test_read_gives_curves_and_names_the_station_with_no_history():
    instance = learnt(hours="6-12", days="weekdays")
    assert [curve.tolist() for curve in instance.penalty[:2]] == [[3, 2, 1, 0, 0], [0, 0, 1, 2, 3]]
    assert any("no history" in note and "Outpost" in note for note in instance.notes)


def test_the_targets_ask_the_depot_only_for_what_it_has():
    assert learnt().target.sum() == 7
    assert learnt(depot_capacity=9).target.tolist() == [3, 1, 2]


def test_a_failure_has_a_default_worth_only_with_no_shift():
    assert learnt().penalty_worth == 1000
    assert learnt(shift_seconds=3600).penalty_worth is None
    assert learnt(shift_seconds=3600, failure_worth=50).penalty_worth == 50
    with pytest.raises(InputError, match="--failure-worth"):
        learnt(failure_worth=0)


def test_costs_in_another_unit_scale_the_default_worth(tmp_path):
    stations = [{"id": f"S{id_}", "bikes": 2, "target": 2, "capacity": 4} for id_ in "ab"]
    city = {"truck_capacity": 5, "stations": stations, "matrix": [[0, 9, 9], [9, 0, 2], [9, 2, 0]]}
    assert read(city, trips="may.csv").penalty_worth == 6


def test_a_converted_instance_needs_the_history_no_more(tmp_path):
    instance = learnt()
    write_instance(instance, "city.json")
    stored = read("city.json")
    assert [curve.tolist() for curve in stored.penalty] == [curve.tolist() for curve in instance.penalty]
    assert (stored.penalty_worth, sorted(stored.notes)) == (1000, sorted(instance.notes))
    assert read("city.json", shift_seconds=3600).penalty_worth is None
    assert read("city.json", failure_worth=70).penalty_worth == 70
    assert replay(stored, trips="may.csv").without_plan.per_day == 5
    assert not any("06:00" in note for note in read("city.json", trips="may.csv", hours="7-9").notes)


def test_replay_counts_by_day_station_and_kind():
    result = replay(read("feed", truck_capacity=5), PLAN, trips="may.csv", days="2024-05-14..2024-05-15")
    assert result.days == (date(2024, 5, 14), date(2024, 5, 15))
    assert result.without_plan.rentals.tolist() == [[2, 0, 0]] * 2
    assert result.without_plan.returns.tolist() == [[0, 3, 0]] * 2
    assert (result.with_plan.rentals.sum(), result.with_plan.per_day) == (0, 1)


@pytest.mark.parametrize(("stop", "message"), [({"station": "z"}, "'z', which is not"), ({"pickup": 5}, "-1 bikes")])
def test_a_plan_for_other_stations_or_stocks_is_refused(stop, message):
    plan = {"cost": 0, "routes": [{"cost": 0, "stops": [PLAN["routes"][0]["stops"][0] | stop]}]}
    with pytest.raises(InputError, match=message):
        replay(read("feed", truck_capacity=5), plan, trips="may.csv")


def test_the_command(capsys):
    assert main(["replay", "feed", "plan.json", "--trips", "may.csv", "--hours", "6-12", "--days", "weekdays"]) == 0
    out, err = capsys.readouterr()
    assert [line.split()[-3:] for line in out.splitlines()[2:4]] == [["5.0", "2.0", "3.0"], ["1.0", "0.0", "1.0"]]
    assert "avoids 4.0 failures a day (80%)" in out
    assert "100.0% of their ends" in err
    assert main(["replay", "feed", "--trips", "may.csv"]) == 0
    assert "With the plan" not in capsys.readouterr().out
    assert main(["replay", "feed"]) == 2
    assert "--trips" in capsys.readouterr().err


def test_the_plan_ends_the_failures_that_are_worth_the_drive():
    instance = learnt(depot="a")
    plan = solve(instance, backend="cpu", generations=20)
    assert check(instance, plan) == []
    assert replay(instance, plan, trips="may.csv").with_plan.per_day == 0
    assert "c" not in {stop.station for stop in plan.routes[0].stops}
    idle = solve(learnt(depot="a", failure_worth=10), backend="cpu", generations=20)
    assert idle.cost == 0
