"""With roads, the lines follow the streets: here three sides of a square, between the ends of the fourth."""

import json
import re

import numpy as np
import pytest
from matplotlib.figure import Figure

from gpu_psmsbr import InputError, plot_route, read
from gpu_psmsbr.writers.geojson import geojson_text
from gpu_psmsbr.writers.report import report_text
from tests.readers.road_maps import STEP_M, at
from tests.readers.samples import osm_xml
from tests.writers import plans
from tests.writers.test_gpx import GPX, parsed, tags

CORNERS = [at(0, 0), at(1, 0), at(1, 1), at(0, 1)]


@pytest.fixture
def city(tmp_path):
    def city(**truck):
        (tmp_path / "map.osm").write_text(osm_xml(dict(enumerate(CORNERS, 1)), [([1, 2, 3, 4], {})]))
        stations = [
            {"id": id_, "lat": lat, "lon": lon, "bikes": bikes, "target": 1 - bikes, "capacity": 1}
            for id_, (lat, lon), bikes in (("A", CORNERS[0], 1), ("B", CORNERS[3], 0))
        ]
        document = {"stations": stations, "truck_capacity": 1} | ({"fleet": [truck]} if truck else {})
        return read(document, roads=tmp_path / "map.osm", depot=CORNERS[0])

    return city


def lines(plan):
    """As each output draws the first truck's route, in (lat, lon)."""
    report = json.loads(re.search(r'id="map-data">(.*?)</script>', report_text(plan))[1])
    return [
        np.array(report["trucks"][0]["line"]),
        np.array(json.loads(geojson_text(plan))["features"][0]["geometry"]["coordinates"])[:, ::-1],
        np.array([[float(point.get(axis)) for axis in ("lat", "lon")] for point in parsed(plan).iter(f"{GPX}trkpt")]),
        plot_route(plan, Figure().subplots()).lines[0].get_xydata()[:, ::-1],
    ]


def test_every_output_follows_the_streets(city):
    plan = plans.plan_of(city(), [(1, 1), (2, -1)])
    for line in lines(plan):
        assert line == pytest.approx(np.array(CORNERS + CORNERS[-2::-1]), abs=1e-6)
    assert tags(parsed(plan)) == ["metadata", "wpt", "wpt", "rte", "trk"]


def test_a_truck_sets_out_from_the_street_that_it_is_on(city):
    plan = plans.plan_of(
        city(start=dict(zip(("lat", "lon"), at(1.01, 0.5), strict=True)), open_end=True), [(1, 1), (2, -1)]
    )
    assert plan.cost == pytest.approx(4.5 * STEP_M, abs=1)
    for line in lines(plan):
        assert line == pytest.approx(
            np.array([at(1, 0.5), CORNERS[1], *CORNERS[:2], at(1, 0.5), *CORNERS[2:]]), abs=1e-6
        )


def test_a_truck_far_from_the_roads_is_refused_by_name(city):
    with pytest.raises(InputError, match="the end of truck 'Van' cannot be reached"):
        city(name="Van", end={"lat": 0.05, "lon": 10})
