"""The columns and the times of published trip files."""

from datetime import UTC, datetime

import pytest

from gpu_psmsbr import InputError
from tests.history.samples import HEADER, NAMES, loaded, ride, town, write_lines

TRIP = [("2024-05-14 07:05", "2024-05-14 07:20", 0, 1)]
A, B = f'"{NAMES[0]}"', NAMES[1]
START, END = "2024-05-14 07:05:00", "2024-05-14 07:20:00"
START_MS = int(datetime(2024, 5, 14, 5, 5, tzinfo=UTC).timestamp() * 1000)
LAYOUTS = {
    "Lyft": (
        "ride_id,rideable_type,started_at,ended_at,start_station_name,start_station_id,end_station_name,"
        "end_station_id,start_lat,start_lng,end_lat,end_lng,member_casual",
        f"0A1,classic_bike,{START}.232,{END}.420,{A},6101.1,{B},6102.10,59.9,10.7,59.9,10.7,member",
    ),
    "Citi Bike and Bluebikes, old": (
        '"tripduration","starttime","stoptime","start station id","start station name","end station id",'
        '"end station name","bikeid"',
        f'900,"5/14/2024 07:05:25","5/14/2024 07:20:01",31,{A},32,{B},7',
    ),
    "Citi Bike 2017": (
        "Trip Duration,Start Time,Stop Time,Start Station ID,Start Station Name,End Station ID,End Station Name",
        f"900,{START}.5640,{END}.1230,31,{A},32,{B}",
    ),
    "Divvy, old": (
        "trip_id,start_time,end_time,bikeid,tripduration,from_station_id,from_station_name,to_station_id,"
        "to_station_name",
        f'4,{START},{END},7,"1,900.0",1,{A},2,{B}',
    ),
    "Divvy 2019": (
        "01 - Rental Details Rental ID,01 - Rental Details Local Start Time,01 - Rental Details Local End Time,"
        "03 - Rental Start Station ID,03 - Rental Start Station Name,02 - Rental End Station ID,"
        "02 - Rental End Station Name",
        f"4,{START},{END},1,{A},2,{B}",
    ),
    "Capital, old": (
        "Duration,Start date,End date,Start station number,Start station,End station number,End station,Bike number",
        f"900,{START},{END},6101.10,{A},6102.10,{B},W1",
    ),
    "Oslo": (
        "started_at,ended_at,duration,start_station_id,start_station_name,start_station_description,end_station_id,"
        "end_station_name,end_station_description",
        f"2024-05-14 05:05:05.754000+00:00,2024-05-14 05:20:00+00:00,895,1,{A},by the park,2,{B},",
    ),
    "London, old": (
        "Rental Id,Duration,Bike Id,End Date,EndStation Id,EndStation Name,Start Date,StartStation Id,"
        "StartStation Name",
        f"5,900,7,14/05/2024 07:20,2,{B},14/05/2024 07:05,1,{A},,,",
    ),
    "London": (
        '"Number","Start date","Start station number","Start station","End date","End station number","End station",'
        '"Bike number","Total duration"',
        f'"5","2024-05-14 07:05","001023","Frith Street , Soho","2024-05-14 07:20","300052","{B}","7","15m 0s"',
    ),
    "Montreal, old": (
        "start_date,start_station_code,end_date,end_station_code,duration_sec,is_member",
        "2024-05-14 07:05,6101.10,2024-05-14 07:20,6102.10,900,1",
    ),
    "Montreal 2021": (
        "start_date,emplacement_pk_start,end_date,emplacement_pk_end,duration_sec,is_member",
        f"{START}.653,1,{END}.700,2,900,0",
    ),
    "Montreal": (
        "STARTSTATIONNAME,STARTSTATIONARRONDISSEMENT,STARTSTATIONLATITUDE,ENDSTATIONNAME,STARTTIMEMS,ENDTIMEMS",
        f"{A},Ville-Marie,45.5,{B},{START_MS},{START_MS + 900_000}",
    ),
    "Toronto 2017": (
        "trip_id,trip_start_time,trip_stop_time,trip_duration_seconds,from_station_name,to_station_name,user_type",
        f"7,05/14/24 07:05:54,05/14/24 07:20:00,900,{A},{B},Member",
    ),
    "Toronto": (
        "\ufeffTrip Id,Trip  Duration,Start Station Id,Start Time,Start Station Name,End Station Id,End Time,"
        "End Station Name",
        "7,900,1,05/14/2024 07:05,NULL,2.0,05/14/2024 07:20,NULL",
    ),
    "Helsinki": (
        "Departure,Return,Departure station id,Departure station name,Return station id,Return station name,"
        "Covered distance (m),Duration (sec.)",
        f"2024-05-14T07:05:25,2024-05-14T07:20:46,001,{A},002,{B},2043,900",
    ),
    "dates apart from times": (
        "Start date;Start time;End date;End time;Start station;End station",
        f"14.05.2024;7:05;14.05.2024;7:20;{NAMES[0]};{B}",
    ),
}


@pytest.fixture
def file(tmp_path):
    return lambda *lines, name="trips.csv": write_lines(tmp_path / name, *lines)


@pytest.mark.parametrize("system", LAYOUTS)
def test_a_published_layout(file, system):
    assert loaded(file(*LAYOUTS[system]))[0] == TRIP


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y/%m/%d %H:%M",
        "%d-%m-%Y %H:%M",
        "%m/%d/%Y %I:%M:%S %p",
        "%d %b %Y %H:%M",
        "%d-%b-%y %H:%M",
        '"%B %d, %Y %I:%M %p"',
        "%a %d %B %Y %H.%M",
        "%Y%m%dT%H%M%S",
        "%Y%m%d%H%M%S",
        "%Y-%m-%dT%H:%M:%S+02:00",
        "%Y-%m-%d %H:%M:%S +0200",
    ],
)
def test_a_spelling_of_the_time(file, spelling):
    trips, _ = loaded(file(HEADER, ride("2024-05-14 19:05", spelling=spelling)))
    assert trips == [("2024-05-14 19:05", "2024-05-14 19:15", 0, 1)]


def test_spellings_may_be_mixed(file):
    lines = [ride("2024-05-14 00:00", spelling=each) for each in ("%d/%m/%Y %H:%M", "%d/%m/%y %H:%M")]
    lines += ["2024-05-14,2024-05-14T00:10:00,1,2", "45426,45426.006944,1,2"]
    trips, _ = loaded(file(HEADER, *lines, *[ride("2024-05-14 08:00")] * 5))
    assert trips[:4] == [("2024-05-14 00:00", "2024-05-14 00:10", 0, 1)] * 4


def test_other_headers_can_be_named(file):
    path = file("Ut,Inn,Fra,Til", f"{START},{END},1,2")
    with pytest.raises(InputError, match=r"trips.csv: .*'Ut'.*--column start_time=HEADER"):
        loaded(path)
    columns = {"start_time": "Ut", "end_time": "Inn", "start_station": "Fra", "end_station": "Til"}
    assert loaded(path, columns=columns)[0] == TRIP


def test_rival_columns_are_refused(file):
    with pytest.raises(InputError, match="'started_at', 'start_time' could each be start_time"):
        loaded(file(HEADER + ",start_time", ride(START) + f",{END}"))


def test_day_against_month_is_refused_until_settled(file):
    path = file(HEADER, ride("2024-05-04 07:05", spelling="%d/%m/%Y %H:%M"))
    with pytest.raises(InputError, match="--date-order"):
        loaded(path)
    assert loaded(path, date_order="dmy")[0][0][0] == "2024-05-04 07:05"
    assert loaded(path, date_order="mdy")[0][0][0] == "2024-04-05 07:05"


@pytest.mark.parametrize("spelling", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"])
@pytest.mark.parametrize("witness", ["2024-05-13 07:00", "2024-05-04 23:55"])
def test_a_thirteenth_or_a_ride_over_midnight_settles_the_order(file, spelling, witness):
    doubtful, telling = ride("2024-05-04 07:05", spelling=spelling), ride(witness, spelling=spelling)
    assert loaded(file(HEADER, doubtful, telling))[0][0][0] == "2024-05-04 07:05"
    assert loaded([file(HEADER, doubtful), file(HEADER, telling, name="next.csv")])[0][0][0] == "2024-05-04 07:05"


def test_a_file_with_both_orders_is_refused(file):
    lines = [ride("2024-05-14 07:05", spelling=each) for each in ("%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M")]
    with pytest.raises(InputError, match=r"--date-order.*row 3"):
        loaded(file(HEADER, *lines))


def test_utc_follows_daylight_saving(file):
    starts = ["2024-03-31 00:55", "2024-03-31 05:00", "2024-10-27 00:55", "2024-10-27 05:00"]
    trips, notes = loaded(file(HEADER, *(ride(start, spelling="%Y-%m-%dT%H:%M:%SZ") for start in starts)))
    clock = [(start[11:], end[11:]) for start, end, *_ in trips]
    assert clock == [("01:55", "03:05"), ("07:00", "07:10"), ("02:55", "02:05"), ("06:00", "06:10")]
    assert "Europe/Oslo, going by the stations' position" in notes


def test_the_option_outranks_the_feeds_zone_and_that_the_position(file):
    path, toronto = file(HEADER, ride("2024-05-14 12:00")), town(time_zone="America/Toronto")
    assert loaded(path, toronto)[0][0][0] == "2024-05-14 12:00"
    assert loaded(path, toronto, trips_time_zone="utc")[0][0][0] == "2024-05-14 08:00"
    assert loaded(path, toronto, trips_time_zone="UTC", time_zone="Asia/Kolkata")[0][0][0] == "2024-05-14 17:30"
    with pytest.raises(InputError, match="--time-zone: there is no time zone 'Oslo'"):
        loaded(path, time_zone="Oslo")


def test_utc_with_no_known_zone_is_refused(file):
    with pytest.raises(InputError, match="give --time-zone"):
        loaded(file(*LAYOUTS["Oslo"]), town(lat_lon=None, x_y=[(0, 0), (1, 0), (2, 0)]))


def test_a_rush_hour_at_night_gets_a_warning(file):
    lines = [ride(f"2024-05-14 03:{k % 60:02}:{k // 60:02}") for k in range(1000)]
    assert "--trips-time-zone" in loaded(file(HEADER, *lines))[1]


def test_a_trip_with_no_end_is_a_rental(file):
    trips, notes = loaded(file(HEADER, f"{START},,1,", f"{START},1970-01-01 00:00,1,0", f"{START},{END},1,"))
    assert [trip[1:] for trip in trips] == [(None, 0, -1), (None, 0, -1), (END[:16], 0, -1)]
    assert "2 trips with no end" in notes


def test_a_few_unreadable_times_are_reported_and_many_refused(file):
    good, bad = ride(START), f"58:36.9,{END},1,2"
    trips, notes = loaded(file(HEADER, *[good] * 150, bad))
    assert len(trips) == 150
    assert "left out 1 row with an unreadable time; the first is row 152" in notes
    with pytest.raises(InputError, match=r"row 3, where 'started_at' is '58:36.9'"):
        loaded(file(HEADER, good, bad))


def test_dates_with_no_times_are_refused(file):
    with pytest.raises(InputError, match="no times of day"):
        loaded(file(HEADER, ride(START, spelling="%Y-%m-%d")))
