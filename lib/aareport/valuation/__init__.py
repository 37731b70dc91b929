"""From checked inputs to results and findings. Notebooks and `aareport value` both come through here."""

from aareport.valuation.model import Valuation, load

__all__ = ["Valuation", "load"]
