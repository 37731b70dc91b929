"""The financial statements that rest on the movements since the prior year."""

from aareport.valuation.compared import Compared


class Booked(Compared):
    """The flows of the books, each a sum over the table of movements. The balance sheet is among the `Subjects`."""
