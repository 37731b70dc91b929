"""Rates or shares by term, however a setting gives them."""

import numpy as np

from aareport.finance import Curve, Floats
from aareport.ifrs17.curve_settings import ByTerm
from aareport.inputs.tables import Table

_VALUE_COLUMNS = ("spot_rate", "forward_rate", "illiquidity_premium", "rate", "share")


def points(given: ByTerm) -> Curve:
    """Values by term, from one level value, a curve or a table."""
    if isinstance(given, Curve):
        return given
    if isinstance(given, Table):
        return _points_of_table(given)
    return Curve.flat(given)


def at_terms(given: ByTerm, terms: Floats) -> Floats:
    """The value at each term: linear between those given, and flat outside them."""
    curve = points(given)
    return np.interp(terms, curve.terms, curve.rates)


def _points_of_table(table: Table) -> Curve:
    rate_columns = [name for name in _VALUE_COLUMNS if name in table.frame]
    if len(rate_columns) != 1:
        raise table.error("expected one column of rates: `spot_rate` or `forward_rate`")
    rate_column = rate_columns[0]
    rate_by_term = dict(sorted(zip(table.frame["term"], table.frame[rate_column], strict=True)))
    terms = tuple(rate_by_term)
    rates = tuple(rate_by_term.values())
    if rate_column == "forward_rate":
        table.refuse(table.frame["term"] == 0, "term", "got 0; expected the end of the forward rate's period")
        return Curve(terms, rates, "forward")
    return Curve(terms, rates, "spot")
