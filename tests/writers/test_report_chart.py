import re

import pytest

from gpu_psmsbr.writers.curves import Chart, Curve
from gpu_psmsbr.writers.report_chart import Axis, drawing, strips


def chart(x, y, level=None, counts=False):
    return Chart(Curve("", "black", x, y), "x", "y", level, "level", counts)


def test_ticks_are_round_values_in_their_places():
    assert Axis(0, 20, 100, 0).ticks(3) == [(100, "0"), (50, "10"), (0, "20")]
    assert [text for _, text in Axis(999.95, 1000.21, 0, 100).ticks(3)] == ["1,000.0", "1,000.1", "1,000.2"]
    assert [text for _, text in Axis(0, 1, 0, 100).ticks(5, least_step=1)] == ["0", "1"]


@pytest.mark.parametrize(
    ("x", "y", "level"),
    [([0, 0], [0, 0], None), ([1, 1], [7, 7], 7), ([0, 9], [1e17, 3], 0), ([0, 1], [0.1 + 0.2, 0.3], None)],
)
def test_flat_and_extreme_curves_stay_inside_the_picture(x, y, level):
    picture = drawing(chart(x, y, level))
    assert all(picture.x.start <= float(place) <= picture.x.end for place in re.findall(r"H([\d.-]+)", picture.path))
    assert all(picture.y.end <= float(place) <= picture.y.start for place in re.findall(r"V([\d.-]+)", picture.path))
    assert max(len(text) for _, text in picture.y.ticks(5)) < 25


def test_a_long_curve_is_wrapped_without_losing_a_step():
    x, y = list(range(1001)), [k % 7 for k in range(1001)]
    curves = [picture.chart.curve for picture in strips(chart(x, y, 7, counts=True))]
    assert len(curves) == 4
    assert {step for curve in curves for step in zip(curve.x, curve.y, strict=True)} == set(zip(x, y, strict=True))
