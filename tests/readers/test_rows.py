"""Rows and vehicles that are not tonight's stations and bikes, and operators' own layouts."""

from datetime import datetime

import pandas as pd
import pytest

from tests.readers.samples import RECORDS, load, load_without, noted, place, refusal, status, table, warned

PAIR = table("bikes,capacity", (8, 10), (0, 10))


def history(early, late, key="id"):
    rows = [(station, when, station["bikes"] + more) for when, more in ((late, 1), (early, 2)) for station in PAIR]
    return [
        {key: station["id"], "lat": station["lat"], "lon": station["lon"], "bikes": bikes} | when
        for station, when, bikes in rows
    ]


@pytest.mark.parametrize("key", ["id", "name"])
@pytest.mark.parametrize(
    ("early", "late"),
    [
        ({"time": "2025-03-01 9:00"}, {"time": "2025-03-01 21:00"}),
        ({"last_reported": 1740000000000}, {"last_reported": 1740000060000}),
        ({"timestamp": "2025-03-01T22:00:00+02:00"}, {"timestamp": "2025-03-01T21:00:00Z"}),
        ({"Datum": "28.02.2025 23:00"}, {"Datum": "01.03.2025 01:00"}),
        ({"date": "3/1/2025 11:00 AM"}, {"date": "3/1/2025 1:00 PM"}),
        ({"date": "2025-03-01", "time": "23:00"}, {"date": "2025-03-02", "time": "00:00"}),
        ({"time": "09:00", "date": "2025-03-01"}, {"time": "10:00", "date": "2025-03-01"}),
        ({"date": "28 Feb 2025"}, {"date": "March 1, 2025 08:00"}),
        ({"date": 45717.25}, {"date": 45717.5}),
        ({"time": datetime(2025, 3, 1)}, {"time": datetime(2025, 3, 2)}),
    ],
)
def test_history_gives_each_stations_latest_row(key, early, late):
    instance = load(pd.DataFrame(history(early, late, key)))
    assert (instance.ids, instance.bikes.tolist()) == (("a", "b"), [9, 1]) and warned(instance, "history")


def test_history_whose_ids_only_number_the_rows():
    rows = history({"time": "2025-03-01"}, {"time": "2025-03-02"}, "name")
    assert load([row | {"id": k} for k, row in enumerate(rows)]).bikes.tolist() == [9, 1]


def test_history_with_no_sure_order_is_refused():
    assert "day or the month first" in refusal(history({"date": "02/03/2025"}, {"date": "03/02/2025"}))
    unnamed = history({"seen on": "2025-03-01"}, {"seen on": "2025-03-02"}, "name")
    assert "--column time=HEADER" in refusal(unnamed)
    assert load(unnamed, columns={"time": "seen on"}).bikes.tolist() == [9, 1]


def test_identical_records_are_merged(gbfs):
    for source in (PAIR + PAIR, gbfs([place("a"), place("b")] * 2, [status("a"), status("b"), status("a")])):
        assert load(source).ids == ("a", "b") and noted(load(source), "only repeated")


@pytest.mark.parametrize(
    ("header", "usual", "odd"),
    [
        ("statusValue", "In Service", "Not In Service"),
        ("estado", "Operativa", "Fuera de servicio"),
        ("locked", "false", "true"),
        ("is_returning", 1, 0),
        ("last_update", "2025-03-20 10:00", "2025-03-01 10:00"),
    ],
)
def test_closed_station_is_reported_or_skipped(header, usual, odd):
    records = table(f"bikes,capacity,{header}", (8, 10, usual), (0, 10, odd), (0, 10, usual))
    assert len(load(records).ids) == 3 and warned(load(records), "(--skip-closed): 'b'")
    skipped = load(records, skip_closed=True)
    assert (skipped.ids, skipped.target.tolist()) == (("a", "c"), [4, 4])


def test_unknown_status_is_reported():
    assert warned(load(table("bikes,status", (1, "open"), (1, "suljettu"))), "'suljettu'")


@pytest.mark.parametrize(
    "odd", [{"is_renting": 0}, {"is_returning": False}, {"status": "MAINTENANCE"}, {"last_reported": 1690000000}]
)
def test_closed_station_of_a_feed(gbfs, odd):
    folder = gbfs([place(1), place(2)], [status(1, last_reported=1700000000), status(2, **odd)])
    assert warned(load(folder), "'2'") and load(folder, skip_closed=True).ids == ("1",)


def test_columns_option_reaches_a_feed(gbfs):
    folder = gbfs([place(1, goal=2), place(2, goal=3)], [status(1, spare=1), status(2, is_renting=0, spare=2)])
    assert load_without("not installed", folder, columns={"installed": "is_renting"}).ids == ("1",)
    instance = load(folder, columns={"bikes": "num_bikes_available+spare", "target": "goal"})
    assert (instance.bikes.tolist(), instance.target.tolist()) == ([6, 7], [2, 3])
    assert "no key 'stock'" in refusal(folder, columns={"bikes": "stock"})


def test_skip():
    assert load(RECORDS, skip="17, B").ids == load(RECORDS, skip=[17, "B"]).ids == ("31",)
    assert "no station with the ID 'Z'" in refusal(RECORDS, skip="B,Z")
    assert "leaves no station" in refusal(PAIR, skip="a,b")


@pytest.mark.parametrize(("total", "described"), [(5, True), (2, True), (5, False)])
def test_only_bicycles_are_counted(gbfs, file, total, described):
    forms = {"1": "bicycle", "2": "scooter_standing"} if described else {"bike": "", "e-scooter": ""}
    if described:
        types = [{"vehicle_type_id": id_, "form_factor": form} for id_, form in forms.items()]
        file({"data": {"vehicle_types": types}}, "vehicle_types.json")
    by_type = [{"vehicle_type_id": id_, "count": count} for id_, count in zip(forms, (2, 3), strict=True)]
    instance = load(gbfs([place(1)], [status(1, total, 4, vehicle_types_available=by_type)]))
    assert (instance.bikes[0], instance.capacity[0]) == (2, 6) and warned(instance, "3 x")


def test_broken_bikes_are_reported(gbfs):
    instance = load(
        gbfs([place(1), place(2)], [status(1, 2, 0, num_bikes_disabled=9), status(2, num_bikes_disabled=1)])
    )
    assert noted(instance, "10 broken bikes") and warned(instance, "blocked by broken bikes: '1'")


def london(id_, lat, **counts):
    properties = [{"category": "Description", "key": key, "value": str(value)} for key, value in counts.items()]
    return {"id": id_, "commonName": id_, "lat": lat, "lon": 10.7, "children": [], "additionalProperties": properties}


def nextbike(uid, lat, bikes, racks):
    kind = {"bike": not racks, "spot": bool(racks), "number": uid * racks}
    return {
        "uid": uid,
        "lat": lat,
        "lng": 10.7,
        "bikes": bikes,
        "bike_racks": racks,
        "free_racks": max(racks - bikes, 0),
    } | kind


def element(tag, record):
    return f"<{tag} " + " ".join(f'{key}="{value}"' for key, value in record.items()) + "/>"


CITIES = [[nextbike(1, 59.9, 8, 10), nextbike(9, 59.9, 1, 0)], [nextbike(2, 59.91, 0, 10)]]
CENTRE = {"name": "x", "lat": 59.9, "lng": 10.7, "available_bikes": 9}
LAYOUTS = {
    "london": [
        london("1", 59.9, Installed="true", NbBikes=8, NbEmptyDocks=2, NbDocks=11, NbStandardBikes=7, NbEBikes=1),
        london("2", 59.91, Installed="true", NbBikes=0, NbEmptyDocks=10, NbDocks=10, NbStandardBikes=0, NbEBikes=0),
    ],
    "london, xml": '<?xml version="1.0" encoding="UTF-8"?><stations lastUpdate="1">'
    + "".join(
        f"<station><id>{id_}</id><lat>{lat}</lat><long>10.7</long><installed>true</installed><removalDate/>"
        f"<nbBikes>{bikes}</nbBikes><nbEmptyDocks>{10 - bikes}</nbEmptyDocks><nbDocks>10</nbDocks></station>"
        for id_, lat, bikes in ((1, 59.9, 8), (2, 59.91, 0))
    )
    + "</stations>",
    "taipei": "sno,sna,tot,sbi,bemp,lat,lng,act\n1,甲,10,8,2,59.9,10.7,1\n"
    "2,乙,10,0,10,59.91,10.7,1\n3,丙,9,0,0,59.9,10.7,0\n",
    "nextbike": {"countries": [CENTRE | {"cities": [CENTRE | {"places": places} for places in CITIES]}]},
    "nextbike, xml": "<markers><country>"
    + "".join(f"<city>{''.join(element('place', each) for each in places)}</city>" for places in CITIES)
    + "</country></markers>",
}


@pytest.mark.filterwarnings("ignore::gpu_psmsbr.StationsLeftOutWarning")
@pytest.mark.parametrize("layout", LAYOUTS)
def test_operators_layouts(file, layout):
    instance = load(file(LAYOUTS[layout]))
    assert (instance.ids, instance.bikes.tolist(), instance.capacity.tolist()) == (("1", "2"), [8, 0], [10, 10])
    assert not warned(instance, "")


def test_xml_with_entities_or_no_end_is_refused(file):
    assert "entities" in refusal(file('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'))
    assert "not valid XML" in refusal(file("<stations><station>"))


@pytest.mark.parametrize(
    "option",
    [
        {"sheet": "A"},
        {"encoding": "cp1250"},
        {"columns": {"bikes": "x"}},
        {"matrix_unit": "km"},
        {"durations_unit": "h"},
        {"skip_closed": True},
        {"hours": "6-9"},
    ],
)
def test_option_with_no_effect_says_so(option):
    assert warned(load({"stations": RECORDS, "trucks": 1}, **option), "has no effect")


def test_loose_bike_known_by_its_type():
    assert load_without("loose bikes: 'b'", table("bikes,type", (3, "station"), (1, "free_bike"))).ids == ("a",)


@pytest.mark.parametrize("types", [{"classic": 3, "scooter": 2}, [{"classic": 3}, {"scooter": 2}]])
def test_scooters_in_a_feed_with_no_vehicle_types(gbfs, types):
    instance = load(gbfs([place(1), place(2)], [status(1, num_bikes_available_types=types), status(2)]))
    assert instance.bikes.tolist() == [3, 5] and warned(instance, "2 x scooter")


def test_station_that_never_reported():
    records = table("bikes,capacity,last_reported", (8, 10, 1740000000), (0, 10, 86400), (1, 10, 1740000060))
    assert warned(load(records), "that never reported") and load(records, skip_closed=True).ids == ("a", "c")


def test_history_with_no_dates_that_may_pass_midnight():
    assert "midnight" in refusal(history({"time": "23:30"}, {"time": "00:30"}))


@pytest.mark.parametrize("header", ["low", "Weight", "broken"])
def test_words_under_a_header_that_could_name_a_count(header):
    instance = load(table(f"bikes,capacity,{header}", (8, 10, "no"), (0, 10, "yes")))
    assert instance.target.tolist() == [4, 4] and noted(instance, f"not used: '{header}'")


def test_table_whose_vehicles_may_include_scooters():
    assert warned(load(table("vehicles,scooters,capacity", (8, 2, 10), (0, 0, 10))), "may include 'scooters'")
