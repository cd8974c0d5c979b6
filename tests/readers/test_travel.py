"""Costs and times held against the coordinates, and the replies of routers."""

from dataclasses import replace

import numpy as np
import pytest

from gpu_psmsbr import InputError
from gpu_psmsbr.model.geometry import great_circle_metres
from gpu_psmsbr.writers import write_instance
from tests.readers.samples import csv_text, load, noted, refusal, warned

POINTS = np.array([[59.92, 10.75], [59.91, 10.70], [59.94, 10.76], [59.90, 10.80], [59.96, 10.69], [59.93, 10.84]])
IDS = ["depot", "p", "q", "r", "s", "t"]
TOWN = [
    {"id": id_, "lat": lat, "lon": lon, "bikes": bikes, "target": 4, "capacity": 9}
    for id_, (lat, lon), bikes in zip(IDS[1:], POINTS[1:].tolist(), (8, 0, 7, 2, 3), strict=True)
]
METRES = (1.3 * great_circle_metres(POINTS[:, None], POINTS)).round() + np.tri(6, k=-1)
SECONDS = (METRES / 6).round()
PAIRS = list(np.ndindex(6, 6))


def labelled(values):
    return csv_text([["", *IDS], *([id_, *row] for id_, row in zip(IDS, values.tolist(), strict=True))])


def inline(values, **more):
    return {"truck_capacity": 9, "stations": TOWN, "matrix": values.tolist()} | more


def changed(cells, value, values=METRES):
    values = values.copy()
    values[cells] = value
    return values


def cut_off(value):
    return changed(np.s_[:, 3], value, changed(3, value))


def osrm(points=POINTS, moved=None, metres=METRES):
    snapped = [{"location": [lon, lat]} for lat, lon in points.tolist()]
    for point, distance in zip(snapped, moved or (), strict=False):
        point["distance"] = distance
    return {"code": "Ok", "distances": metres.tolist(), "sources": snapped, "destinations": snapped}


@pytest.mark.parametrize(("unit", "factor"), [("km", 1000), ("mi", 1609.344), ("s", 6), ("min", 360), ("h", 21600)])
def test_costs_in_another_unit_give_times_only_once_it_is_stated(file, unit, factor):
    for source, options in ((TOWN, {"matrix": file(labelled(METRES / factor))}), (inline(METRES / factor), {})):
        assert "--matrix-unit" in refusal(source, shift_seconds=1800, **options)
        untimed = load(source, **options)
        assert warned(untimed, "cannot be metres") and not untimed.has_times
        stated = load(
            source, shift_seconds=1800, speed_kmh=21.6 if unit in ("km", "mi") else None, matrix_unit=unit, **options
        )
        assert stated.travel_seconds(1, 2) == pytest.approx(METRES[1, 2] / 6, abs=0.01) and not warned(stated, "")


def test_feet_are_not_metres_and_a_python_instance_is_held_to_it_too(file):
    assert "cannot be metres" in refusal(TOWN, matrix=file(labelled(METRES / 0.3048)), shift_seconds=1800)
    with pytest.raises(InputError, match="cannot be metres"):
        replace(load(TOWN, shift_seconds=1800), matrix=METRES / 1000)


@pytest.mark.parametrize("factor", [60, 3600, 0.001])
def test_durations_that_imply_an_absurd_speed(file, factor):
    path = file(labelled(SECONDS / factor))
    assert "--durations-unit" in refusal(TOWN, durations=path, shift_seconds=1800)
    assert warned(load(TOWN, durations=path), "km/h")
    assert warned(load(TOWN, durations=path, durations_unit="s", shift_seconds=1800), "km/h")


def test_durations_unit(file):
    instance = load(TOWN, durations=file(labelled(SECONDS / 60)), durations_unit="min", shift_seconds=1800)
    assert instance.durations.tolist() == SECONDS.tolist() and not warned(instance, "")


@pytest.mark.parametrize("value", [0, -1, 99999, 999999, 1e9, 2**31 - 1, 2**32 - 1, 2**63, 3.4e38, 7654321])
def test_stand_in_for_no_way(file, value):
    path = file(labelled(cut_off(value)))
    for source, options in ((TOWN, {"matrix": path}), (TOWN, {"durations": path}), (inline(cut_off(value)), {})):
        assert "unreachable: 'r'" in refusal(source, **options)
    assert load(TOWN, matrix=path, skip="r").matrix.max() < 20_000
    one_leg = load(TOWN, matrix=file(labelled(changed((1, 2), value))))
    assert one_leg.matrix[1, 2] == np.inf and warned(one_leg, "from station 'p' to station 'q'")


def test_stand_ins_and_zeros_are_noticed_without_coordinates(file):
    bare = [{key: station[key] for key in ("id", "bikes", "target", "capacity")} for station in TOWN]
    assert "unreachable: 'r'" in refusal(bare, matrix=file(labelled(cut_off(2**31 - 1))))
    assert warned(load(bare, matrix=file(labelled(cut_off(0)))), "free shortcut: 'r'")


def test_instance_keeps_a_huge_cost_that_no_route_needs():
    assert load(inline(changed((1, 2), 1e9))).matrix[1, 2] == 1e9


def test_leg_closed_in_the_durations_is_closed_in_the_costs(file):
    times = file(labelled(changed((1, 2), 2**31 - 1, SECONDS)), "times")
    assert load(TOWN, matrix=file(labelled(METRES)), durations=times).matrix[1, 2] == np.inf


def test_zero_is_kept_where_rounding_explains_it(file):
    assert not warned(load(TOWN, matrix=file(labelled((METRES / 12_000).round()))), "never driven")


@pytest.mark.parametrize("half", [np.triu, np.tril])
@pytest.mark.parametrize("gap", [0, np.nan])
def test_missing_half_is_mirrored(file, half, gap):
    instance = load(TOWN[::-1], matrix=file(labelled(np.where(half(METRES) > 0, METRES, gap))))
    order = [0, 5, 4, 3, 2, 1]
    assert instance.matrix.tolist() == (half(METRES) + half(METRES).T)[np.ix_(order, order)].tolist()
    assert warned(instance, "only half")


def test_free_return_to_the_depot_needs_an_open_end(file):
    path = file(labelled(changed(np.s_[:, 0], 0)))
    assert "open_end" in refusal(TOWN, matrix=path)
    assert load(TOWN, matrix=path, fleet=[{"open_end": True}]).matrix[:, 0].tolist() == METRES[0].tolist()


def test_slightly_negative_leg_is_mended(file):
    instance = load(TOWN, matrix=file(osrm(metres=changed((1, 2), -12.5))))
    assert instance.matrix[1, 2] == METRES[2, 1] and noted(instance, "slightly below 0")


def test_unlabelled_matrix_in_another_order_is_refused(file):
    order = [0, 3, 5, 1, 2, 4]
    assert "not in the source's order" in refusal(TOWN, matrix=file(METRES[np.ix_(order, order)].tolist()))


def test_converted_instance_does_not_repeat_a_warning(file, tmp_path):
    first = load(TOWN, matrix=file(labelled(METRES / 1000)))
    write_instance(first, tmp_path / "city.json")
    assert load(tmp_path / "city.json").notes == first.notes


def legs(make):
    return [make(i, j, int(METRES[i, j]), int(SECONDS[i, j])) for i, j in PAIRS]


def rows(elements):
    return [elements[k : k + 6] for k in range(0, 36, 6)]


SPOTS = [{"lat": lat, "lon": lon} for lat, lon in POINTS.tolist()]
VALHALLA = legs(lambda i, j, m, s: {"from_index": i, "to_index": j, "distance": m / 1609.344, "time": s})
GOOGLE = legs(lambda i, j, m, s: {"status": "OK", "distance": {"value": m, "text": "1 mi"}, "duration": {"value": s}})
ROUTES = legs(lambda i, j, m, s: {"originIndex": i, "destinationIndex": j, "distanceMeters": m, "duration": f"{s}s"})
TABLES = {"distances": (METRES / 1000).tolist(), "durations": SECONDS.tolist()}
BOTH = {
    "valhalla": {"sources_to_targets": rows(VALHALLA), "units": "miles", "sources": [SPOTS], "targets": [SPOTS]},
    "valhalla, concise": {"sources_to_targets": TABLES, "units": "kilometers"},
    "openrouteservice": osrm() | TABLES | {"metadata": {"query": {"units": "km"}}},
    "graphhopper": {"distances": METRES.tolist(), "times": SECONDS.tolist(), "weights": [], "info": {"took": 1}},
    "graphhopper, batch": {"status": "finished", "solution": {"distances": METRES.tolist(), "times": SECONDS.tolist()}},
    "google distance matrix": {"status": "OK", "rows": [{"elements": row} for row in rows(GOOGLE)]},
    "google routes": [{key: value for key, value in each.items() if value} for each in ROUTES[::-1]],
    "list": csv_text(
        [
            ["Origin ID", "Destination ID", "Time (min)", "km"],
            *legs(lambda i, j, m, s: [IDS[i], IDS[j], s / 60, m / 1000]),
        ]
    ),
    "list in json": legs(lambda i, j, m, s: {"from": IDS[i], "to": IDS[j], "distanceMeters": m, "duration_s": s}),
}


@pytest.mark.parametrize("form", BOTH)
def test_file_with_distances_and_times(file, form):
    instance = load(TOWN, matrix=file(BOTH[form]))
    assert (instance.matrix.tolist(), instance.durations.tolist()) == (METRES.tolist(), SECONDS.tolist())
    assert instance.matrix_in_metres and not warned(instance, "")
    assert load(TOWN, durations=file(BOTH[form])).durations.tolist() == SECONDS.tolist()


LIST = legs(lambda i, j, m, s: [IDS[i], IDS[j], m])
NAMED = [[id_, f"Stop {id_}", *row] for id_, row in zip(IDS, METRES.tolist(), strict=True)]
COSTS_ONLY = {
    "list": csv_text([["von", "nach", "Kosten"], *LIST], delimiter=";"),
    "list with no header": csv_text(LIST),
    "list with no diagonal": csv_text([["i", "j", "d"], *(leg for leg in LIST if leg[2])]),
    "list with a total": csv_text([["from", "to", "cost"], *LIST, ["Total", "", 9]]),
    "remarks on the right": csv_text([["", *IDS, "Remark"], *([row[0], *row[2:], "checked"] for row in NAMED)]),
    "names after the IDs": csv_text([["id", "name", *IDS], *NAMED]),
    "names before the IDs": csv_text([["name", "id", *IDS], *([row[1], row[0], *row[2:]] for row in NAMED)]),
    "totals on both sides": csv_text(
        [["", *IDS, "Summe"], *([row[0], *row[2:], sum(row[2:])] for row in NAMED), ["Summe", *METRES.sum(0), 9]]
    ),
}


@pytest.mark.parametrize("form", COSTS_ONLY)
def test_other_layouts(file, form):
    assert load(TOWN, matrix=file(COSTS_ONLY[form])).matrix.tolist() == METRES.tolist()


@pytest.mark.parametrize(
    "reply",
    [
        [each | {"condition": "ROUTE_NOT_FOUND"} if k == 8 else each for k, each in enumerate(ROUTES)],
        {"rows": [{"elements": row} for row in rows([*GOOGLE[:8], {"status": "ZERO_RESULTS"}, *GOOGLE[9:]])]},
        {
            "units": "miles",
            "sources_to_targets": [
                each | {"distance": None, "time": None} if k == 8 else each for k, each in enumerate(VALHALLA)
            ],
        },
    ],
)
def test_router_that_found_no_route(file, reply):
    assert np.argwhere(np.isinf(load(TOWN, matrix=file(reply)).matrix)).tolist() == [[1, 2]]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ({"status": "REQUEST_DENIED", "error_message": "No key", "rows": []}, "No key"),
        ({"error": {"code": 6004, "message": "Too many"}}, "Too many"),
        (ROUTES[1:], "must be square"),
        ({"colour": 1}, "Valhalla"),
        (csv_text([["from", "to", "m"], *LIST, ["p", "q", 1]]), "listed twice"),
        (csv_text([["from", "to", "km", "miles"], ["p", "q", 1, 2]]), "one column of distances"),
        (osrm(POINTS + 2), "no waypoint at these stations"),
        (osrm(POINTS + 2, [250_000] * 6, 0 * METRES), "no waypoint at these stations"),
        (osrm(changed(3, (59.80, 10.6), POINTS)), "no waypoint at these stations: 'r'"),
        (labelled(0 * METRES), "every leg between stations is 0"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_refusals(file, content, words):
    assert words in refusal(TOWN, matrix=file(content))


@pytest.mark.parametrize("order", [[0, 4, 2, 5, 1, 3], [0, 4, 2, 5, 1, 3, 1]], ids=["one waypoint", "one each"])
def test_twin_stations_are_matched_in_any_order(file, order):
    twin = TOWN[0] | {"id": "twin", "lat": TOWN[0]["lat"] + 0.0001}
    instance = load([*TOWN, twin], matrix=file(osrm(POINTS[order], metres=METRES[np.ix_(order, order)])))
    nodes = [*range(6), 1]
    assert instance.matrix.tolist() == METRES[np.ix_(nodes, nodes)].tolist()


def test_station_far_from_its_road_is_matched_with_a_warning(file):
    in_park, order = changed(3, POINTS[3] + (0.004, 0), POINTS), [0, 3, 1, 2, 5, 4]
    shuffled = osrm(in_park[order], [0, 445, 0, 0, 0, 0], METRES[np.ix_(order, order)])
    for reply in (shuffled, osrm(in_park)):
        instance = load(TOWN, matrix=file(reply))
        assert instance.matrix.tolist() == METRES.tolist() and warned(instance, "from the waypoint")


def test_matrix_whose_labels_could_head_a_list(file):
    stations = [station | {"id": id_} for station, id_ in zip(TOWN, "AIJrs", strict=True)]
    rows = [["from", "depot", *"aijrs"], *([id_, *row] for id_, row in zip(["depot", *"AIJrs"], METRES, strict=True))]
    assert load(stations, matrix=file(csv_text(rows))).matrix.tolist() == METRES.tolist()


@pytest.mark.parametrize("value", [0, 1e9])
def test_group_of_stations_that_is_cut_off(value):
    is_across = (np.arange(6) > 3)[:, None] != (np.arange(6) > 3)
    assert "unreachable: 's', 't'" in refusal(inline(changed(is_across, value)))


def test_only_spare_waypoint_is_the_depot(file):
    order = [1, 2, 3, 4, 5, 0]
    reply = osrm(POINTS[order], metres=METRES[np.ix_(order, order)])
    assert load(TOWN, matrix=file(reply)).matrix.tolist() == METRES.tolist()


def test_metres_said_to_be_kilometres(file):
    options = {"matrix": file(labelled(METRES)), "matrix_unit": "km"}
    assert warned(load(TOWN, **options), "cannot be metres")
    assert "cannot be metres" in refusal(TOWN, shift_seconds=3600, **options)


def test_metres_given_as_durations(file):
    assert warned(load(TOWN, durations=file(labelled(METRES)), shift_seconds=36000), "imply a speed of 2.7")


def test_only_the_depots_legs_in_kilometres(file):
    mixed = changed(np.s_[:, 0], METRES[:, 0] / 1000, changed(0, METRES[0] / 1000))
    assert warned(load(TOWN, matrix=file(labelled(mixed))), "the depot's legs are so short")
