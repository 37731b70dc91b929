"""The P&C cash flows on the basis of IFRS 17."""

from dataclasses import dataclass

import pandas as pd

from aareport.exhibits import Finding
from aareport.finance.yields import YieldCurve
from aareport.inputs.schema.ifrs17 import Ifrs17
from aareport.valuation.claims import ClaimLiabilities
from aareport.valuation.context import Context
from aareport.valuation.ifrs17.coverage import value_coverage
from aareport.valuation.ifrs17.curves import yield_curves
from aareport.valuation.ifrs17.incurred import Incurred, value_incurred
from aareport.valuation.ifrs17.risk import variability
from aareport.valuation.premium import PremiumLiabilities


@dataclass(frozen=True, eq=False)
class Ifrs17Liabilities:
    curves: dict[str, YieldCurve]
    """`incurred` and `coverage`."""
    incurred: Incurred | None
    coverage: pd.DataFrame | None
    """By group of contracts."""
    findings: list[Finding]


def value_ifrs17(
    c: Context, section: Ifrs17, claims: ClaimLiabilities | None, premium: PremiumLiabilities | None, shift: float = 0.0
) -> Ifrs17Liabilities:
    if claims is None and section.contracts is None:
        raise c.error("ifrs17", "has nothing to value; expected a `claims` section, or `ifrs17.contracts`")
    curves = {name: curve.shifted(c.params.stress.rate + shift) for name, curve in yield_curves(c, section).items()}
    if c.params.prior_year is None:
        c.unused(section, "ifrs17", ["paid"], "there is no prior year")
    incurred = coverage = None
    if claims:
        incurred = value_incurred(c, section, claims, curves["incurred"], variability(c, section, claims.projection))
    if section.contracts:
        premium = c.need(premium, "premium", "expected this section for `ifrs17.contracts`")
        coverage = value_coverage(c, section, section.contracts, premium, curves["coverage"], incurred)
    elif premium:
        text = "The liability for remaining coverage is not valued, since ifrs17.contracts is not given."
        c.find("ifrs17.no_contracts", "warning", text)
    if section.non_performance is None and (
        (claims and claims.has_reinsurance) or (coverage is not None and coverage["loss_recovery"].any())
    ):
        c.find("ifrs17.non_performance", "warning", "No allowance is made for non-performance by reinsurers.")
    return Ifrs17Liabilities(curves, incurred, coverage, c.findings)
