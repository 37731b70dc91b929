"""Settings for discount rates and margins."""

from typing import Annotated

from aareport.finance import Curve
from aareport.inputs import kinds as k
from aareport.inputs.schema.base import CURVE, Section, several, varying
from aareport.inputs.varying import Varying

_RATES = varying(CURVE, "line year", ["curve"])


class Discount(Section):
    """Discount rates for P&C liabilities, annual effective."""

    rate: Annotated[Varying[Curve], _RATES]
    """For net liabilities. In a list, the last rate carries on."""
    ceded_rate: Annotated[Varying[Curve] | None, _RATES] = None
    """For ceded liabilities. Default: `rate`."""


class MarginRanges(Section):
    """The usual ranges, as lowest and highest. A margin outside them draws a finding.

    The defaults are those of the 2005 note; later standards of practice widened them.
    """

    claims_development: Annotated[tuple[float, float], several(k.MARGIN, 2)] = (0.025, 0.15)
    reinsurance: Annotated[tuple[float, float], several(k.MARGIN, 2)] = (0.0, 0.15)
    investment_return: Annotated[tuple[float, float], several(k.SPREAD, 2)] = (0.005, 0.02)


class Margins(Section):
    """Margins for adverse deviations. Naming two bases makes the third PfAD their sum or difference."""

    claims_development: Annotated[Varying[float], varying(k.MARGIN, "line year basis")]
    """A share of the present value."""
    reinsurance: Annotated[Varying[float] | None, varying(k.MARGIN, "line year")] = None
    """A share of the ceded present value. Required where anything is ceded."""
    investment_return: Annotated[Varying[float], varying(k.SPREAD, "line year basis")]
    """A deduction from the discount rate."""
    ranges: MarginRanges = MarginRanges()
