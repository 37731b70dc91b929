"""No row transfers more risk than its own gross risk adjustment, while another can take the rest."""

import numpy as np
import pytest
from pytest import approx

from aareport.ifrs17.gross_less_net import _shared_out


@pytest.mark.parametrize(
    ("amount", "expected"), [(40, [30, 10, 0]), (100, [50, 50, 0]), (260, [100, 160, 0]), (-8, [-6, -2, 0])]
)
def test_what_a_row_cannot_take_goes_to_the_others(amount, expected):
    shares = _shared_out(amount, weights=np.array([300.0, 100.0, 0.0]), most=np.array([50.0, 80.0, 70.0]))
    assert shares == approx(expected)
