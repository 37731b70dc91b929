"""The search for a target, on functions whose answers are known."""

import math

import pytest

from aareport.finance.goal_seek import GoalSeek


def seek(gap, low=-10.0, high=10.0, start=0.0, step=0.1, **options):
    search = GoalSeek(gap, low, high, start, step, 1e-9, **options)
    return search.run(), search


@pytest.mark.parametrize(
    ("gap", "root"),
    [
        (lambda x: 3 * x - 1, 1 / 3),
        (lambda x: math.exp(x) - 0.5, math.log(0.5)),
        (lambda x: 3 / (1 + x / 11) - 2, 5.5),
        (lambda x: x - 10, 10),
        (lambda x: x, 0),
    ],
)
def test_a_smooth_function_takes_few_trials(gap, root):
    value, search = seek(gap)
    assert value == pytest.approx(root, abs=1e-8)
    assert len(search.gaps) <= 12


@pytest.mark.parametrize(
    ("gap", "root"),
    [
        pytest.param(lambda x: max(x - 6, 0) - 1, 7, id="flat at first"),
        pytest.param(lambda x: max(2.5 - x, 0), 2.5, id="flat at the target"),
        pytest.param(lambda x: x - 3.99 if x < 4 else None, 3.99, id="refused just beyond"),
        pytest.param(lambda x: x - 2.01 if x > 2 else None, 2.01, id="refused at the start"),
        pytest.param(lambda x: None if 3 < x < 6.9 else x**3 - 343, 7, id="refused on the way"),
        pytest.param(lambda x: 0.01 - (x - 3) ** 2, 2.9, id="a narrow peak"),
    ],
)
def test_an_awkward_function(gap, root):
    assert seek(gap)[0] == pytest.approx(root, abs=1e-4)


def test_the_end_of_a_flat_stretch_is_on_it():
    assert 2.5 <= seek(lambda x: max(2.5 - x, 0) / 1000)[0] < 2.5001


def test_a_step_over_the_target_is_no_root():
    value, search = seek(lambda x: 1 if x > math.pi else -2)
    assert value is None
    assert search.jumps == [pytest.approx((math.pi, math.pi))]


def test_whole_numbers():
    assert seek(lambda n: n * n - 49, 1, 100, 3, 1, is_whole=True)[0] == 7
    value, search = seek(lambda n: n * n - 50, 1, 100, 3, 1, is_whole=True)
    assert (value, search.nearest, search.jumps) == (None, 7, [(7, 8)])
    assert all(point % 1 == 0 for point in search.gaps)


def test_a_vast_range_with_no_root_is_soon_crossed():
    value, search = seek(lambda x: 2 + math.atan(x), -1e15, 1e15)
    assert (value, search.nearest) == (None, -1e15)
    assert len(search.gaps) < 35
