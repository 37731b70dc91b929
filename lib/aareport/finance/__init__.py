"""Rates, present values and yields. Knows nothing of insurance, and does no I/O."""

from aareport.finance.calendar import Calendar
from aareport.finance.curves import Curve, Floats
from aareport.finance.duration import Duration, duration
from aareport.finance.securities import Security
from aareport.finance.value import irr, present_value

__all__ = ["Calendar", "Curve", "Duration", "Floats", "Security", "duration", "irr", "present_value"]
