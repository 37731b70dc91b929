"""Rates, present values and yields. Knows nothing of insurance, and does no I/O."""

from aareport.finance.calendar import Calendar
from aareport.finance.curves import Curve, Floats
from aareport.finance.value import irr, present_value

__all__ = ["Calendar", "Curve", "Floats", "irr", "present_value"]
