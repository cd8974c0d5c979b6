import json

import pytest

from gpu_psmsbr.readers import input_files
from tests.readers.samples import feed, load, load_without, noted, place, refusal, rows_of, status


def test_files_are_joined_by_id_as_text(gbfs):
    big = 2**53 + 1
    instance = load(
        gbfs([place(big), place("0001"), place(big - 1)], [status("0001", 1), status(str(big - 1), 2), status(big, 3)])
    )
    assert dict(zip(instance.ids, instance.bikes, strict=True)) == {str(big): 3, "0001": 1, str(big - 1): 2}


def test_folder_either_file_or_the_index_give_the_same(gbfs, file):
    folder = gbfs([place(1), place(2)], [status(1, 9, 1), status(2, 1, 9)])
    files = {folder / "station_information.json", folder / "station_status.json"}
    index = file({"data": {"en": {"feeds": [{"name": "station_status", "url": "nowhere"}]}}}, "gbfs.json")
    for source in (folder, *files, index):
        assert rows_of(load(source)) == [
            [id_, f"Station {id_}", 59.91, 10.75, n, 5, 10] for id_, n in (("1", 9), ("2", 1))
        ]
        assert set(input_files(source)) == files | ({source} - {folder})


def test_renamed_files_are_found(file):
    file(feed(place(1)), "a.json")
    assert load(file(feed(status(1, 2)), "b.json")).bikes.tolist() == [2]
    for day, bikes in (("mon", 3), ("tue", 4)):
        file(feed(place(1)), f"{day}_station_information.json")
        last = file(feed(status(1, bikes)), f"{day}_station_status.json")
    assert load(last).bikes.tolist() == [4]
    assert "give one as the source" in refusal(last.parent)


def test_missing_file_is_named(file):
    assert "no station_status.json" in refusal(file(feed(place(1)), "station_information.json"))


def test_version_3_fields_are_read_whatever_the_version(gbfs):
    names = [{"text": "Gare", "language": "fr"}, {"text": "Station", "language": "en"}]
    counts = {"station_id": "a", "num_vehicles_available": 4, "num_docks_available": 2, "is_installed": True}
    assert rows_of(load(gbfs([place("a", name=names)], [counts]))) == [["a", "Gare", 59.91, 10.75, 4, 4, 6]]


@pytest.mark.parametrize(
    ("information", "counts", "bikes", "room"),
    [
        ({"capacity": 30}, status(1, 5, 15, num_bikes_disabled=4, num_docks_disabled=6), 5, 20),
        ({"capacity": 30}, status(1, 5, None, num_bikes_disabled=4, num_docks_disabled=6), 5, 20),
        ({"capacity": 30}, status(1, 5, None, num_bikes_disabled=None), 5, 30),
        ({"capacity": 10}, status(1, 14, 0), 14, 14),
        ({"capacity": 10}, status(1, 14, -4), 14, 14),
        ({"vehicle_docks_capacity": [{"count": 4}, {"count": 5}]}, status(1, 3, None), 3, 9),
        ({"vehicle_docks_capacity": [], "vehicle_types_capacity": [{"count": 8}]}, status(1, 3, None), 3, 8),
        ({"vehicle_type_capacity": {"bike": 4, "cargo": 2}}, status(1, 3, None), 3, 6),
        ({"vehicle_capacity": {"bike": 7}}, status(1, 3, None), 3, 7),
        ({"capacity": 5, "vehicle_capacity": {"bike": 5, "ebike": 5}}, status(1, 3, None), 3, 5),
        ({"capacity": 0}, status(1, 3, 4), 3, 7),
        ({}, status(1, None, 4, vehicle_types_available=[{"count": 1}, {"count": 2}]), 3, 7),
    ],
)
def test_usable_room(gbfs, information, counts, bikes, room):
    instance = load(gbfs([place(1, **information)], [counts]))
    assert (instance.bikes[0], instance.capacity[0]) == (bikes, room)


def test_overfull_station_gives_up_its_surplus(gbfs):
    instance = load(gbfs([place(k, capacity=10) for k in (1, 2)], [status(1, 14, 0), status(2, 0, 10)]))
    assert instance.target.tolist() == [7, 7]


def test_station_with_unlimited_docking_counts_as_typical(gbfs):
    instance = load(gbfs([place(1), place(2)], [status(1, 8, 2), status(2, 0, None)]))
    assert instance.target.tolist() == [4, 4] and noted(instance, "median size: '2'")


@pytest.mark.parametrize(
    ("places", "statuses", "reason"),
    [
        ([], [status(2)], "missing from station_information"),
        ([place(2)], [], "missing from station_status"),
        ([place(2)], [status(2, is_installed=0)], "not installed"),
        ([place(2)], [status(2, is_installed=False)], "not installed"),
        ([place(2)], [status(2, is_installed="false")], "not installed"),
        ([place(2, lat=None, lon=None)], [status(2)], "with no position"),
        ([place(2, lat=0, lon=0.0)], [status(2)], "with no position"),
        ([place(2)], [status(2, None)], "with no count of bikes"),
    ],
)
def test_station_left_out_is_named(gbfs, places, statuses, reason):
    folder = gbfs([place(1), *places, place(3)], [status(1), *statuses, status(3)])
    assert load_without(f"left out 1 station {reason}: '2'", folder).ids == ("1", "3")


def test_stations_closed_for_the_night_are_planned(gbfs):
    night = {"is_renting": 0, "is_returning": 0}
    instance = load(gbfs([place(1), place(2)], [status(1, 10, 0, **night), status(2, 0, 10, **night)]))
    assert instance.target.tolist() == [5, 5]


@pytest.mark.parametrize(
    ("places", "statuses", "words"),
    [
        ([place(1), place("1")], [status(1)], "station_information.json: station '1': duplicate id"),
        ([place(1)], [status(1), status(1, 4)], "station_status.json: station '1': duplicate id"),
        ([place(1)], [status(2)], "no station_id in common"),
        ([place(1)], [status(None)], "needs a station_id"),
        ([place(1)], [], "lists no stations"),
        ([place(1)], [status(1, -1)], "station '1': bikes must be at least 0"),
        ([place(1)], [status(1, is_installed=0)], "no stations to plan for; left out 1 station not installed"),
    ],
)
def test_refusals(gbfs, places, statuses, words):
    assert words in refusal(gbfs(places, statuses))


def test_truck_capacity_is_asked_for(gbfs):
    assert "--truck-capacity" in refusal(gbfs([place(1)], [status(1)]), truck_capacity=None)


def test_a_guessed_encoding_is_reported(gbfs, file):
    folder = gbfs([], [status(1)])
    file(json.dumps(feed(place(1, name="Opéra")), ensure_ascii=False).encode("cp1252"), "station_information.json")
    assert load(folder).names == ("Opéra",) and noted(load(folder), "read as cp1252")
    assert not noted(load(folder, encoding="cp1252"), "read as cp1252")


def test_benchmark_options_are_reported_as_unused(gbfs):
    assert noted(load(gbfs([place(1)], [status(1)]), alpha=2), "only to 1-PDTSP")
