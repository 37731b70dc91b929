"""Group life and health liabilities, following the CIA's educational note 210034."""

from aareport.valuation.group.model import GroupLiabilities, value_group

__all__ = ["GroupLiabilities", "value_group"]
