"""The paper's way of making instances."""

import numpy as np
import pytest

from gpu_psmsbr import InputError, Instance
from gpu_psmsbr.model.literature import with_paper_stocks


def with_demands(demands, first_at_depot=True):
    demands = np.array(demands)
    places = [(k, 0) for k in range(len(demands))]
    depot = {"x": 0 if first_at_depot else -1, "y": 0}
    return Instance(np.maximum(-demands, 0), np.maximum(demands, 0), abs(demands), 10, x_y=places, depot=depot)


def test_random_docks_and_targets_take_every_value_that_fits():
    made = with_paper_stocks(with_demands([7, -3, 15] * 2000))
    for first, demand, docks in ((0, 7, (10, 20, 40)), (1, -3, (10, 20, 40)), (2, 15, (20, 40))):
        assert set((made.target - made.bikes)[first::3]) == {demand}
        fitting = {(q, t) for q in docks for t in range(q + 1) if 0 <= t - demand <= q}
        assert set(zip(made.capacity[first::3], made.target[first::3], strict=True)) == fitting


def test_a_citys_stations_get_the_largest_demand_and_the_depots_station_its_own():
    demands = [-9, 4, 6, -1, 0]
    assert with_paper_stocks(with_demands(demands), docks="largest").capacity.tolist() == [9, 6, 6, 6, 6]
    assert with_paper_stocks(with_demands(demands, False), docks="largest").capacity.tolist() == [9] * 5


@pytest.mark.parametrize("docks", ["random", "largest"])
def test_alpha_scales_docks_and_targets_but_not_demands(docks):
    one, three = (with_paper_stocks(with_demands([-9, 4, 6, -1, 0]), docks=docks, alpha=alpha) for alpha in (1, 3))
    assert (three.capacity == 3 * one.capacity).all() and (three.target == 3 * one.target).all()
    assert (three.target - three.bikes).tolist() == [-9, 4, 6, -1, 0]


def test_the_seed_decides():
    first, again, other = (
        with_paper_stocks(with_demands([1, -1] * 10), seed=seed).target.tolist() for seed in (1, 1, 2)
    )
    assert first == again != other


@pytest.mark.parametrize(
    ("options", "message"),
    [({}, "demand of 41"), ({"docks": "most"}, "docks must"), ({"alpha": 0}, "alpha"), ({"seed": -1}, "seed")],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(InputError, match=message):
        with_paper_stocks(with_demands([41, -41]), **options)
