import pytest

from gpu_psmsbr import InputError
from gpu_psmsbr.history.matching import Label, StationMatcher
from tests.history.samples import HEADER, NAMES, loaded, ride, town, write_lines


def matched(pairs, **changes):
    match = StationMatcher(town(**changes)).match([Label(id_, name, 10) for id_, name in pairs])
    return match.stations.tolist(), match.key


@pytest.mark.parametrize(
    ("ids", "key"),
    [(["1", "002", "3.0"], "ID"), (["6101.10", "6102.1", "6103.1"], "short_name"), (["31", "32", "33"], "legacy_id")],
)
def test_the_kind_of_id_that_fits(ids, key):
    assert matched((id_, "") for id_ in ids) == ([0, 1, 2], key)


def test_names_match_whatever_their_case_accents_and_punctuation():
    assert matched([("", "FRITH STREET : SOHO"), ("", "Toolontori"), ("", "Pier")]) == ([0, 1, -1], "name")


def test_a_name_that_two_stations_share_matches_neither():
    assert matched([("", "Pier"), ("", "Mill")], names=["Pier", "Pier", "Mill"])[0] == [-1, 2]


def test_names_outrank_another_numbering():
    assert matched(zip("231", NAMES, strict=True)) == ([0, 1, 2], "name")


def test_renamed_and_renumbered_stations():
    pairs = [
        ("1", NAMES[0]),
        ("2", NAMES[1]),
        ("2", "Market Hall"),
        ("9", NAMES[2]),
        ("9", "Old Depot"),
        ("1", NAMES[2]),
    ]
    assert matched(pairs)[0] == [0, 1, 1, 2, 2, 2]


def test_another_city_with_some_of_the_same_numbers_is_refused():
    with pytest.raises(InputError, match=r"match the stations poorly: 0% .*'1 Kaivopuisto'"):
        matched([("1", "Kaivopuisto"), ("2", "Laivasillankatu"), ("4", "Viiskulma")])


def test_a_district_of_a_larger_system_is_no_poor_match():
    assert matched((str(k), "") for k in range(1, 30))[0][:4] == [0, 1, 2, -1]


def test_each_file_is_matched_alone_and_the_share_reported(tmp_path):
    old = write_lines(tmp_path / "old.csv", HEADER, ride("2020-05-14 07:00", "31", "32"))
    new = write_lines(tmp_path / "new.csv", HEADER, ride("2024-05-14 07:00", "3", "77"))
    trips, notes = loaded([old, new])
    assert [trip[2:] for trip in trips] == [(0, 1), (2, -1)]
    assert "75.0% of their ends at stations are matched, by legacy_id and ID; not matched: '77'" in notes
    assert notes.startswith("warning: ")
    assert "warning" not in loaded(old)[1]
    with pytest.raises(InputError, match=r"other\.csv: the trips match the stations poorly"):
        loaded([old, new, write_lines(tmp_path / "other.csv", HEADER, ride("2024-06-14 07:00", "x", "y"))])
