"""Files, archives, folders and DataFrames, and the trips that they repeat."""

import gzip
import io
import sys
import zipfile

import pandas as pd
import polars as pl
import pytest

from gpu_psmsbr import InputError, MissingExtraError
from tests.history.samples import HEADER, NAMES, loaded, ride, write_lines

RIDES = [ride(f"2024-05-{day} 07:05") for day in (13, 14, 15)]
TRIPS = [(f"2024-05-{day} 07:05", f"2024-05-{day} 07:15", 0, 1) for day in (13, 14, 15)]


def text(*lines):
    return "\n".join([HEADER, *lines]).encode()


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.fixture
def saved(tmp_path):
    def save(content, name="trips.csv"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return save


MEMBERS = {
    "2024/a.csv": text(RIDES[0]),
    "2024/b.csv.gz": gzip.compress(text(RIDES[1])),
    "2024/may/c.zip": zipped({"c.CSV": text(RIDES[2])}),
    "2024/stations.csv": b"code,name\n1,Mill",
    "__MACOSX/2024/._a.csv": b"\0\5\26\7",
    "README.txt": b"Trips, by month",
    "licence.pdf": b"%PDF-",
}


def test_a_zip_with_folders_archives_and_junk(saved):
    trips, notes = loaded(saved(zipped(MEMBERS), "2024.zip"))
    assert trips == TRIPS
    assert "skipped 2 files" in notes


def test_a_folder(saved, tmp_path):
    for name, content in MEMBERS.items():
        saved(content, name)
    assert loaded(tmp_path)[0] == TRIPS


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(text(*RIDES)),
        text(*RIDES).replace(b"\n", b"\r\n"),
        text(*RIDES).replace(b"\n", b"\r"),
        text(*RIDES).replace(b",", b"\t").decode().encode("utf-16"),
        b"Trips of May\n\n" + text(RIDES[0], "", ",,,", HEADER, *RIDES[1:]),
    ],
    ids=["gzip", "CRLF", "CR", "UTF-16", "title, blanks and a second header"],
)
def test_a_form_of_text(saved, content):
    assert loaded(saved(content))[0] == TRIPS


def test_names_in_a_legacy_code_page(saved):
    content = text(ride("2024-05-13 07:05", NAMES[1], NAMES[2])).decode().encode("cp1252")
    assert loaded(saved(content))[0][0][2:] == (1, 2)


def test_blocks_may_end_anywhere(saved, monkeypatch):
    lines = [ride(f"2024-05-{day:02} 07:05", f'"{NAMES[0]}"', NAMES[1], "%m/%d/%Y %H:%M") for day in range(1, 20)]
    path = saved(text(*lines))
    whole = loaded(path)
    for size in (97, 130, 201):
        monkeypatch.setattr("gpu_psmsbr.history.files.blocks.BLOCK_BYTES", size)
        assert loaded(path) == whole
    assert [trip[0] for trip in whole[0]] == [f"2024-05-{day:02} 07:05" for day in range(1, 20)]


def test_dataframes(saved):
    path = saved(text(*RIDES, "2024-05-16 07:05:00,,1,"))
    expected = [*TRIPS, ("2024-05-16 07:05", None, 0, -1)]
    parsed = pd.read_csv(path, parse_dates=["started_at", "ended_at"])
    elsewhere = parsed.assign(
        **{name: parsed[name].dt.tz_localize("Europe/Oslo").dt.tz_convert("Asia/Tokyo") for name in parsed.columns[:2]}
    )
    for frame in (
        pd.read_csv(path),
        parsed.set_index("started_at"),
        elsewhere,
        pl.read_csv(path, try_parse_dates=True),
    ):
        assert loaded(frame)[0] == expected


def test_overlapping_files_count_a_trip_once_but_friends_twice(saved):
    first, second = saved(text(RIDES[0], RIDES[1], RIDES[1])), saved(text(RIDES[1], RIDES[1], RIDES[2]), "next.csv")
    trips, notes = loaded([first, second, first])
    assert trips == [TRIPS[0], TRIPS[1], TRIPS[1], TRIPS[2]]
    assert "left out 5 repeats" in notes


def test_trip_ids_tell_friends_from_repeats(tmp_path):
    first = write_lines(tmp_path / "a.csv", f"ride_id,{HEADER}", *(f"{id_},{RIDES[0]}" for id_ in "aab"))
    second = write_lines(tmp_path / "b.csv", f"ride_id,{HEADER}", *(f"{id_},{RIDES[0]}" for id_ in "bc"))
    assert [len(loaded(source)[0]) for source in (first, [first, second])] == [2, 3]


def test_a_file_with_every_row_twice_is_halved(saved):
    rides = [ride(f"2024-05-13 {k // 60 + 7:02}:{k % 60:02}") for k in range(300)]
    assert len(loaded(saved(text(*rides, *rides)))[0]) == 300
    assert len(loaded(saved(text(*rides, *rides[:100])))[0]) == 400


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (text(), "no trips"),
        (b"id,bikes\n1,2", "no column for start_time"),
        (gzip.compress(text(*RIDES))[:-12], "cannot read it"),
        (zipped(MEMBERS)[:-40], "cannot read it"),
        (zipped({"xl/workbook.xml": b""}), "workbook"),
        (zipped({"a.csv": b"started_at,ended_at,start_station_id\n"}), "a.csv: there is no column for end_station"),
        (text(RIDES[0], RIDES[1].replace(",1", ',"1'), *RIDES), "row 3: a quote is left open"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_by_name(saved, content, message):
    with pytest.raises(InputError, match=message) as refusal:
        loaded(saved(content))
    assert "trips.csv" in str(refusal.value)


def test_what_is_no_source_is_refused(tmp_path):
    for source, message in ((tmp_path / "absent.csv", "absent.csv: cannot read"), (tmp_path, "no trips"), (7, "path")):
        with pytest.raises(InputError, match=message):
            loaded(source)


def test_the_extra_is_named(saved, monkeypatch):
    monkeypatch.setitem(sys.modules, "polars", None)
    with pytest.raises(MissingExtraError, match="trips extra"):
        loaded(saved(text(*RIDES)))
